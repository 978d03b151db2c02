// Package logistic finds certified global optima of robust logistic regression.
package logistic

import (
	"gonum.org/v1/gonum/mat"

	"github.com/arrange/arrange"
)

// Problem is
//
//	minimize  Σᵢ min{ log(1 + exp(−sᵢ(Xᵢθ + intercept))), λᵢ } + Ridge·Σⱼ wⱼθⱼ²
//
// where sᵢ is +1 if Y[i] and −1 if not, and w is RidgeWeights. A row that pays
// its price λᵢ is trimmed: its label is taken to be wrong.
type Problem struct {
	// X has a row per observation. It may be nil when there is only an intercept.
	X mat.Matrix
	Y []bool
	// Lambda is the price of trimming: one for all rows, or one per row.
	Lambda []float64
	// Ridge is positive, and does not apply to the intercept.
	Ridge float64
	// RidgeWeights scales the ridge per column; nil means 1 for each. A column's
	// ridge is the product Ridge·wⱼ, rounded to float64.
	RidgeWeights []float64
	Intercept    bool
}

// Options steer the search.
type Options = arrange.Options

// Result is the best fit found, and what is proved about it.
type Result struct {
	arrange.Outcome
	Coefficients []float64
	Intercept    float64
	// Trimmed lists the trimmed rows in order, counted from 0.
	Trimmed []int
}
