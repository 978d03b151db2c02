package boxes

import (
	"math"
	"slices"

	"github.com/arrange/arrange/internal/capped"
	"github.com/arrange/arrange/internal/search"
	"github.com/arrange/arrange/internal/simd/boxrows"
)

// explorer searches a task's box depth first, for a counted amount of work.
type explorer struct {
	*space
	task   *search.Task
	solver *capped.Solver
	box    box
	// axis lists the box's coordinates with the fixed one last. Everything below
	// that has an entry per coordinate is in this order.
	axis []int
	// The box is centre ± half; blur bounds what rounding adds to an index, per
	// unit of an entry.
	centre, half, blur []float64

	weight        []float64
	sawAll        bool
	lastThreshold float64
	lists         lists
	bounder
	// hints holds, for each depth, where the last bound there was weakest.
	hints        [][]float64
	work, budget float64
	// resolution is how far the incumbent is from the best that floats can hold.
	resolution, resolved float64
}

// node is what a box inherits from its parent.
type node struct {
	list  *list
	depth int // within the task
	bound float64
	share float64
	// undecided counts the rows whose side was open, and stalled the splits since
	// that number last fell.
	undecided, stalled int
	threshold          float64 // with Keep, the one that served best
	damping            float64
}

func newExplorer(s *space) *explorer {
	size := s.d + 1
	return &explorer{
		space: s, solver: s.problem.NewSolver(), lists: newLists(s), bounder: newBounder(s.d, len(s.source)), resolved: math.NaN(),
		weight: make([]float64, size), centre: make([]float64, size), half: make([]float64, size), blur: make([]float64, size),
	}
}

// turnWork is the work of a full turn, in about the multiplications done. A turn
// also lasts a few passes over all rows, since it begins with one.
const turnWork = 4e7

// Explore implements search.Explorer.
func (e *explorer) Explore(task *search.Task) {
	b, stalled, err := decodeBox(task.Region.Key, e.d)
	if err != nil {
		task.Close(task.Region.Bound)
		return
	}
	e.task, e.work = task, 0
	if e.budget = 0; task.Effort > 0 {
		e.budget = max(turnWork*task.Effort, knob("passes", 24)*e.passWork(len(e.source)))
	}
	e.visit(node{list: e.enter(b), bound: task.Region.Bound, share: task.Region.Share, stalled: stalled, undecided: -1, damping: knob("damp", 0.25)})
}

// enter makes b the current box, and returns all rows in its order of coordinates.
func (e *explorer) enter(b box) *list {
	e.box, e.axis = b, indices(e.d+1)
	e.axis[b.fixedAxis()], e.axis[e.d] = e.d, b.fixedAxis()
	return e.lists.root(e.space, e.axis)
}

// measure sets the box's centre, half widths and blur. A cone is scaled so that s
// ends at 1: a row's index is then some multiple c ≥ 1 of its product with u.
func (e *explorer) measure() {
	near := e.box.hi[e.d]
	for j, axis := range e.axis {
		lo, hi := e.box.lo[axis]/near, e.box.hi[axis]/near
		e.centre[j] = lo/2 + hi/2
		e.half[j] = max(hi-e.centre[j], e.centre[j]-lo) * (1 + 0x1p-51)
		// An index sums d+1 products for its middle, and as many for its radius or
		// for a step from the middle, from entries that have their own error.
		e.blur[j] = (entryError + float64(e.d+5)*0x1p-52) * (math.Abs(e.centre[j]) + e.half[j])
	}
}

// cutoff returns the bound that closes a box.
func (e *explorer) cutoff() float64 {
	best := e.task.Best()
	// Only a nearly exact fit is held up by the precision of its coefficients.
	if best.Value != e.resolved && math.Abs(best.Value-e.problem.Q.Floor) < 0x1p-20*e.unit || e.problem.Keep > 0 && best.Value != e.resolved {
		e.resolved, e.resolution = best.Value, e.problem.Resolution(best.Point)
	}
	if best.Value == e.resolved && best.Value-e.problem.Q.Floor <= e.resolution/2 {
		return e.problem.Q.Floor
	}
	return e.task.Cutoff()
}

func (e *explorer) visit(n node) {
	if n.depth > 0 && e.isSpent(n.list) {
		e.postpone(e.box, n)
		return
	}
	e.task.Nodes++
	e.measure()
	found := e.bound(&n)
	n.bound = max(n.bound, found.bound)
	e.sawAll, e.lastThreshold = !math.IsInf(found.bound, -1), n.threshold
	if n.stalled++; found.undecided < n.undecided {
		n.stalled = 0
	}
	n.undecided = found.undecided
	if n.bound >= e.cutoff() || e.task.Final {
		e.task.Close(n.bound)
		return
	}
	if hull, isSnug := e.box.hull(); isSnug {
		n.depth++
		e.postpone(hull, n)
		return
	}
	side := e.widestSide(n.list)
	if e.isFlat(n) || e.solveCells(n, side < 0) {
		return
	}
	if side < 0 {
		e.task.Close(n.bound)
		return
	}
	n.list, n.depth, n.share = e.narrow(n.list), n.depth+1, n.share/2
	e.split(n, side)
}

