package lts_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/arrange/arrange/lts"
)

func ExampleSolve() {
	problem := lts.Problem{
		X:         mat.NewDense(7, 1, []float64{0, 1, 2, 3, 4, 5, 6}),
		Y:         []float64{1.1, 2.9, 5, 30, 9.1, 10.9, -4},
		Lambda:    []float64{0.5}, // a residual past √(2λ) = 1 is trimmed
		Intercept: true,
	}
	fit, err := lts.Solve(context.Background(), problem, lts.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: y = %.2f·x + %.2f, trimming rows %v\n", fit.Status, fit.Coefficients[0], fit.Intercept, fit.Trimmed)
	// Output: optimal: y = 1.99·x + 1.03, trimming rows [3 6]
}

// Classical least trimmed squares fixes how many rows are kept. A time limit is a
// deadline on the context.
func ExampleSolve_keep() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	fit, err := lts.Solve(ctx, lts.Problem{Y: []float64{1, 2, 3, 50, 51, 99}, Keep: 3, Intercept: true}, lts.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: location %.1f, objective %.6f ≥ %.6f\n", fit.Status, fit.Intercept, fit.Objective, fit.LowerBound)
	// Output: optimal: location 2.0, objective 1.000000 ≥ 1.000000
}
