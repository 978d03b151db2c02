package boxes

import (
	"math"
	"slices"

	"github.com/arrange/arrange/internal/loss"
	"github.com/arrange/arrange/internal/simd/boxrows"
)

// bounder is the scratch memory of a box's bound. Its quadratics and points are
// in coordinates x that scale the box to [−1, 1]ᵈ.
type bounder struct {
	// base is Q and the folded rows. The objective is at least
	// offset + unit·(base − baseSlack + the listed rows).
	base              quadratic
	offset, baseSlack float64
	// model is base plus the listed rows' parabolas, which are chosen for the guess.
	model, sum quadratic
	guess      []float64
	variance   []float64
	cube       cube
	// last is the guess before this one, and lastSlope the model's gradient there.
	last, lastSlope []float64

	rows          boxrows.Rows
	block         [][]float64
	spanned       int // where the block whose ranges are in rows begins, or −1
	ones, scratch []float64
	lo, hi        []float64
	step, spread  []float64
	level         []float64 // with Keep, the threshold of every row
	ends          []float64
	marks         []bool
	alone         [1][]float64
	minorants     loss.Minorants
}

func newBounder(d, n int) bounder {
	block := func() []float64 { return make([]float64, min(padded(n), blockRows)) }
	vector := func() []float64 { return make([]float64, d) }
	return bounder{
		base: newQuadratic(d), model: newQuadratic(d), sum: newQuadratic(d), cube: newCube(d),
		guess: vector(), variance: vector(), last: vector(), lastSlope: vector(), step: vector(), spread: vector(),
		rows: boxrows.Rows{
			Mid: block(), Radius: block(), Noise: block(), Mean: block(), Variance: block(), Value: block(), Slope: block(), Curve: block(),
		},
		block: make([][]float64, d+2), ones: slices.Repeat([]float64{1}, len(block())), scratch: block(), lo: block(), hi: block(), level: block(),
	}
}

// finding is what bounding a box has learnt.
type finding struct {
	bound     float64
	undecided int
	// reach estimates the best bound that more rounds could give.
	reach float64
}

// bound returns a proved lower bound on the box, or −Inf if a sample of its rows
// says that none would close it.
func (e *explorer) bound(n *node) finding {
	e.spanned = -1
	e.setBase(n.list)
	e.recall(n.depth)
	defer e.remember(n.depth)
	if e.box.isCone() && !e.problem.Loss.Radial() {
		return e.boundByRanges(n.list)
	}
	if n.list.count <= blockRows {
		return e.improve(n, n.list.count, int(knob("rounds", 6)))
	}
	estimate := e.improve(n, blockRows, int(knob("srounds", 8)))
	// A task's own box is always proved, so that the overall bound keeps rising.
	if estimate.reach < e.cutoff() && n.depth > 0 {
		return finding{bound: math.Inf(-1), undecided: estimate.undecided * n.list.count / blockRows}
	}
	return e.improve(n, n.list.count, int(knob("frounds", 3)))
}

// improve bounds the box from its first count rows, moving the guess towards the
// model's minimizer until the box closes or plainly will not.
func (e *explorer) improve(n *node, count, rounds int) finding {
	found, whole := finding{bound: math.Inf(-1)}, count == n.list.count
	e.cube.start(e.guess)
	for round := range rounds {
		sums := e.pass(n, count)
		found.undecided = int(sums.undecided)
		if whole && !e.box.isCone() && e.isImprovement(n, sums) {
			e.offer(e.guess)
		}
		e.cube.relax(&e.model, int(knob("sweeps", 3)))
		found.bound = max(found.bound, e.objective(e.cube.bound(&e.model)-sums.slack))
		// The relaxation's own value at the guess: no choice of parabolas beats it.
		reach := e.model.at(e.guess) + sums.doubt
		for j, variance := range e.variance {
			reach += float64(e.model.row(j)[j]*variance) / 2
		}
		if found.reach = e.objective(reach); found.bound >= e.cutoff() || !(found.reach-knob("hope", 0)*(found.reach-found.bound) >= e.cutoff()) || e.task.Stopped() {
			break
		}
		e.advance(n, round, sums.undecided == 0)
	}
	return found
}

// objective turns a lower bound in the space's units into one on the objective.
func (e *explorer) objective(bound float64) float64 {
	// The constant covers all that can underflow on the way here.
	scaled := float64((bound - 0x1p-500) * e.unit)
	sum := e.offset + scaled
	if sum -= float64(0x1p-51*(math.Abs(sum)+math.Abs(scaled))) + 0x1p-1070; !(sum <= math.MaxFloat64) {
		return math.Inf(-1)
	}
	return sum
}

// setBase expands Q and the folded rows about the box's centre.
func (e *explorer) setBase(rows *list) {
	e.recentre(e.base.set(&rows.folded), rows.centre)
	e.offset, e.baseSlack = e.problem.Q.Floor, rows.slack
	if e.quadratic != nil {
		e.addQuadratic()
	}
	for j, across := range e.half[:e.d] {
		e.base.gradient[j] *= across
		for k, down := range e.half[:e.d] {
			e.base.hessian[j*e.d+k] *= across * down
		}
	}
}

// addQuadratic adds Q to the base, unless rounding drowns it and its floor says
// more. In a cone, Q − Floor is a form in u over s², and so at least that form.
func (e *explorer) addQuadratic() {
	size, floor := e.d+1, e.problem.Q.Floor/e.unit
	value, slack := 0.0, 0.0
	for j, axis := range e.axis {
		slope, blur := 0.0, 0.0
		for k, other := range e.axis {
			slope += float64(e.quadratic[axis*size+other] * e.centre[k])
			blur += float64(e.quadraticSlack[axis*size+other] * (math.Abs(e.centre[k]) + e.half[k]))
		}
		value += float64(slope*e.centre[j]) / 2
		if slack += float64(blur * (math.Abs(e.centre[j]) + e.half[j])); j < e.d {
			e.step[j] = slope
		}
	}
	if !(slack <= math.Abs(value-floor) || slack*e.unit <= 0x1p-36*math.Abs(e.task.Cutoff())) {
		return
	}
	for j, axis := range e.axis[:e.d] {
		e.base.gradient[j] += e.step[j]
		for k, other := range e.axis[:e.d] {
			e.base.hessian[j*e.d+k] += e.quadratic[axis*size+other]
		}
	}
	e.base.value, e.baseSlack = e.base.value+value, e.baseSlack+slack
	if s := e.axis[e.d]; s == e.d {
		e.offset = 0
	} else {
		e.base.value -= float64(floor * e.centre[s] * e.centre[s])
		e.base.gradient[s] -= float64(2 * floor * e.centre[s])
		e.base.hessian[s*e.d+s] -= 2 * floor
		e.baseSlack += float64(e.gamma * math.Abs(floor))
	}
}
