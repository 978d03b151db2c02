package main

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// tableText writes rows 1 to n of a table.
func tableText(header string, n int, row func(i int) []any) string {
	lines := []string{header}
	for i := 1; i <= n; i++ {
		lines = append(lines, strings.ReplaceAll(strings.TrimSpace(fmt.Sprintln(row(i)...)), " ", ","))
	}
	return strings.Join(lines, "\n") + "\n"
}

// wobble is noise without tails, so that no honest row is ever trimmed.
func wobble(i int) float64 { return 0.1 * math.Sin(2.4*float64(i)) }

// scatter is a second covariate, unrelated to i and to wobble.
func scatter(i int) float64 { return float64(i * i * 7 % 23) }

// noisyLine is 2i + 1 with noise, and with rows 4 and 17 far off.
func noisyLine(i int) float64 {
	return float64(2*i+1) + wobble(i) + map[int]float64{4: 30, 17: -25}[i]
}

func pick[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

func TestAwkwardDataGetsARightAnswer(t *testing.T) {
	const n = 30
	for _, c := range []struct {
		name, header string
		row          func(i int) []any
		want         []float64 // the intercept, then the slopes times units
		units        []float64
		within       float64
		trimmed      []int
		warning      string
	}{{
		name: "exact fit", header: "x,y",
		row:  func(i int) []any { return []any{i, 2*i + 1 + map[int]int{4: 30, 17: -1}[i]} },
		want: []float64{1, 2}, within: 1e-7, trimmed: []int{4, 17}, warning: "exact",
	}, {
		name: "exact fit in decimals", header: "x,y",
		row:  func(i int) []any { return []any{float64(i) / 10, float64(2*i+10+map[int]int{4: 30, 17: -9}[i]) / 10} },
		want: []float64{1, 2}, within: 1e-7, trimmed: []int{4, 17}, warning: "exact",
	}, {
		name: "constant response", header: "x,y",
		row:  func(i int) []any { return []any{i, 7} },
		want: []float64{7, 0}, within: 1e-9, warning: "response",
	}, {
		name: "mostly constant response", header: "x,y",
		row:  func(i int) []any { return []any{i, pick(i%10 == 3, 7+i, 7)} },
		want: []float64{7, 0}, within: 1e-9, trimmed: []int{3, 13, 23}, warning: "exact",
	}, {
		name: "mostly constant covariate", header: "x,dose,y",
		row: func(i int) []any {
			dose := float64(pick(i%6 == 0, i/6, 0))
			return []any{i, dose, noisyLine(i) + 3*dose}
		},
		want: []float64{1, 2, 3}, within: 0.1, trimmed: []int{4, 17},
	}, {
		name: "ones beside the intercept", header: "one,x,y",
		row:  func(i int) []any { return []any{1, i, noisyLine(i)} },
		want: []float64{1, 0, 2}, within: 0.1, trimmed: []int{4, 17}, warning: `constant, so left out with a coefficient of 0: "one"`,
	}, {
		name: "collinear up to rounding", header: "x,z,sum,y",
		row: func(i int) []any {
			return []any{i, scatter(i), fmt.Sprintf("%.15g", float64(i)/3+0.1*scatter(i)+32), noisyLine(i) - scatter(i)}
		},
		want: []float64{1, 2, -1, 0}, within: 0.1, trimmed: []int{4, 17}, warning: `collinear with earlier columns, so left out with a coefficient of 0: "sum"`,
	}, {
		name: "a category with one row", header: "x,g,y",
		row: func(i int) []any {
			return []any{i, pick(i == 9, "lone", pick(i%3 == 1, "b", "a")), noisyLine(i) + pick(i == 9, 50, pick(i%3 == 1, 5.0, 0))}
		},
		want: []float64{1, 2, 5, 50}, within: 0.2, trimmed: []int{4, 17}, warning: `only one row of "lone"`,
	}, {
		name: "a category whose rows are all skipped", header: "x,g,y",
		row: func(i int) []any {
			return pick(i == 2 || i == 9, []any{i, "gone", "NA"}, []any{i, pick(i%3 == 1, "b", "a"), noisyLine(i) + pick(i%3 == 1, 5.0, 0)})
		},
		want: []float64{1, 2, 5}, within: 0.1, trimmed: []int{4, 17}, warning: `"gone" only in skipped rows`,
	}, {
		name: "scales 1e12 apart", header: "small,large,y",
		row:  func(i int) []any { return []any{1e-6 * float64(i), 1e6 * scatter(i), noisyLine(i) - scatter(i)} },
		want: []float64{1, 2, -1}, units: []float64{1e-6, 1e6}, within: 0.1, trimmed: []int{4, 17},
	}, {
		name: "a response of 1e300", header: "x,y",
		row:  func(i int) []any { return []any{i, pick(i == 9, 1e300, noisyLine(i))} },
		want: []float64{1, 2}, within: 0.1, trimmed: []int{4, 9, 17},
	}, {
		name: "a covariate of 1e300", header: "x,z,y",
		row: func(i int) []any {
			return []any{pick(i == 9, 1e300, float64(i)), scatter(i), noisyLine(i) - scatter(i)}
		},
		want: []float64{1, 2, -1}, within: 0.1, trimmed: []int{4, 9, 17},
	}, {
		name: "a row of 1e300", header: "x,z,y",
		row: func(i int) []any {
			return pick(i == 9, []any{1e300, 1e300, -1e300}, []any{i, scatter(i), noisyLine(i) - scatter(i)})
		},
		want: []float64{1, 2, -1}, within: 0.1, trimmed: []int{4, 9, 17},
	}} {
		t.Run(c.name, func(t *testing.T) {
			fit := fitOf(t, tableText(c.header, n, c.row))
			got := append([]float64{fit.Intercept}, fit.Coefficients...)
			for j, unit := range c.units {
				got[1+j] *= unit
			}
			require.Len(t, got, len(c.want))
			require.InDeltaSlice(t, c.want, got, c.within)
			require.ElementsMatch(t, c.trimmed, fit.Trimmed)
			require.Contains(t, strings.Join(fit.Warnings, "\n"), c.warning)
		})
	}
}

func TestMoreCovariatesThanRows(t *testing.T) {
	cell := func(i, j int) float64 { return math.Round(100*math.Sin(float64(i*i*j+j*j))) / 10 }
	text := tableText("a,b,c,d,e,f,g,h,y", 5, func(i int) (row []any) {
		for j := 1; j <= 9; j++ {
			row = append(row, cell(i, j))
		}
		return row
	})
	for _, args := range [][]string{nil, {"-ridge", "1e-6", "-lambda", "10"}} {
		fit := fitOf(t, text, args...)
		require.Empty(t, fit.Trimmed)
		for i := 1; i <= 5; i++ {
			value := fit.Intercept
			for j, coefficient := range fit.Coefficients {
				value += coefficient * cell(i, j+1)
			}
			require.InDelta(t, cell(i, 9), value, 1e-3)
		}
		if args == nil {
			require.Contains(t, fit.Warnings[0], "more coefficients (9) than rows (5)")
			require.Equal(t, []float64{0, 0, 0, 0}, fit.Coefficients[4:])
		} else {
			require.NotContains(t, fit.Coefficients, 0.0)
		}
	}
}

func TestUnitsAndOriginsChangeNothing(t *testing.T) {
	row := func(i int) (x, z, y float64) { return float64(i), scatter(i), noisyLine(i) - scatter(i) }
	plain := fitOf(t, tableText("x,z,y", 30, func(i int) []any { x, z, y := row(i); return []any{x, z, y} }))
	moved := fitOf(t, tableText("x,z,y", 30, func(i int) []any {
		x, z, y := row(i)
		return []any{1.7e9 + x, -1e-7*z + 5e-7, 1000*y - 273}
	}))
	require.Equal(t, plain.Trimmed, moved.Trimmed)
	require.InEpsilon(t, 1000*plain.Coefficients[0], moved.Coefficients[0], 1e-6)
	require.InEpsilon(t, -1e10*plain.Coefficients[1], moved.Coefficients[1], 1e-6)
}

func TestClassesInAnySpelling(t *testing.T) {
	labelled := func(no, yes string) string {
		return tableText("x,y", 40, func(i int) []any { return []any{i, pick(i > 20 != (i == 2), yes, no)} })
	}
	want := fitOf(t, labelled("0", "1"), "-model", "logistic")
	require.Equal(t, []int{2}, want.Trimmed)
	require.Positive(t, want.Coefficients[0])
	for _, c := range [][2]string{{"-1", "1"}, {"FALSE", "TRUE"}, {"no", "yes"}, {"benign", "Malignant"}, {"2", "10"}} {
		fit := fitOf(t, labelled(c[0], c[1]), "-model", "logistic")
		require.Equal(t, c[1], fit.PositiveClass)
		require.Equal(t, want.Coefficients, fit.Coefficients)
	}
	named := fitOf(t, labelled("control", "case"), "-model", "logistic", "-positive", "case")
	require.Equal(t, want.Coefficients, named.Coefficients)
	mixed := fitOf(t, strings.Replace(labelled("no", "yes"), "yes", "Yes", 3), "-model", "logistic")
	require.Equal(t, want.Coefficients, mixed.Coefficients)
}
