package certificate

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"
)

// The witnesses that a connected part has an optimum, and of where that is.
const (
	qpDominant = iota
	qpFactored
	qpLaplacian
	qpExact
	qpWitnesses

	qpMaxSweeps = 1000
)

var errQPBox = errors.New("its witness does not prove a box")

// startingBox reads a part's witness, and narrows the box that it proves.
func (m qpMatrix) startingBox(ctx context.Context, in *qpReader) (states []qpState, err error) {
	n := len(m)
	switch in.below(qpWitnesses) {
	case qpDominant:
		states, err = m.dominantBox(in.numbers(n), in.numbers(n), in.numbers(n))
	case qpFactored:
		if order := in.distinct(n, n); !in.bad {
			states, err = m.factoredBox(ctx, order, in.numbers(n), in.numbers(n))
		}
	case qpLaplacian:
		states, err = m.laplacianBox(in.numbers(n), in.numbers(n))
	case qpExact:
		states, err = m.exactBox(ctx, in.distinct(in.below(n+1), n))
	}
	sweeps := in.below(qpMaxSweeps + 1)
	if in.bad {
		return nil, errMalformed
	} else if err != nil {
		return nil, err
	}
	for i := range states {
		state := &states[i]
		if !(state.lo <= state.hi && isFinite(state.lo) && isFinite(state.hi)) {
			return nil, errQPBox
		}
		if state.regimes == 0 {
			if state.regimes = qpOn; state.lo <= 0 && state.hi >= 0 && m[i].price > 0 {
				state.regimes = qpAny
			}
		}
		state.qpDomain = state.meet(state.interval, qpAny, m[i].theta)
	}
	for pass := 0; pass < sweeps && ctx.Err() == nil; pass++ {
		for i := range n {
			if pass%2 == 1 {
				i = n - 1 - i
			}
			if states[i].mayBeOn() {
				states[i].qpDomain = m.narrow(i, states)
			}
		}
	}
	if slices.ContainsFunc(states, func(state qpState) bool { return state.regimes == 0 }) {
		return nil, errQPBox
	}
	return states, ctx.Err()
}

// overshoot bounds how far Qᵢᵢ times the target leaves a box around 0 while the
// neighbours stay inside. If x* is eᵢ > 0 outside that box, then xᵢ is its target,
// so Qᵢᵢeᵢ − Σ |Qᵢⱼ|eⱼ is at most the overshoot.
func (m qpMatrix) overshoot(i int, lo, hi []float64) float64 {
	if lo[i] > 0 || hi[i] < 0 {
		return math.Inf(1)
	}
	force := m.force(i, func(j int) interval { return interval{lo[j], hi[j]} })
	return max(0, up(force.hi-down(m[i].diag*hi[i])), up(up(m[i].diag*lo[i])-force.lo))
}

// dominantBox needs a positive slack in every row, which makes Q positive
// definite. Where t = eᵢ/vᵢ is largest, t times the slack is at most the overshoot.
func (m qpMatrix) dominantBox(v, lo, hi []float64) ([]qpState, error) {
	states, t := make([]qpState, len(m)), 0.0
	for i := range m {
		slack := m.slack(i, v)
		if !(v[i] > 0 && slack > 0) {
			return nil, errQPBox
		}
		states[i].floor, t = max(0, down(slack/v[i])), max(t, up(m.overshoot(i, lo, hi)/slack))
	}
	for i := range m {
		states[i].interval = interval{lo[i], hi[i]}.add(around(0, up(t*v[i])))
	}
	return states, nil
}

// laplacianBox is for rows whose diagonal is the sum of their other magnitudes,
// with signs s such that Qs = 0 and cᵀs = 0. Moving along s costs nothing, so some
// optimum has a zero, where e is 0. Then (max e)² ≤ R·Σ|Qᵢⱼ|(eᵢ − eⱼ)², where R adds
// up 1/|Qᵢⱼ|; and that sum is at most max e times the sum of the overshoots.
func (m qpMatrix) laplacianBox(lo, hi []float64) ([]qpState, error) {
	const precision = 2200 // holds any sum of float64s
	signs, slope := make([]float64, len(m)), new(big.Float).SetPrec(precision)
	resistance, total := 0.0, 0.0
	signs[0] = 1
	for _, i := range m.reach(0, make([]bool, len(m))) {
		row := big.NewFloat(m[i].diag).SetPrec(precision)
		for _, link := range m[i].links {
			sign := -signs[i] * math.Copysign(1, link.value)
			if signs[link.to] == -sign {
				return nil, errQPBox
			}
			if signs[link.to] = sign; link.to > i {
				resistance = addUp(resistance, up(1/math.Abs(link.value)))
			}
			row.Sub(row, big.NewFloat(math.Abs(link.value)))
		}
		if row.Sign() != 0 {
			return nil, errQPBox
		}
		slope.Add(slope, big.NewFloat(signs[i]*m[i].c))
		total = addUp(total, m.overshoot(i, lo, hi))
	}
	if slope.Sign() != 0 || len(m) == 1 {
		return nil, errQPBox
	}
	states := make([]qpState, len(m))
	for i := range m {
		states[i].interval = interval{lo[i], hi[i]}.add(around(0, up(resistance*total)))
	}
	return states, nil
}

