package logistic_test

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/arrange/arrange/logistic"
)

func softplus(margin float64) float64 {
	return max(0, -margin) + math.Log1p(math.Exp(-math.Abs(margin)))
}

// plain is a problem as the brute force reads it, sharing no code with the solver.
type plain struct {
	rows         [][]float64 // times their signs, with the intercept last
	price, ridge []float64
}

func newPlain(p logistic.Problem) plain {
	var out plain
	if p.X != nil {
		for j := range mat.Row(nil, 0, p.X) {
			if out.ridge = append(out.ridge, p.Ridge); p.RidgeWeights != nil {
				out.ridge[j] *= p.RidgeWeights[j]
			}
		}
	}
	if p.Intercept {
		out.ridge = append(out.ridge, 0)
	}
	for i, label := range p.Y {
		var row []float64
		if p.X != nil {
			row = mat.Row(nil, i, p.X)
		}
		if p.Intercept {
			row = append(row, 1)
		}
		if !label {
			floats.Scale(-1, row)
		}
		out.rows, out.price = append(out.rows, row), append(out.price, p.Lambda[i%len(p.Lambda)])
	}
	return out
}

// pattern returns the objective at θ with the rows of a mask kept.
func (p plain) pattern(mask int, theta []float64) (value float64) {
	for j, x := range theta {
		value += p.ridge[j] * x * x
	}
	for i, row := range p.rows {
		if mask>>i&1 == 1 {
			value += softplus(floats.Dot(row, theta))
		} else {
			value += p.price[i]
		}
	}
	return value
}

// minimize takes plain Newton steps, halved until they descend.
func (p plain) minimize(mask int) float64 {
	d := len(p.ridge)
	theta, next := make([]float64, d), make([]float64, d)
	value := p.pattern(mask, theta)
	for steps := 0; d > 0 && steps < 60; steps++ {
		gradient, hessian := mat.NewVecDense(d, nil), mat.NewSymDense(d, nil)
		for j, x := range theta {
			gradient.SetVec(j, 2*p.ridge[j]*x)
			hessian.SetSym(j, j, 2*p.ridge[j]+1e-20)
		}
		for i, row := range p.rows {
			if mask>>i&1 == 1 {
				wrong := 1 / (1 + math.Exp(floats.Dot(row, theta)))
				gradient.AddScaledVec(gradient, -wrong, mat.NewVecDense(d, row))
				hessian.SymRankOne(hessian, wrong*(1-wrong), mat.NewVecDense(d, row))
			}
		}
		var step mat.VecDense
		_ = step.SolveVec(hessian, gradient) // it warns of a condition that the halving copes with
		length := 1.0
		for length > 1e-9 && !(p.pattern(mask, floats.AddScaledTo(next, theta, -length, step.RawVector().Data)) < value) {
			length /= 2
		}
		if length <= 1e-9 {
			break
		}
		copy(theta, next)
		value = p.pattern(mask, theta)
	}
	return value
}

// bruteForce minimizes over every subset of the rows.
func (p plain) bruteForce() float64 {
	best := math.Inf(1)
	for mask := 1<<len(p.rows) - 1; mask >= 0; mask-- {
		prices := 0.0
		for i, price := range p.price {
			prices += price * float64(1-mask>>i&1)
		}
		if prices < best {
			best = min(best, p.minimize(mask))
		}
	}
	return best
}

// smallCase draws a problem of up to 8 rows. The seeds cycle through real and
// tied integer covariates, repeated rows with opposite labels, and far rows;
// through prices below, at and above log 2, or one for each row; and through
// the numbers of columns.
func smallCase(seed uint64, columns ...int) logistic.Problem {
	random := rand.New(rand.NewPCG(seed, 7))
	n, d := 3+random.IntN(6), columns[random.IntN(len(columns))]
	p := logistic.Problem{Y: make([]bool, n), Ridge: []float64{1e-3, 0.05, 1}[random.IntN(3)], Intercept: d == 0 || random.IntN(2) == 0}
	x := make([]float64, n*d)
	for i := range n {
		row := x[i*d : (i+1)*d]
		for j := range row {
			if row[j] = random.NormFloat64(); seed%4 == 1 || seed%4 == 2 {
				row[j] = float64(random.IntN(4) - 1)
			}
		}
		p.Y[i] = floats.Sum(row)+random.NormFloat64() > 0
		if seed%4 == 2 && i%3 == 1 {
			copy(row, x[(i-1)*d:])
			p.Y[i] = !p.Y[i-1]
		}
		if seed%4 == 3 && i == 2 {
			floats.Scale(-200, row)
		}
	}
	if p.Y[n-1] = !p.Y[0]; d > 0 {
		p.X = mat.NewDense(n, d, x)
	}
	if p.Lambda = []float64{[]float64{0.1, 0.5, math.Ln2, 1, 2.5}[seed%7%5]}; seed%7 >= 5 {
		p.Lambda = make([]float64, n)
		for i := 1; i < n; i++ {
			p.Lambda[i] = 2 * random.Float64()
		}
		p.Lambda[0] = float64(seed % 2) // it may be 0
	}
	if d > 0 && random.IntN(4) == 0 {
		p.RidgeWeights = make([]float64, d)
		for j := range p.RidgeWeights {
			p.RidgeWeights[j] = math.Exp(2 * random.NormFloat64())
		}
	}
	return p
}
