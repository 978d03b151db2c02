package engine

import (
	"context"
	"slices"

	"github.com/arrange/arrange"
	"github.com/arrange/arrange/certificate"
	"github.com/arrange/arrange/internal/capped"
)

// Fit is the answer to a regression, with the fields of its model's Result.
type Fit struct {
	arrange.Outcome
	Coefficients []float64
	Intercept    float64
	Trimmed      []int
}

// Regress solves a regression whose rows p holds, the intercept's column last,
// under the definition's prices and ridge.
func Regress(ctx context.Context, p capped.Problem, definition *certificate.Problem, opts arrange.Options) (Fit, error) {
	slopes := len(definition.X)
	ridge := slices.Clone(definition.Ridge)
	if definition.Intercept {
		ridge = append(ridge, 0)
	}
	p.Q, p.Price, p.Keep = capped.Ridge(ridge), definition.Lambda, definition.Keep
	solution, outcome, err := Solve(ctx, &p, definition, opts, nil)
	if err != nil {
		return Fit{}, err
	}
	fit := Fit{Outcome: outcome, Coefficients: solution.Point[:slopes:slopes], Trimmed: []int{}}
	if definition.Intercept {
		fit.Intercept = solution.Point[slopes]
	}
	for i, kept := range p.Kept(solution.Point) {
		if !kept {
			fit.Trimmed = append(fit.Trimmed, i)
		}
	}
	return fit, nil
}
