package bigm

import (
	"errors"
	"slices"

	"github.com/arrange/arrange/certificate"
	"github.com/arrange/arrange/internal/capped"
	"github.com/arrange/arrange/internal/exact"
	"github.com/arrange/arrange/internal/loss"
)

// Regression returns least trimmed squares as a capped problem, with the
// intercept's column last.
func Regression(def *certificate.Problem) *capped.Problem {
	p := &capped.Problem{Cols: def.X, Offset: def.Y, Price: def.Lambda, Keep: def.Keep, Loss: loss.Squared{}}
	ridge := def.Ridge
	if def.Intercept {
		p.Cols = append(slices.Clip(p.Cols), slices.Repeat([]float64{1}, p.N()))
		ridge = append(slices.Clip(ridge), 0)
	}
	p.Q = capped.Ridge(ridge)
	return p
}

// bipartite returns the capped problem in y, less its constant.
func bipartite(def *certificate.Problem) (*capped.Problem, error) {
	p := &capped.Problem{Cols: def.F, Price: def.Lambda, Divisor: def.D, Loss: loss.Squared{}}
	for _, a := range def.A {
		p.Offset = append(p.Offset, -a)
	}
	m := len(def.B)
	given := exact.Matrix(m + 1)
	for j, column := range def.G {
		for k, entry := range column {
			given[j][k].Hi = entry
		}
		given[j][m].Hi, given[m][j].Hi = def.B[j], def.B[j]
	}
	direction, err := p.SetRemainder(given)
	if direction != nil {
		err = errors.New("the problem is unbounded")
	}
	return p, err
}
