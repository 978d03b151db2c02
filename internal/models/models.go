// Package models solves a problem of any model, by handing it to that model's package.
package models

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/arrange/arrange"
	"github.com/arrange/arrange/bipartite"
	"github.com/arrange/arrange/certificate"
	"github.com/arrange/arrange/indicator"
	"github.com/arrange/arrange/logistic"
	"github.com/arrange/arrange/lts"
)

// Result is the answer of any model.
type Result struct {
	arrange.Outcome
	Solution []float64 // laid out as certificate.Problem describes
	// Trimmed lists, from 0, the trimmed rows or the indicators that are on.
	Trimmed   []int
	Structure string // what a QP was found to be
}

// Solve solves a problem.
func Solve(ctx context.Context, p *certificate.Problem, opts arrange.Options) (Result, error) {
	for _, columns := range [][][]float64{p.X, p.F, p.G} {
		if slices.ContainsFunc(columns, func(column []float64) bool { return len(column) != len(columns[0]) }) {
			return Result{}, errors.New("the columns of a matrix differ in length")
		}
	}
	switch p.Model {
	case certificate.LTS, certificate.Huber:
		r, err := lts.Solve(ctx, asLTS(p), opts)
		return Result{Outcome: r.Outcome, Solution: fit(p, r.Coefficients, r.Intercept), Trimmed: r.Trimmed}, err
	case certificate.Logistic:
		r, err := logistic.Solve(ctx, asLogistic(p), opts)
		return Result{Outcome: r.Outcome, Solution: fit(p, r.Coefficients, r.Intercept), Trimmed: r.Trimmed}, err
	case certificate.Bipartite:
		r, err := bipartite.Solve(ctx, asBipartite(p), opts)
		return Result{Outcome: r.Outcome, Solution: slices.Concat(r.Y, r.X), Trimmed: on(r.Z)}, err
	case certificate.QP:
		r, err := indicator.Solve(ctx, asQP(p), opts)
		return Result{Outcome: r.Outcome, Solution: r.X, Trimmed: on(r.Z), Structure: r.Structure}, err
	}
	return Result{}, fmt.Errorf("unknown model %q", p.Model)
}

func asLTS(p *certificate.Problem) lts.Problem {
	return lts.Problem{
		X: matrix(p.X), Y: p.Y, Lambda: p.Lambda, Ridge: 1, RidgeWeights: p.Ridge,
		Intercept: p.Intercept, Keep: p.Keep, Delta: p.Delta,
	}
}

func asLogistic(p *certificate.Problem) logistic.Problem {
	return logistic.Problem{X: matrix(p.X), Y: Positive(p.Y), Lambda: p.Lambda, Ridge: 1, RidgeWeights: p.Ridge, Intercept: p.Intercept}
}

func asBipartite(p *certificate.Problem) bipartite.Problem {
	return bipartite.Problem{D: p.D, F: matrix(p.F), G: matrix(p.G), A: p.A, B: p.B, Lambda: p.Lambda, Constant: p.Constant}
}

func asQP(p *certificate.Problem) indicator.Problem {
	entries := make([]indicator.Entry, len(p.Q))
	for k, entry := range p.Q {
		entries[k] = indicator.Entry(entry)
	}
	return indicator.Problem{Q: entries, C: p.C, Lambda: p.Lambda, Constant: p.Constant}
}

// Positive turns labels of ±1 into those of package logistic.
func Positive(signs []float64) []bool {
	labels := make([]bool, len(signs))
	for i, sign := range signs {
		labels[i] = sign > 0
	}
	return labels
}

// matrix lays columns out as the model packages take them without a further copy.
func matrix(columns [][]float64) mat.Matrix {
	if len(columns) == 0 || len(columns[0]) == 0 {
		return nil
	}
	return mat.NewDense(len(columns), len(columns[0]), slices.Concat(columns...)).T()
}

func fit(p *certificate.Problem, slopes []float64, intercept float64) []float64 {
	if p.Intercept {
		return append(slices.Clip(slopes), intercept)
	}
	return slopes
}

func on(z []bool) []int {
	indices := []int{}
	for i, set := range z {
		if set {
			indices = append(indices, i)
		}
	}
	return indices
}