// split visits both halves of the box, first the one where the bound is weakest.
func (e *explorer) split(n node, side int) {
	axis := e.axis[side]
	cut := e.box.lo[axis]/2 + e.box.hi[axis]/2
	ends := []*float64{&e.box.hi[axis], &e.box.lo[axis]}
	if e.hints[n.depth-1][side] > e.centre[side] {
		slices.Reverse(ends)
	}
	for _, end := range ends {
		before := *end
		*end = cut
		e.visit(n)
		*end = before
	}
}

// isSpent reports that the turn is over. A box with few rows left gets longer,
// because a new turn would start from all rows again.
func (e *explorer) isSpent(rows *list) bool {
	if 8*rows.count < len(e.source) {
		return e.work >= 4*e.budget || e.task.Stopped()
	}
	return e.work >= e.budget || e.task.Stopped()
}

func (e *explorer) postpone(b box, n node) {
	e.task.Defer(search.Region{Key: b.key(n.stalled), Bound: n.bound, Share: n.share, Depth: e.task.Region.Depth + int32(n.depth)})
}

// widestSide returns the side that adds most to the ranges of the rows left, or
// −1 if floats cannot divide the box further.
func (e *explorer) widestSide(rows *list) int {
	side, widest, total := -1, -1.0, 0.0
	stake := e.weigh(rows)
	for j, axis := range e.axis[:e.d] {
		width := (e.weight[j] + 0x1p-60) * e.half[j]
		width *= 1 - knob("zs", 0.2)*e.guess[j]*e.guess[j]
		if axis == e.d {
			if math.Abs(e.centre[e.d]) >= largestCoordinate {
				continue
			}
			// The length of a cone also counts where the rows' offsets are 0, since
			// its bound takes every index at its nearest end.
			offset := sampleMedian(min(rows.count, 31), func(i int) float64 { return math.Abs(rows.cols[j][i]) })
			width = (stake + 0x1p-60) * (knob("recede", 1) + offset) * e.half[j]
		}
		total += width
		if width > widest && e.half[j] > 0x1p-50*math.Abs(e.centre[j])+0x1p-200 {
			side, widest = j, width
		}
	}
	if widest < 0x1p-10*total {
		return -1
	}
	return side
}

// weigh sets each side's weight, Σ stakeᵢ·|entryᵢⱼ|, and returns the sum of the
// stakes. A row's stake is about what its parabola loses per unit of its range:
// nothing once it is decided, and no more than its price in all.
func (e *explorer) weigh(rows *list) (total float64) {
	clear(e.weight)
	r := &e.rows
	for from := 0; from < rows.count; from += blockRows {
		e.span(rows, from)
		stakes := e.scratch[:len(r.Mid)]
		for i, radius := range r.Radius {
			size, tau := math.Abs(r.Mid[i]), r.Threshold[i]
			if e.problem.Keep > 0 {
				tau = e.lastThreshold
			}
			stakes[i] = 0
			if !e.squared {
				stakes[i] = 1 / (1 + radius)
			} else if size-radius < tau && (tau < size+radius || e.box.isCone()) {
				stakes[i] = tau * tau / (tau*knob("stake", 1) + radius + 0x1p-600)
			} else {
				stakes[i] = 0x1p-20 * tau * tau / (tau + radius + 0x1p-600)
			}
			if e.problem.Keep > 0 {
				stakes[i] = stakes[i] + 0x1p-20/(1+radius)
			}
		}
		for j := range e.d {
			for i, x := range e.block[j] {
				e.weight[j] += math.Abs(x) * stakes[i]
			}
		}
		total += boxrows.AbsSum(stakes)
		if !e.sawAll {
			break
		}
	}
	return total
}

// offer proposes the point x of the box, whose sides are scaled to [−1, 1].
func (e *explorer) offer(x []float64) {
	v := make([]float64, e.d)
	for j := range v {
		v[j] = e.centre[j] + float64(x[j]*e.half[j])
	}
	e.polish(e.frame.point(v))
}

// polish descends from θ, where that is cheap beside the search, and offers the result.
func (e *explorer) polish(theta []float64) {
	theta, value := e.solver.Descend(theta, func() bool { return e.problem.N() > 16*blockRows })
	e.task.Offer(value, theta)
	e.work += 16 * e.passWork(e.problem.N())
}
