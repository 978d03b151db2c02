package certificate

import (
	"math"
	"slices"
)

// capped is any model but QP, as
//
//	q(θ) + Σᵢ min{ loss(tᵢ)/divisorᵢ, priceᵢ },  tᵢ = Σⱼ cols[j][i]·θⱼ − offsetᵢ
//
// or, if keep is positive, q(θ) plus the keep smallest losses. For a regression q is
// the ridge term. For Bipartite θ is y, and the best x has been put in:
// q = ½yᵀGy + bᵀy + constant − Σᵢ tᵢ²/(2Dᵢ).
type capped struct {
	problem *Problem
	n, d    int
	cols    [][]float64
	offset  []float64
	price   []float64 // nil with keep
	divisor []float64 // nil, meaning 1, but for Bipartite
	ridge   []float64 // one for each of cols; nil for Bipartite
	keep    int
	// knee is where the loss stops being t²/2: +Inf but for Huber, and 0 for Logistic.
	knee float64
}

// newCapped takes a valid problem of any model but QP.
func newCapped(p *Problem) *capped {
	c := &capped{problem: p, n: len(p.Y), cols: p.X, offset: p.Y, price: p.Lambda, ridge: p.Ridge, keep: p.Keep, knee: math.Inf(1)}
	if p.Intercept {
		c.cols, c.ridge = append(slices.Clip(c.cols), slices.Repeat([]float64{1}, c.n)), append(slices.Clip(c.ridge), 0)
	}
	switch p.Model {
	case Huber:
		c.knee = p.Delta
	case Logistic:
		c.cols, c.offset, c.knee = slices.Clone(c.cols), make([]float64, c.n), 0
		for j, col := range c.cols {
			c.cols[j] = make([]float64, c.n)
			for i, sign := range p.Y {
				c.cols[j][i] = sign * col[i]
			}
		}
	case Bipartite:
		c.n, c.cols, c.divisor, c.offset = len(p.D), p.F, p.D, make([]float64, len(p.D))
		for i, a := range p.A {
			c.offset[i] = -a
		}
	}
	c.d = len(c.cols)
	return c
}

func (c *capped) isSquared() bool  { return math.IsInf(c.knee, 1) }
func (c *capped) isLogistic() bool { return c.knee == 0 }

// index returns tᵢ at θ.
func (c *capped) index(i int, theta []float64) sum {
	t := sum{hi: -c.offset[i]}
	for j, col := range c.cols {
		t.addProduct(col[i], theta[j])
	}
	return t
}

// loss encloses the loss, before the divisor and the cap, of every index in t.
func (c *capped) loss(t interval) interval {
	if c.isLogistic() {
		return interval{max(0, nearly(logisticLoss(t.hi)).lo), nearly(logisticLoss(t.lo)).hi}
	}
	at := func(size float64) interval {
		if size <= c.knee {
			return exactly(size).square().mul(exactly(0.5))
		}
		return exactly(size).sub(exactly(c.knee).mul(exactly(0.5))).mul(exactly(c.knee))
	}
	return interval{max(0, at(t.abs().lo).lo), at(t.abs().hi).hi}
}
