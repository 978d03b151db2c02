package mip_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/arrange/arrange/bipartite"
	"github.com/arrange/arrange/logistic"
	"github.com/arrange/arrange/lts"
	"github.com/arrange/arrange/mip"
)

func written(t *testing.T, model *mip.Model) (lp, mps string) {
	var first, second strings.Builder
	require.NoError(t, model.WriteLP(&first))
	require.NoError(t, model.WriteMPS(&second))
	return first.String(), second.String()
}

// readBack reads a model in both formats, which must say the same.
func readBack(t *testing.T, problem mip.Problem, form mip.Form) parsed {
	model, err := mip.Formulate(t.Context(), problem, form)
	require.NoError(t, err)
	lp, mps := written(t, model)
	p := parseLP(t, lp)
	require.Equal(t, p, parseMPS(t, mps))
	return p
}

// lifted gives every variable of a form its value at a solution, from the paper's definitions.
func lifted(t *testing.T, problem mip.Problem, s *mip.Solution, form mip.Form) map[string]float64 {
	def, err := problem.Definition()
	require.NoError(t, err)
	point := map[string]float64{"one": 1}
	set := func(stem string, i int, value float64) { point[fmt.Sprint(stem, i+1)] = value }
	slope := make([]float64, len(s.Z))
	copy(slope, append(def.A[:len(def.A):len(def.A)], def.C...))
	columns, free := def.F, "y"
	if def.Y != nil {
		columns, free = def.X, "theta"
		if def.Intercept {
			point["theta0"] = s.Y[len(def.X)]
		}
		for i, y := range def.Y {
			slope[i] = point["theta0"] - y
		}
	}
	for j, column := range columns {
		set(free, j, s.Y[j])
		for i, entry := range column {
			slope[i] += entry * s.Y[j]
		}
	}
	for _, e := range def.Q {
		if e.Row != e.Col {
			slope[e.Row] += e.Value * s.X[e.Col]
			slope[e.Col] += e.Value * s.X[e.Row]
		}
	}
	for i, g := range slope {
		x := -g * s.Z[i]
		if s.X != nil {
			x = s.X[i]
		} else {
			set("r", i, -g-x)
		}
		set("x", i, x)
		set("z", i, s.Z[i])
		switch side := map[bool]string{true: "p", false: "m"}[g > 0]; {
		case form == mip.BigM:
		case s.Z[i] == 0:
			set("go", i, g)
		default:
			set("z"+side, i, 1)
			set("x"+side, i, x)
			set("g"+side, i, g)
		}
	}
	return point
}

func TestTheOptimumIsFeasibleInEveryFormAtItsValue(t *testing.T) {
	seeds := uint64(10)
	if testing.Short() {
		seeds = 1
	}
	for seed := range seeds {
		for name, problem := range smallProblems(seed) {
			t.Run(name, func(t *testing.T) {
				report := solved(t, problem)
				for _, form := range []mip.Form{mip.BigM, mip.CORe, mip.MILP} {
					model, point := readBack(t, problem, form), lifted(t, problem, report.Best, form)
					require.Empty(t, model.broken(point), "%s, seed %d", form, seed)
					require.InDelta(t, report.Search.Objective, model.sum("obj", point), 1e-8, "%s, seed %d", form, seed)
				}
			})
		}
	}
}

func TestOnlyBigMAdmitsAWastedIndicator(t *testing.T) {
	problem := smallProblems(0)["no y"]
	wasteful := &mip.Solution{X: []float64{3, 0}, Z: []float64{1, 1}}
	assert.Empty(t, readBack(t, problem, mip.BigM).broken(lifted(t, problem, wasteful, mip.BigM)))
	assert.NotEmpty(t, readBack(t, problem, mip.CORe).broken(lifted(t, problem, wasteful, mip.CORe)))
	leaking := &mip.Solution{X: []float64{3, 0}, Z: []float64{0, 0}}
	assert.Equal(t, "xmax1", readBack(t, problem, mip.BigM).broken(lifted(t, problem, leaking, mip.BigM)))
}

