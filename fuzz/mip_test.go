package fuzz_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/arrange/arrange/lts"
	"github.com/arrange/arrange/mip"
)

// No solution file causes a panic, and only the optimum is called optimal.
func FuzzSolutionFile(f *testing.F) {
	f.Add("theta1 2\nx4 42\nz4 1\n")
	f.Add("Optimal - objective value 1.0\n 0 theta1 2 0\n** 4 x4 42 0\n 8 z4 1e-7 1\n")
	f.Add("Model status\nOptimal\n# Primal solution values\nFeasible\nObjective 1\n# Columns -2\ntheta1 2 0\nz4 1 8\n")
	f.Add("solution status: optimal solution found\nobjective value: 1\ntheta1 2 (obj:0)\n")
	problem := lts.Problem{X: mat.NewDense(4, 1, []float64{1, 2, 3, 4}), Y: []float64{2, 4, 6, 50}, Lambda: []float64{1}}
	f.Fuzz(func(t *testing.T, text string) {
		claim, err := mip.ReadClaim(strings.NewReader(text))
		if err != nil {
			return
		}
		report, err := mip.Check(t.Context(), problem, claim, mip.Options{})
		if err != nil {
			require.NotContains(t, err.Error(), "a fault in arrange")
		} else if report.Verdict == mip.Optimal {
			require.InDelta(t, 2, claim.Values["theta1"], 1e-3)
			require.Equal(t, 1.0, math.Round(claim.Values["z4"]))
		}
	})
}
