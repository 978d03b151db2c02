package search

import (
	"cmp"
	"container/heap"
	"math"
	"sync/atomic"

	"github.com/arrange/arrange/internal/pool"
)

const (
	// roundSize is the most tasks in a round. It is fixed, because the tree must
	// not depend on the number of workers.
	roundSize = 128
	// openCap is the number of open regions past which the search goes depth
	// first, which stops their number from growing.
	openCap = 1 << 18
)

// frontier is a heap of the open regions, in a total order.
type frontier struct {
	state      *State
	depthFirst bool
}

func (f *frontier) Len() int { return len(f.state.Open) }

func (f *frontier) Swap(i, j int) {
	f.state.Open[i], f.state.Open[j] = f.state.Open[j], f.state.Open[i]
}

func (f *frontier) Less(i, j int) bool {
	a, b := &f.state.Open[i], &f.state.Open[j]
	if f.depthFirst && a.Depth != b.Depth {
		return a.Depth > b.Depth
	}
	if order := cmp.Or(cmp.Compare(a.Bound, b.Bound), cmp.Compare(a.Depth, b.Depth), cmp.Compare(a.Group, b.Group)); order != 0 {
		return order < 0
	}
	return string(a.Key) < string(b.Key)
}

func (f *frontier) Push(region any) { f.state.Open = append(f.state.Open, region.(Region)) }

func (f *frontier) Pop() any {
	last := len(f.state.Open) - 1
	region := f.state.Open[last]
	f.state.Open[last], f.state.Open = Region{}, f.state.Open[:last]
	return region
}

// rounds advances a state one round at a time.
type rounds struct {
	frontier
	newExplorer func() Explorer
	explorers   []Explorer
	gap         float64
	prove       bool
	stop        atomic.Bool
	played      int
}

func newRounds(state *State, newExplorer func() Explorer, workers int, gap float64) *rounds {
	r := &rounds{frontier: frontier{state: state}, newExplorer: newExplorer, gap: gap}
	r.explorers = make([]Explorer, min(pool.Size(workers), roundSize))
	heap.Init(&r.frontier)
	return r
}

// effort starts with short turns, which spread the first regions over the
// workers and share early incumbents, and lengthens them as the search goes on.
func (r *rounds) effort() float64 {
	return min(1, math.Ldexp(1, r.played-9))
}

// play runs one round and returns its tasks, merged into the state.
func (r *rounds) play(effort float64, final bool) []Task {
	if open := r.Len(); (open > openCap && !r.depthFirst) || (open < openCap/2 && r.depthFirst) {
		r.depthFirst = !r.depthFirst
		heap.Init(&r.frontier)
	}
	tasks := make([]Task, min(r.Len(), roundSize))
	for i := range tasks {
		region := heap.Pop(&r.frontier).(Region)
		tasks[i] = Task{
			Region: region, Effort: effort, Final: final, Prove: r.prove,
			best: r.state.Groups[region.Group].Best, gap: r.gap, closed: math.Inf(1), stop: &r.stop,
		}
		if groups := len(r.state.Groups); groups > 1 {
			tasks[i].gap, tasks[i].allowance = 0, r.gap*math.Abs(r.state.Objective())/float64(groups)
		}
	}
	pool.Each(len(r.explorers), len(tasks), func(worker, i int) { r.explore(worker, &tasks[i]) })
	for i := range tasks {
		r.merge(&tasks[i])
	}
	r.played++
	return tasks
}

func (r *rounds) explore(worker int, task *Task) {
	if task.Stopped() && !task.Final {
		task.Defer(task.Region)
		return
	}
	if r.explorers[worker] == nil {
		r.explorers[worker] = r.newExplorer()
	}
	r.explorers[worker].Explore(task)
}

func (r *rounds) merge(task *Task) {
	group := &r.state.Groups[task.Region.Group]
	if improves(task.best.Value, group.Best.Value) {
		group.Best = task.best
	}
	group.Closed = min(group.Closed, task.closed)
	for _, region := range task.deferred {
		heap.Push(&r.frontier, region)
	}
	r.state.Nodes += task.Nodes
	r.state.Cells += task.Cells
}
