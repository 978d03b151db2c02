package certificate

import (
	"context"
	"errors"
	"math/big"
	"slices"
)

// The most coordinates in a part that is solved exactly, and the most entries computed.
const qpExactSize, qpExactBudget = 64, 1 << 21

// qpTableau is the upper triangle of [Q c; cᵀ 0] after some coordinates have been
// minimized out. Its last entry is twice the minimum over them.
type qpTableau [][]*big.Rat

func (m qpMatrix) tableau() qpTableau {
	n := len(m)
	t := make(qpTableau, n+1)
	for i := range t {
		t[i] = slices.Repeat([]*big.Rat{new(big.Rat)}, n+1)
	}
	for i := range m {
		t[i][i], t[i][n] = rat(m[i].diag), rat(m[i].c)
		for _, link := range m[i].links {
			t[i][link.to] = rat(link.value)
		}
	}
	return t
}

// without minimizes coordinate k out of the rows after it. It gives up, and
// leaves rows as they were, when the context ends.
func (t qpTableau) without(ctx context.Context, k int) qpTableau {
	next := slices.Clone(t)
	for i := k + 1; i < len(t) && ctx.Err() == nil; i++ {
		ratio := new(big.Rat).Quo(t[k][i], t[k][k])
		next[i] = make([]*big.Rat, len(t))
		for j := i; j < len(t); j++ {
			term := new(big.Rat).Mul(ratio, t[k][j])
			next[i][j] = term.Sub(t[i][j], term)
		}
	}
	return next
}

// twice returns twice the objective, given twice the prices paid.
func (t qpTableau) twice(paid *big.Rat) *big.Rat {
	return new(big.Rat).Add(t[len(t)-1][len(t)-1], paid)
}

func (m qpMatrix) pay(paid *big.Rat, k int) *big.Rat {
	price := rat(m[k].price)
	return price.Add(price, price).Add(price, paid)
}

// exactBox checks that the quadratic is convex and bounded, and that no support
// beats the one given. Supports on which Q is singular need no look: a null vector
// leads from them to a smaller one at no cost.
func (m qpMatrix) exactBox(ctx context.Context, support []int) ([]qpState, error) {
	n := len(m)
	if n > qpExactSize || !slices.IsSorted(support) {
		return nil, errQPBox
	}
	root := m.tableau()
	full, own, paid := root, root, new(big.Rat)
	for k := range n {
		if full[k][k].Sign() > 0 {
			full = full.without(ctx, k)
		} else if slices.ContainsFunc(full[k][k:], func(x *big.Rat) bool { return x.Sign() != 0 }) {
			return nil, errors.New("its quadratic is not convex and bounded")
		}
	}
	for _, k := range support {
		if own[k][k].Sign() <= 0 {
			return nil, errQPBox
		}
		own, paid = own.without(ctx, k), m.pay(paid, k)
	}
	best, work := own.twice(paid), 0
	var noneBetter func(t qpTableau, from int, paid *big.Rat) bool
	noneBetter = func(t qpTableau, from int, paid *big.Rat) bool {
		for k := from; k < n; k++ {
			more := m.pay(paid, k)
			if t[k][k].Sign() == 0 || full.twice(more).Cmp(best) >= 0 {
				continue
			}
			if work += (n - k) * (n - k + 1) / 2; work > qpExactBudget || ctx.Err() != nil || !noneBetter(t.without(ctx, k), k+1, more) {
				return false
			}
		}
		return t.twice(paid).Cmp(best) >= 0
	}
	if !noneBetter(root, 0, new(big.Rat)) || ctx.Err() != nil {
		return nil, errors.New("its stated support is not proved to be the best")
	}
	states, x := slices.Repeat([]qpState{{qpDomain: qpDomain{regimes: qpZero}}}, n), make([]*big.Rat, n)
	for s, k := range slices.Backward(support) {
		x[k] = new(big.Rat).Neg(own[k][n])
		for _, j := range support[s+1:] {
			x[k].Sub(x[k], new(big.Rat).Mul(own[k][j], x[j]))
		}
		x[k].Quo(x[k], own[k][k])
		states[k].qpDomain = qpDomain{interval: interval{ratDown(x[k]), -ratDown(new(big.Rat).Neg(x[k]))}}
	}
	return states, nil
}
