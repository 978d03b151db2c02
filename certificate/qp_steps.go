package certificate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// The steps of a record. Close, empty, forest and defer end a node.
const (
	qpStepNarrow = iota
	qpStepSplit
	qpStepBound
	qpStepFix
	qpStepFloor
	qpStepPart
	qpStepClose
	qpStepEmpty
	qpStepForest
	qpStepDefer
	qpStepBeaten
	qpStepCut
)

const (
	// The levels of a coordinate that is out of play: its part's bound is in the
	// offset, or it is zero.
	qpSolved, qpDropped = -1, -2
	// qpSolvedMark stands in a key for the regimes of a solved coordinate.
	qpSolvedMark = 8
	qpMaxNesting = 1 << 12
)

var qpLine = interval{math.Inf(-1), math.Inf(1)}

// qpWalk follows one record.
type qpWalk struct {
	ctx     context.Context
	in      qpReader
	group   int
	matrix  qpMatrix
	states  []qpState
	trail   []qpChange // undoes the changes to states
	place   []int
	account account
	err     error
}

type qpChange struct {
	i   int
	was qpState
}

// qpNode is a region of a group or of a part. If x* is in it, the objective there
// is at least the offset plus the objective on the coordinates at the node's level.
type qpNode struct {
	coords         []int
	level, nesting int
	offset         float64
	empty          bool // x* is not in it
}

func checkQPRecord(ctx context.Context, groups []qpGroup, record []byte) (account, error) {
	w := &qpWalk{ctx: ctx, in: qpReader{reader{data: record}}}
	w.group = w.in.below(len(groups))
	key := w.in.bytes(w.in.below(len(record)))
	w.matrix, w.states = groups[w.group].matrix, slices.Clone(groups[w.group].start)
	w.place, w.account.region = make([]int, len(w.states)), qpRegion(w.group, key)
	root := qpNode{coords: qpAll(len(w.states))}
	if len(key) > 0 {
		root.offset = w.readKey(key, func(i int, within interval, regimes int) {
			if regimes == qpSolvedMark {
				w.states[i].level = qpSolved
			} else {
				w.restrict(&root, i, within, regimes)
			}
		})
	}
	if w.account.bound = w.node(root); w.err != nil {
		return account{}, w.err
	}
	return w.account, w.in.end()
}

