package bipartite_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/arrange/arrange/bipartite"
)

func ExampleSolve() {
	problem := bipartite.Problem{
		D:      []float64{1, 2, 1},
		F:      mat.NewDense(3, 1, []float64{0.5, 0.1, 0.2}),
		G:      mat.NewDense(1, 1, []float64{3}),
		A:      []float64{-1, 2, 0.1},
		B:      []float64{0},
		Lambda: []float64{0.3},
	}
	result, err := bipartite.Solve(context.Background(), problem, bipartite.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.4f\nx = %.3f\ny = %.3f\nz = %v\n", result.Status, result.Objective, result.X, result.Y, result.Z)
	// Output:
	// optimal -0.9291
	// x = [1.073 -0.993 0.000]
	// y = [-0.146]
	// z = [true true false]
}
