package certificate

import "math"

// parabola is height + slope·e + curve·e²/2, where e is the index less touch.
type parabola struct{ touch, height, slope, curve float64 }

func (p parabola) rise(e float64) float64 { return e * (p.slope + p.curve*e/2) }

// clamp returns lo for NaN.
func clamp(x, lo, hi float64) float64 {
	if x > hi {
		return hi
	} else if x >= lo {
		return x
	}
	return lo
}

// tangent returns the loss at t and its slope there. Both err, relatively, by less than
// tangentError, and the slope is exact but for Logistic.
func (c *capped) tangent(t float64) (value, slope float64) {
	if !c.isLogistic() {
		slope = clamp(t, -c.knee, c.knee)
		return slope * (t - slope/2), slope
	}
	e := exp(-math.Abs(t))
	if t < 0 {
		return log1p(e) - t, -1 / (1 + e)
	}
	return log1p(e), -e / (1 + e)
}

const tangentError = 3 * elementaryError

// leastCurve returns a lower bound on the loss's curvature from lo to hi.
func (c *capped) leastCurve(lo, hi float64) float64 {
	if far := max(-lo, hi); far <= c.knee {
		return 1
	} else if c.isLogistic() {
		e := exp(-far)
		return max(0, e/((1+e)*(1+e))*(1-2*tangentError)-tiny)
	}
	return 0
}

// lower makes any parabola one that is below min{loss, price} from lo to hi, to within
// 8·eps of |height| + |slope·e| + |curve·e²|/2 at the farther end.
//
// Its curve is made at most the loss's, so the loss less the parabola is convex, and
// lies above its tangent at touch. That settles one height, and the price another.
func (c *capped) lower(p parabola, lo, hi, price float64) parabola {
	if p.touch = clamp(p.touch, lo, hi); p.curve > 0 {
		p.curve = min(p.curve, c.leastCurve(lo, hi))
	}
	value, slope := c.tangent(p.touch)
	left, right, doubt := lo-p.touch, hi-p.touch, 0.0
	if c.isLogistic() {
		value, doubt = value*(1-tangentError), tiny-tangentError*slope
	}
	dip := min(0, (slope-p.slope+doubt)*left, (slope-p.slope-doubt)*right)
	peak := max(p.rise(left), p.rise(right))
	if p.curve < 0 {
		peak = max(peak, p.rise(clamp(-p.slope/p.curve, left, right)))
	}
	p.height = min(min(value, math.MaxFloat64)*(1-2*eps)+dip*(1+2*eps), price-peak)
	return p
}

// The rest of this file only chooses parabolas, by the rules that the search uses. A
// fault in it can make a bound weaker, but never wrong.

// envelope chooses the tangent, at the index at, of the greatest convex function below
// the capped squared or Huber's loss on the range.
func (c *capped) envelope(lo, hi, at, price float64) parabola {
	if at < 0 {
		p := c.envelope(-hi, -lo, -at, price)
		return parabola{touch: -p.touch, slope: -p.slope}
	}
	if least, slope := c.tangent(lo); lo > 0 && least+slope*(hi-lo) >= price {
		return parabola{touch: lo, slope: (price - least) / (hi - lo)}
	}
	value, slope := c.tangent(at)
	if value+slope*(hi-at) > price { // the tangent that passes through the price at hi
		half := price / hi
		if gentler := 2 * half / (1 + math.Sqrt(max(0, 1-2*half/hi))); gentler < slope {
			return parabola{touch: gentler, slope: gentler}
		}
	}
	return parabola{touch: at, slope: slope}
}

// logisticEnvelope is envelope for Logistic. A row that is kept throughout gets its curve.
func (c *capped) logisticEnvelope(lo, hi, at, price float64) parabola {
	value, slope := c.tangent(at)
	p := parabola{touch: at, slope: slope}
	if top := value - slope*(at-lo); top < price {
		if near, far := math.Abs(at), max(-lo, hi); top+(at-lo)*(at-lo)/8 < price {
			// The curvature at at, less what it can fall over the range.
			share := max(0, 1-(far-near)*min(4, far+near)/64)
			for range 4 {
				share *= share
			}
			p.curve = -slope * (1 + slope) * share
		} else if logisticLoss(lo) < price {
			p.curve = 1
		}
		return p
	} else if value+slope*(hi-at) > price {
		return parabola{touch: hi}
	}
	if value, slope = c.tangent(hi); value-slope*(hi-lo) >= price {
		return parabola{touch: hi, slope: min(0, (value-price)/(hi-lo))}
	}
	// Each step goes to where the loss is as steep as the line from the price at lo.
	p.touch = hi
	for range 8 {
		p.touch = max(at, min(p.touch, log(clamp((p.touch-lo)/(price-value)-1, 0x1p-40, math.MaxFloat64))))
		if value, p.slope = c.tangent(p.touch); !(p.slope*(lo-p.touch) < 0.999*(price-value) && p.touch > at) {
			break
		}
	}
	return p
}

// spectral chooses the parabola below min{t², 1}/2 on [l, u], u ≥ |l|, whose mean is
// greatest when t has mean m and variance v. The worst such t takes a near value,
// where it pays its loss, and far ones, where it pays the price.
func spectral(l, u, m, v float64) parabola {
	above, below := u-m, m-l
	v = clamp(v, 0, above*below)
	sum := m*m + v + 1
	free := 2 * m / (sum + math.Sqrt((sum-2*m)*(sum+2*m))) // near, were the range endless
	nearIfUp, nearIfDown := m-v/above, m+v/below
	far := nearIfDown
	if m > 0 {
		nearIfUp = min(nearIfUp, free)
	} else {
		nearIfDown = max(nearIfDown, free)
	}
	nearIfBoth := l
	if l <= -1 {
		overUp, overDown := math.Sqrt(max(u*u-1, 0)), math.Sqrt(l*l-1)
		nearIfBoth = (u*overDown + l*overUp) / (overUp + overDown)
	}
	near, end := min(max(nearIfBoth, nearIfUp), nearIfDown), u
	if nearIfDown < nearIfBoth {
		end = l
	}
	// It touches the loss at near, and meets the price at the end or touches it before.
	// If near would be out of range, it touches the price at far and meets the loss at l.
	curve, anchor, base := (1+near*near-2*near*end)/((end-near)*(end-near)), near, near
	if 0 < l && free < l {
		curve, anchor, base = (l*l-1)/((far-l)*(far-l)), far, 0
	} else if near*end > 1 {
		curve = near * near / (near*near - 1)
	}
	curve = clamp(curve, -0x1p20, 1-0x1p-20)
	slope := base + curve*(m-anchor)
	if math.Abs(slope) > 2 {
		anchor, base = m, math.Copysign(2, slope)
	}
	touch := clamp((base-curve*anchor)/(1-curve), l, u)
	if l < touch && touch < u {
		return parabola{touch: touch, slope: touch, curve: curve}
	}
	return parabola{touch: touch, slope: base + curve*(touch-anchor), curve: curve}
}