func qpAll(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// readKey visits what a key says of each coordinate: its mark, and for some an
// interval too. It ignores the end of the key, which only the search reads.
func (w *qpWalk) readKey(key []byte, visit func(i int, within interval, mark int)) (offset float64) {
	in, n := qpReader{reader{data: key}}, len(w.states)
	offset = in.number()
	marks := in.bytes(n)
	for i, mark := range marks {
		visit(i, qpLine, int(mark))
	}
	for i := in.below(n + 1); i > 0; i = in.below(n + 1) {
		visit(i-1, interval{in.number(), in.number()}, int(marks[i-1]))
	}
	w.in.bad = w.in.bad || in.bad
	return offset
}

func (w *qpWalk) failed() bool { return w.err != nil || w.in.bad }

func (w *qpWalk) require(holds bool, otherwise string) {
	if !holds && !w.failed() {
		w.err = errors.New(otherwise)
	}
}

// change returns a coordinate's state, to be changed until the node ends.
func (w *qpWalk) change(i int) *qpState {
	w.trail = append(w.trail, qpChange{i, w.states[i]})
	return &w.states[i]
}

func (w *qpWalk) undo(mark int) {
	for _, change := range slices.Backward(w.trail[mark:]) {
		w.states[change.i] = change.was
	}
	w.trail = w.trail[:mark]
}

// set leaves the domain as it is if it would be empty, and marks the node instead.
func (w *qpWalk) set(n *qpNode, i int, domain qpDomain) {
	if n.empty = n.empty || domain.regimes == 0; !n.empty {
		w.change(i).qpDomain = domain
	}
}

func (w *qpWalk) restrict(n *qpNode, i int, within interval, regimes int) {
	w.set(n, i, w.states[i].meet(within, regimes, w.matrix[i].theta))
}

// child follows the steps for a part of a node.
func (w *qpWalk) child(n qpNode, i int, within interval, regimes int) float64 {
	defer w.undo(len(w.trail))
	w.restrict(&n, i, within, regimes)
	return w.node(n)
}

// node follows a node's steps, and returns the least bound of what they close.
// Its own arithmetic is a little tighter than the search's, so it may find a node
// empty early. The steps are then read but prove nothing more.
func (w *qpWalk) node(n qpNode) float64 {
	defer w.undo(len(w.trail))
	closed, table, part := math.Inf(1), qpTable{bound: math.Inf(-1)}, qpTable{}
	closeAt := func(bound float64) float64 {
		if w.account.leaves++; !n.empty {
			closed = min(closed, bound)
		}
		return closed
	}
	n.nesting++
	w.require(n.nesting < qpMaxNesting, "its steps are nested too deeply")
	for !w.failed() && w.ctx.Err() == nil {
		word := w.in.below(math.MaxInt)
		step, i := word&15, word>>4
		named := step == qpStepNarrow || step == qpStepSplit || step == qpStepCut || step == qpStepFix
		if w.in.bad = w.in.bad || (named && i >= len(w.states)); w.in.bad {
			break
		}
		switch step {
		case qpStepNarrow:
			w.set(&n, i, w.matrix.narrow(i, w.states))
		case qpStepSplit:
			regimes := w.in.below(qpAny + 1)
			closed = min(closed, w.child(n, i, qpLine, regimes))
			w.restrict(&n, i, qpLine, qpAny&^regimes)
		case qpStepCut:
			at := w.in.number()
			closed = min(closed, w.child(n, i, interval{qpLine.lo, at}, qpAny))
			w.restrict(&n, i, interval{at, qpLine.hi}, qpAny)
		case qpStepBound:
			table = w.bound(n, w.live(n, i))
		case qpStepFix:
			regimes := w.in.below(qpAny + 1)
			closeAt(table.within(i, regimes))
			w.restrict(&n, i, qpLine, qpAny&^regimes)
		case qpStepFloor:
			w.raiseFloor(n, w.live(n, i))
		case qpStepPart:
			part = w.part(&n, i)
		case qpStepBeaten:
			w.beat(&n, part)
		case qpStepClose:
			return closeAt(table.bound)
		case qpStepEmpty:
			w.require(n.empty, "a region that it calls empty is not")
			return closeAt(math.Inf(1))
		case qpStepForest:
			return closeAt(w.forest(n, w.live(n, i)))
		case qpStepDefer:
			w.leave(n, w.in.bytes(i))
			return closed
		default:
			w.in.bad = true
		}
	}
	return math.Inf(-1)
}

// list reads coordinates that are in play at a node.
func (w *qpWalk) list(n qpNode, count int) []int {
	coords := w.in.increasing(count, len(w.states))
	if w.in.bad {
		return nil
	}
	for _, i := range coords {
		w.require(w.states[i].level == n.level, "it lists a coordinate that is not in play")
	}
	return coords
}

// live reads a list that leaves out only coordinates that are zero.
func (w *qpWalk) live(n qpNode, count int) []int {
	coords := w.list(n, count)
	rest := coords
	for _, i := range n.coords {
		if len(rest) > 0 && rest[0] == i {
			rest = rest[1:]
		} else if w.states[i].level == n.level && w.states[i].mayBeOn() {
			w.require(n.empty, "it leaves out a coordinate that is not proved to be zero")
		}
	}
	return coords
}

// cut returns the problem and the states on some coordinates.
func (w *qpWalk) cut(coords []int) (qpMatrix, []qpState) {
	states := make([]qpState, len(coords))
	for k, i := range coords {
		states[k] = w.states[i]
	}
	return w.matrix.on(coords, w.place), states
}

func (w *qpWalk) bound(n qpNode, coords []int) qpTable {
	m, states := w.cut(coords)
	point := w.in.numbers(len(coords))
	if w.in.below(2) == 1 {
		v := w.in.numbers(len(coords))
		for k := range v {
			w.require(v[k] > 0, "a scale is not positive")
			states[k].floor = down(m.slack(k, v) / v[k])
		}
	}
	costs, bound := m.separate(states, point)
	return qpTable{coords: coords, costs: costs, bound: addDown(n.offset, bound)}
}

// within returns the table's bound with one coordinate held to some regimes.
func (t qpTable) within(i, regimes int) float64 {
	k, listed := slices.BinarySearch(t.coords, i)
	if !listed || !isFinite(t.bound) {
		return t.bound
	}
	held := math.Inf(1)
	for regime, cost := range t.costs[k] {
		if regimes>>regime&1 == 1 {
			held = min(held, cost)
		}
	}
	return addDown(t.bound, addDown(held, -slices.Min(t.costs[k][:])))
}

// raiseFloor takes the coordinates that it leaves out of play, since the new
// floor says nothing of them.
func (w *qpWalk) raiseFloor(n qpNode, coords []int) {
	shift := w.in.numbers(len(coords))
	if n.empty || w.failed() {
		return
	}
	floor, err := w.matrix.on(coords, w.place).floor(w.ctx, qpAll(len(coords)), shift)
	if w.err = err; err != nil {
		return
	}
	for _, i := range n.coords {
		if k, listed := slices.BinarySearch(coords, i); listed {
			w.change(i).floor = floor[k]
		} else if w.states[i].level == n.level {
			w.change(i).level = qpDropped
		}
	}
}

// part bounds the objective on coordinates that zeros cut off from all others,
// and moves it into the offset.
func (w *qpWalk) part(n *qpNode, count int) qpTable {
	inner := qpNode{coords: w.list(*n, count), level: n.level + 1, nesting: n.nesting, empty: n.empty}
	for _, i := range inner.coords {
		w.change(i).level = inner.level
	}
	for _, i := range inner.coords {
		for _, link := range w.matrix[i].links {
			other := w.states[link.to]
			w.require(other.level == inner.level || !other.mayBeOn() || n.empty, "a part that it solves alone is not cut off")
		}
	}
	bound := w.node(inner)
	for _, i := range inner.coords {
		w.change(i).level = qpSolved
	}
	n.offset, n.empty = addDown(n.offset, bound), n.empty || math.IsInf(bound, 1)
	return qpTable{coords: inner.coords, bound: bound}
}

// beat empties a node: x* is optimal on the last part, so it is not in a node
// that allows nothing there as good as a known point.
func (w *qpWalk) beat(n *qpNode, part qpTable) {
	m, x := w.matrix.on(part.coords, w.place), w.in.numbers(len(part.coords))
	value, _ := m.expand(x)
	for k := range x {
		if x[k] != 0 {
			value.add(m[k].price)
		}
	}
	w.require(n.empty || (isFinite(qpBelow(value)) && value.enclosure().hi < part.bound), "a point does not beat the part that it should")
	n.empty = true
}

func (w *qpWalk) forest(n qpNode, coords []int) float64 {
	centre, bend := w.in.numbers(len(coords)), w.in.number()
	if n.empty || w.failed() {
		return math.Inf(-1)
	}
	m, states := w.cut(coords)
	bound, err := m.forest(w.ctx, states, centre, bend)
	if err != nil {
		w.err = fmt.Errorf("a forest: %w", err)
	}
	return addDown(n.offset, bound)
}

// leave checks that a key's region holds the node.
func (w *qpWalk) leave(n qpNode, key []byte) {
	offset := w.readKey(key, func(i int, within interval, mark int) {
		state := w.states[i]
		holds := mark != qpSolvedMark && state.regimes&^mark == 0 && within.lo <= state.lo && state.hi <= within.hi
		if state.level == qpSolved {
			holds = mark == qpSolvedMark
		}
		w.require(n.empty || holds, "a deferred region is smaller than the one left open")
	})
	w.require(n.level == 0, "it defers a region inside a part")
	w.require(n.empty || offset <= n.offset, "a deferred region states too high an offset")
	w.account.deferred = append(w.account.deferred, qpRegion(w.group, key))
}
