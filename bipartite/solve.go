package bipartite

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/arrange/arrange/certificate"
	"github.com/arrange/arrange/internal/capped"
	"github.com/arrange/arrange/internal/engine"
	"github.com/arrange/arrange/internal/exact"
	"github.com/arrange/arrange/internal/loss"
	"github.com/arrange/arrange/internal/search"
)

// Solve returns the global optimum with its proof. If the context ends first, it
// returns the best solution so far and a valid bound, with the status Limit. The
// error for an unbounded problem is an *UnboundedError.
func Solve(ctx context.Context, problem Problem, opts Options) (Result, error) {
	definition, err := problem.Definition()
	if err != nil {
		return Result{}, err
	}
	rows, err := eliminate(definition)
	if err != nil {
		return Result{}, err
	}
	solution, outcome, err := engine.Solve(ctx, rows, definition, opts, func(best search.Candidate) search.Candidate {
		return complete(definition, rows, best.Point)
	})
	if err != nil {
		return Result{}, err
	}
	m := rows.D()
	result := Result{Outcome: outcome, Y: solution.Point[:m:m], X: solution.Point[m:], Z: make([]bool, rows.N())}
	for i, x := range result.X {
		result.Z[i] = x != 0
	}
	if math.IsInf(outcome.Objective, 0) || math.IsNaN(outcome.Objective) {
		return Result{}, errOverflow
	}
	return result, nil
}

var errOverflow = errors.New("the objective overflows; rescale the problem")

// eliminate minimizes over x and z. With tᵢ = Fᵢy + aᵢ, coordinate i adds
// min{0, λᵢ − tᵢ²/(2Dᵢ)} = min{tᵢ²/(2Dᵢ), λᵢ} − tᵢ²/(2Dᵢ), and the last terms
// join the quadratic in y, whose Hessian becomes the Schur complement.
func eliminate(p *certificate.Problem) (*capped.Problem, error) {
	n, m := len(p.D), len(p.B)
	rows := &capped.Problem{Cols: p.F, Offset: make([]float64, n), Price: p.Lambda, Divisor: p.D, Loss: loss.Squared{}}
	for i, a := range p.A {
		rows.Offset[i] = -a
	}
	given := exact.Matrix(m + 1)
	for j := range m {
		for k := range m {
			given[j][k].Hi = p.G[j][k]
		}
		given[j][m].Hi, given[m][j].Hi = p.B[j], p.B[j]
	}
	given[m][m].Hi = 2 * p.Constant
	direction, err := rows.SetRemainder(given)
	switch {
	case errors.Is(err, capped.ErrNotConvex):
		return nil, errors.New("the problem is not convex: G − FᵀD⁻¹F is not positive semidefinite")
	case err != nil:
		return nil, errOverflow
	case direction != nil:
		unbounded := &UnboundedError{X: make([]float64, n), Y: direction}
		row := make([]float64, m+1)
		for i := range n {
			rows.Row(row, i)
			unbounded.X[i] = 0 - exact.Dot(direction, row)/p.D[i]
		}
		return nil, unbounded
	}
	return rows, nil
}

// complete returns y followed by its best x, and the objective there.
func complete(p *certificate.Problem, rows *capped.Problem, y []float64) search.Candidate {
	m := len(y)
	point, row := append(slices.Clone(y), 1), make([]float64, m+1)
	solution := append(slices.Clone(y), make([]float64, rows.N())...)
	wide := func(x float64) exact.Wide { return exact.Wide{Hi: x} }
	value := wide(p.Constant)
	for j := range m {
		value = value.Add(exact.Product(p.B[j], y[j]))
		for k := range m {
			value = value.Add(exact.Product(p.G[j][k], y[j]).Mul(wide(y[k] / 2)))
		}
	}
	for i, kept := range rows.Kept(y) {
		if kept {
			continue
		}
		rows.Row(row, i)
		x := -exact.Dot(row, point) / p.D[i]
		// The terms in x are x·(Dx/2 + Fy + a).
		var factor exact.Accumulator
		factor.AddProduct(p.D[i], x/2)
		for j := range row {
			factor.AddProduct(row[j], point[j])
		}
		solution[m+i], value = x, value.Add(factor.Total().Mul(wide(x))).Add(wide(p.Lambda[i]))
	}
	return search.Candidate{Value: value.Hi, Point: solution}
}
