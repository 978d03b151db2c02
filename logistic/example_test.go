package logistic_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/arrange/arrange/logistic"
)

// The response sets in at a dose of about 5, but the last label is wrong.
func ExampleSolve() {
	dose := []float64{1, 2, 3, 4, 4.5, 5, 5.5, 6, 7, 8, 9, 15}
	responded := []bool{false, false, false, false, true, false, true, true, true, true, true, false}
	fit, err := logistic.Solve(context.Background(), logistic.Problem{
		X:         mat.NewDense(len(dose), 1, dose),
		Y:         responded,
		Lambda:    []float64{3}, // trim a label that has odds of 19 to 1 against it
		Ridge:     0.1,
		Intercept: true,
	}, logistic.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: even odds at dose %.2f, trimmed %v\n", fit.Status, -fit.Intercept/fit.Coefficients[0], fit.Trimmed)
	// Output: optimal: even odds at dose 4.71, trimmed [11]
}