func TestKeepIsAConstraintOfBigM(t *testing.T) {
	problem := regression(rand.New(rand.NewPCG(1, 1)), 12, 2)
	problem.Lambda, problem.Keep, problem.Ridge, problem.Intercept = nil, 9, 0, true
	report, model := solved(t, problem), readBack(t, problem, mip.BigM)
	point := lifted(t, problem, report.Best, mip.BigM)
	assert.Empty(t, model.broken(point))
	assert.InDelta(t, report.Search.Objective, model.sum("obj", point), 1e-10)
	for i := range 12 {
		point[fmt.Sprint("z", i+1)] = 1
	}
	assert.Equal(t, "keep", model.broken(point))
}

func TestNumbersSurviveTheRoundTrip(t *testing.T) {
	x, y := []float64{1.0 / 3, -2.2250738585072014e-308, 123456789.12345679}, []float64{0.1 + 0.2, -1e-7 / 7, 5e-324}
	model := readBack(t, lts.Problem{X: mat.NewDense(3, 1, x), Y: y, Lambda: []float64{2.0 / 3}, Ridge: 1.0 / 7}, mip.CORe)
	for i := range x {
		assert.Equal(t, x[i], model.sums[fmt.Sprint("fit", i+1)]["theta1"])
		assert.Equal(t, y[i], model.right[fmt.Sprint("fit", i+1)])
	}
	assert.Equal(t, 2.0/3, model.sums["obj"]["z1"])
	assert.Equal(t, 1.0/7, model.sums["obj"]["theta1*theta1"])
}

// awkwardNames would end a comment, a section or a reader's buffer.
var awkwardNames = []string{"a\nEnd\r\nENDATA\n", "größe\u2028\\ * " + strings.Repeat("long ", 2000)}

func TestNamesStayInTheirComments(t *testing.T) {
	model, err := mip.Formulate(t.Context(), smallProblems(0)["lts"], mip.CORe)
	require.NoError(t, err)
	plain, _ := written(t, model)
	model.Columns = awkwardNames
	lp, mps := written(t, model)
	assert.Equal(t, parseLP(t, plain), parseLP(t, lp))
	assert.Equal(t, strings.Count(plain, "\n"), strings.Count(lp, "\n"))
	for line := range strings.Lines(lp + mps) {
		require.Regexp(t, `^[ -~]{1,120}\n$`, line)
	}
}

func TestWhatCannotBeWrittenIsRefused(t *testing.T) {
	x, y, price := mat.NewDense(3, 2, []float64{1, 1, 2, 2, 3, 3}), []float64{1, 2, 4}, []float64{1}
	for want, problem := range map[string]mip.Problem{
		"logistic loss is not quadratic": logistic.Problem{X: x, Y: []bool{true, false, true}, Lambda: price, Ridge: 1},
		"huber loss is not quadratic":    lts.Problem{X: x, Y: y, Lambda: price, Delta: 1},
		"use the bigm form":              lts.Problem{X: x, Y: y, Keep: 2},
		"give a positive ridge":          lts.Problem{X: x, Y: y, Lambda: price},
		"read as infinite":               lts.Problem{X: x, Y: []float64{1, 2, 1e30}, Lambda: price, Ridge: 1},
		"there are no rows":              lts.Problem{},
		"not convex":                     bipartite.Problem{G: mat.NewDense(1, 1, []float64{-1}), B: price, Lambda: price},
		"unbounded":                      bipartite.Problem{G: mat.NewDense(1, 1, nil), B: price, Lambda: price},
	} {
		_, err := mip.Formulate(t.Context(), problem, mip.MILP)
		assert.ErrorContains(t, err, want)
	}
	_, err := mip.Formulate(t.Context(), smallProblems(0)["lts"], "cor")
	assert.ErrorContains(t, err, "unknown form")

	loose, err := mip.Formulate(t.Context(), lts.Problem{X: x, Y: y, Lambda: price, Ridge: 1e-10}, mip.MILP)
	require.NoError(t, err)
	assert.Len(t, loose.Warnings, 1)
}
