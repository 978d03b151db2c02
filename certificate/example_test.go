package certificate_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/arrange/arrange/certificate"
	"github.com/arrange/arrange/lts"
)

func ExampleVerify() {
	ctx := context.Background()
	problem := lts.Problem{X: mat.NewDense(4, 1, []float64{1, 2, 3, 4}), Y: []float64{2, 4, 30, 8}, Lambda: []float64{1}}
	var proof bytes.Buffer
	if _, err := lts.Solve(ctx, problem, lts.Options{Certificate: &proof}); err != nil {
		log.Fatal(err)
	}
	definition, err := problem.Definition()
	if err != nil {
		log.Fatal(err)
	}
	proved, err := certificate.Verify(ctx, bytes.NewReader(proof.Bytes()), definition)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("optimal: %v, objective %.6f, slope %.6f\n", proved.Optimal, proved.Objective, proved.Solution[0])
	// Output: optimal: true, objective 1.000000, slope 2.000000
}
