package certificate

import (
	"fmt"
	"slices"
)

func (p *Problem) isRegression() bool {
	return p.Model == LTS || p.Model == Huber || p.Model == Logistic
}

func allFinite(xs []float64) bool {
	return !slices.ContainsFunc(xs, func(x float64) bool { return !isFinite(x) })
}

// validate checks all that the checkers assume of a problem. Convexity is not assumed.
func (p *Problem) validate() error {
	hasLength := func(n int, lists ...[]float64) bool {
		return !slices.ContainsFunc(lists, func(list []float64) bool { return len(list) != n || !allFinite(list) })
	}
	isNegative := func(x float64) bool { return x < 0 }
	regression := len(p.X)+len(p.Y)+len(p.Ridge) > 0 || p.Intercept || p.Keep != 0 || p.Delta != 0
	bipartite := len(p.D)+len(p.A)+len(p.B)+len(p.F)+len(p.G) > 0
	quadratic := len(p.Q)+len(p.C) > 0
	n, valid := len(p.Y)+len(p.D)+len(p.C), false
	switch m := len(p.B); p.Model {
	case LTS, Huber, Logistic:
		valid = !bipartite && !quadratic && p.Constant == 0 && n > 0 && hasLength(n, p.X...) && allFinite(p.Y) &&
			hasLength(len(p.X), p.Ridge) && !slices.ContainsFunc(p.Ridge, isNegative) &&
			(p.Keep == 0 || (p.Model == LTS && p.Keep > 0 && p.Keep <= n)) &&
			isFinite(p.Delta) && p.Delta >= 0 && (p.Delta > 0) == (p.Model == Huber) &&
			(p.Model != Logistic || !slices.ContainsFunc(p.Y, func(y float64) bool { return y != 1 && y != -1 }))
	case Bipartite:
		valid = !regression && !quadratic && hasLength(n, p.D, p.A) && allFinite(p.B) &&
			!slices.ContainsFunc(p.D, func(d float64) bool { return d <= 0 }) &&
			len(p.F) == m && hasLength(n, p.F...) && len(p.G) == m && hasLength(m, p.G...)
		for j := 0; valid && j < m*m; j++ {
			valid = p.G[j/m][j%m] == p.G[j%m][j/m]
		}
	case QP:
		valid = !regression && !bipartite && allFinite(p.C) && !slices.ContainsFunc(p.Q, func(e Entry) bool {
			return e.Row < 0 || e.Row > e.Col || e.Col >= n || !isFinite(e.Value)
		})
	}
	if p.Keep > 0 {
		n = 0
	}
	if !valid || !isFinite(p.Constant) || !hasLength(n, p.Lambda) || slices.ContainsFunc(p.Lambda, isNegative) {
		return fmt.Errorf("the problem is not a well-formed one of the model %.40q", p.Model)
	}
	return nil
}
