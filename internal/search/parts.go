package search

import (
	"container/heap"
	"context"
	"math"
	"slices"
)

// regionsPerPart is how many regions a part gets. Their costs differ widely and
// cannot be foreseen, but sums of several are more alike.
const regionsPerPart = 8

// Divide searches in the shortest turns until there are enough open regions for
// a number of parts. It takes those of least bound, which hold the most work.
func (c *Crew) Divide(ctx context.Context, state *State, parts int, keep func(record []byte) error) error {
	stop, release := watch(ctx)
	defer release()
	peak := 0
	for open := len(state.Open); open > 0 && open < regionsPerPart*parts && ctx.Err() == nil; open = len(state.Open) {
		if peak = max(peak, open); peak >= parts && 4*open < 3*peak {
			break // a small search, which would end before it had more
		}
		if err := record(c.play(state, turn{stop: stop, firstStop: stop}), keep); err != nil {
			return err
		}
	}
	// Deal needs the regions in order, and with none set apart.
	state.round = round{played: state.round.played}
	open := frontier{state}
	heap.Init(open)
	sorted := make([]Region, len(state.Open))
	for i := range sorted {
		sorted[i] = heap.Pop(open).(Region)
	}
	state.Open = sorted
	return nil
}

// Deal returns one part, counted from 0, of a divided state: every parts-th of its
// regions, with its incumbents and nothing of its past.
func (s *State) Deal(part, parts int) *State {
	dealt := &State{Method: s.Method, Setup: s.Setup, Groups: slices.Clone(s.Groups), Gap: s.Gap, Prove: s.Prove}
	dealt.round.played = s.round.played
	for g := range dealt.Groups {
		dealt.Groups[g].Closed = math.Inf(1)
	}
	for i := part; i < len(s.Open); i += parts {
		dealt.Open = append(dealt.Open, s.Open[i])
	}
	return dealt
}

// Gather returns the state that the parts of a divided state make up. It must be
// given each part once, as dealt or as far as it was advanced.
func (s *State) Gather(parts []*State) *State {
	whole := *s
	whole.Groups, whole.Open, whole.round = slices.Clone(s.Groups), nil, round{}
	for _, part := range parts {
		whole.Adopt(part.Incumbents())
		for g, group := range part.Groups {
			whole.Groups[g].Closed = min(whole.Groups[g].Closed, group.Closed)
		}
		whole.Open = append(whole.Open, part.Open...)
		whole.Nodes += part.Nodes
		whole.Cells += part.Cells
		whole.Seconds += part.Seconds
	}
	return &whole
}