// factoredBox uses that x*ᵀ(Qx* + c) = 0. With x* = w + δ, that is δᵀQδ = E − rᵀδ,
// where E = −wᵀ(Qw + c) and r = 2Qw + c. With D the floor and ρ² = δᵀDδ, it follows
// that ρ ≤ √E + ‖r‖, in the norm of D⁻¹.
func (m qpMatrix) factoredBox(ctx context.Context, order []int, shift, w []float64) ([]qpState, error) {
	floor, err := m.floor(ctx, order, shift)
	if err != nil {
		return nil, err
	}
	var energy sum
	residual := 0.0
	for i := range m {
		g, r := m.gradient(i, w), sum{hi: -m[i].c}
		energy.addScaled(w[i], g)
		r.addScaled(2, g)
		residual = addUp(residual, up(r.enclosure().square().hi/floor[i]))
	}
	radius, states := addUp(up(math.Sqrt(max(0, -qpBelow(energy)))), up(math.Sqrt(residual))), make([]qpState, len(m))
	for i := range m {
		states[i].floor, states[i].interval = floor[i], around(w[i], up(radius/down(math.Sqrt(floor[i]))))
	}
	return states, nil
}

// floor returns a positive d, a little below the shift, for which Q − diag(d) is
// positive semidefinite. It factors Q − diag(shift) + E = LDLᵀ in floats, column by
// column. If no row of L has more than k entries, |E| ≤ (k + 4)·eps/2·|L|D|Lᵀ|; and
// for any s > 0, E ⪯ diag(|E|s / s). Twice that covers the rounding of the bound.
func (m qpMatrix) floor(ctx context.Context, order []int, shift []float64) ([]float64, error) {
	const maxFill = 1 << 27
	errFloor := errors.New("a factorization does not prove the stated floor")
	n, fill, longest := len(m), 0, 0
	place, marked := make([]int, n), make([]bool, n)
	s, sums, pivots, work := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for k, i := range order {
		place[i], s[k] = k, 1/math.Sqrt(m[i].diag)
	}
	columns, rows := make([][]qpLink, n), make([][]int32, n) // a column is cut down to the rows still to come
	for k, i := range order {
		var pattern []int
		subtract := func(row int, value float64) {
			if work[row] -= value; row > k && !marked[row] {
				pattern, marked[row] = append(pattern, row), true
			}
		}
		work[k] = m[i].diag - shift[i]
		for _, link := range m[i].links {
			if place[link.to] > k {
				subtract(place[link.to], -link.value)
			}
		}
		for _, j := range rows[k] {
			factor := columns[j][0].value * pivots[j]
			for _, entry := range columns[j] {
				subtract(entry.to, entry.value*factor)
			}
			columns[j] = columns[j][1:]
		}
		pivots[k], longest, fill, rows[k] = work[k], max(longest, len(rows[k])), fill+len(pattern), nil
		if !(shift[i] > 0 && pivots[k] > 0) || fill > maxFill || ctx.Err() != nil {
			return nil, errFloor
		}
		slices.Sort(pattern)
		weight := s[k]
		for _, row := range pattern {
			entry := qpLink{row, work[row] / pivots[k]}
			columns[k], rows[row], work[row], marked[row] = append(columns[k], entry), append(rows[row], int32(k)), 0, false
			weight += math.Abs(entry.value) * s[row]
		}
		sums[k] += weight * pivots[k]
		for _, entry := range columns[k] {
			sums[entry.to] += math.Abs(entry.value) * weight * pivots[k]
		}
	}
	floor := make([]float64, n)
	for k, i := range order {
		if floor[i] = down(shift[i] - float64(longest+4)*eps*sums[k]/s[k]); !(floor[i] > 0) {
			return nil, errFloor
		}
	}
	return floor, nil
}
