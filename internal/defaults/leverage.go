package defaults

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/arrange/arrange/internal/pool"
)

// ordinary is the share of normal covariates that lie within the cutoff.
const ordinary = 0.975

// Leverage says how far each row's continuous covariates lie from the bulk.
type Leverage struct {
	// Distances has a robust Mahalanobis distance per row. It is nil if no
	// covariate is continuous.
	Distances []float64
	// Cutoff is the distance past which a row's price falls.
	Cutoff float64
}

// MeasureLeverage returns the distances that Regression would, for any model.
func MeasureLeverage(ctx context.Context, data Data) Leverage {
	if len(data.X) == 0 {
		return Leverage{}
	}
	rows := sampleRows(len(data.X[0]))
	return measureLeverage(ctx, data, describeAll(data.X, rows), rows, len(data.X[0]))
}

// weight returns the share of the full price that row i gets.
func (l Leverage) weight(i int) float64 {
	if l.Distances == nil || l.Distances[i] <= l.Cutoff {
		return 1
	}
	return max(l.Cutoff/l.Distances[i], leastWeight)
}

func measureLeverage(ctx context.Context, data Data, columns []column, rows []int, n int) Leverage {
	var used []int
	for j, c := range columns {
		if c.continuous {
			used = append(used, j)
		}
	}
	for len(used) > 0 && ctx.Err() == nil {
		m := newMatrix(len(rows), len(used))
		for k, j := range used {
			m.setColumn(k, data.X[j], rows, columns[j].centred)
		}
		bulk := findBulk(ctx, m)
		// If the bulk lies in a hyperplane, measure within it: the rows off it
		// are like a rare category, and not infinitely far away.
		var spanning []int
		for k, j := range used {
			if bulk.shape.independent(k) {
				spanning = append(spanning, j)
			}
		}
		if len(spanning) == len(used) {
			return measureFrom(ctx, bulk, data, columns, used, n)
		}
		used = spanning
	}
	return Leverage{}
}

// measureFrom makes the one pass over all rows.
func measureFrom(ctx context.Context, bulk ellipsoid, data Data, columns []column, used []int, n int) Leverage {
	distances := make([]float64, n)
	pool.Chunks(data.Workers, n, 4096, func(_, from, to int) {
		v := make([]float64, len(used))
		for i := from; i < to && !stopped(ctx, i); i++ {
			for k, j := range used {
				v[k] = columns[j].centred.standardize(data.X[j][i]) - bulk.centre[k]
			}
			distances[i] = math.Sqrt(bulk.shape.forward(v) / bulk.size)
		}
	})
	return Leverage{distances, math.Sqrt(chiSquared(len(used)).Quantile(ordinary))}
}

func chiSquared(freedom int) distuv.ChiSquared { return distuv.ChiSquared{K: float64(freedom)} }

// trimmedVariance is the variance of a coordinate of the given share of standard
// normal points in d dimensions that lie nearest to the origin.
func trimmedVariance(d int, share float64) float64 {
	if share >= 1 {
		return 1
	}
	return chiSquared(d+2).CDF(chiSquared(d).Quantile(share)) / share
}

// ellipsoid is a mean and the covariance size·LLᵀ, where shape holds L.
type ellipsoid struct {
	centre []float64
	shape  matrix
	size   float64
}

func unitBall(d int) ellipsoid {
	e := ellipsoid{make([]float64, d), newMatrix(d, d), 1}
	for j := range d {
		e.shape.row(j)[j] = 1
	}
	return e
}

// volume returns the geometric mean of the eigenvalues of LLᵀ.
func (e ellipsoid) volume() float64 {
	logarithm := 0.0
	for j := range e.centre {
		if !e.shape.independent(j) {
			return 0
		}
		logarithm -= 2 * math.Log(e.shape.row(j)[j])
	}
	return math.Exp(logarithm / float64(len(e.centre)))
}

// findBulk returns the reweighted minimum covariance determinant estimate.
func findBulk(ctx context.Context, m matrix) ellipsoid {
	if m.rows < 2*m.cols+2 { // too few rows for a covariance: ignore correlations
		return unitBall(m.cols)
	}
	e := &mcd{ctx, newSelector(m.rows), make([]float64, m.cols)}
	raw := descend(ctx, e, concentrate(ctx, e, m), m, 2).estimate
	if raw.volume() == 0 {
		return raw
	}
	share := float64(e.quorum(m)) / float64(m.rows)
	raw.size *= scatterCorrection(m.rows, m.cols) / trimmedVariance(m.cols, share)
	e.measure(raw, m)
	e.within(raw.size * chiSquared(m.cols).Quantile(ordinary))
	bulk := e.fit(m)
	bulk.size /= trimmedVariance(m.cols, ordinary)
	return bulk
}

// mcd seeks the three quarters of the rows whose covariance has the least determinant.
type mcd struct {
	ctx context.Context
	selector
	v []float64
}

// quorum lies halfway between all rows and the fewest that outvote the rest.
func (*mcd) quorum(m matrix) int { return (m.rows + (m.rows+m.cols+1)/2) / 2 }

func (e *mcd) start(k int, m matrix, random *rand.Rand) ellipsoid {
	if k == 0 {
		return unitBall(m.cols)
	}
	if k < plainStarts {
		e.measure(unitBall(m.cols), m)
		e.smallest(m.rows/2 + 1)
		if estimate := e.fit(m); estimate.volume() > 0 {
			return estimate
		}
	}
	for count := m.cols + 1; count <= m.rows; count += 1 + count/2 {
		e.picked = e.picked[:count]
		for k := range e.picked {
			e.picked[k] = random.IntN(m.rows)
		}
		if estimate := e.fit(m); estimate.volume() > 0 {
			return estimate
		}
	}
	return unitBall(m.cols)
}

func (e *mcd) step(estimate ellipsoid, m matrix) (float64, ellipsoid) {
	e.measure(estimate, m)
	e.smallest(e.quorum(m))
	next := e.fit(m)
	return next.volume() * next.size, next
}

// measure sets each row's squared distance, up to the factor estimate.size.
func (e *mcd) measure(estimate ellipsoid, m matrix) {
	e.squares = e.squares[:m.rows]
	for i := 0; i < m.rows && !stopped(e.ctx, i); i++ {
		e.squares[i] = estimate.shape.forward(e.offset(m.row(i), estimate.centre))
	}
}

// fit returns the mean and covariance of the picked rows.
func (e *mcd) fit(m matrix) ellipsoid {
	count := float64(len(e.picked))
	estimate := ellipsoid{make([]float64, m.cols), newMatrix(m.cols, m.cols), 1 / max(count-1, 1)}
	// Summing offsets from one of the rows leaves a constant column exactly constant.
	first := m.row(e.picked[0])
	for _, i := range e.picked {
		for j, value := range m.row(i) {
			estimate.centre[j] += value - first[j]
		}
	}
	for j := range estimate.centre {
		estimate.centre[j] = first[j] + estimate.centre[j]/count
	}
	for k := 0; k < len(e.picked) && !stopped(e.ctx, k); k++ {
		estimate.shape.addOuter(e.offset(m.row(e.picked[k]), estimate.centre))
	}
	estimate.shape.factor(e.ctx)
	return estimate
}

func (e *mcd) offset(row, centre []float64) []float64 {
	for j, value := range row {
		e.v[j] = value - centre[j]
	}
	return e.v
}
