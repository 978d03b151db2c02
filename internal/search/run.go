package search

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/arrange/arrange"
	"github.com/arrange/arrange/certificate"
)

// Job is a problem as the driver sees it.
type Job struct {
	// Definition states the problem, for its digest and its certificate.
	Definition func() *certificate.Problem
	// Start finds a first solution, picks a method and lays out its roots. It is
	// not called when a search is resumed. If the context ends, it returns
	// quickly with a valid, if poor, state.
	Start func(ctx context.Context) (*State, error)
	// Prepare returns the maker of explorers for a state's method and setup.
	Prepare func(ctx context.Context, state *State) (func() Explorer, error)
	// Solution joins the groups' best points into the model's solution, and
	// returns it with its objective.
	Solution func(state *State) Candidate
	// Resolution returns how much objective can be lost to writing a solution in
	// float64. A finished search that is this close to its bound is optimal,
	// whatever the relative gap. It may be nil.
	Resolution func(solution Candidate) float64
}

// progressInterval is the least time between two progress reports.
const progressInterval = 50 * time.Millisecond

// Run searches until the gap closes or the context ends.
func Run(ctx context.Context, job Job, opts arrange.Options) (Candidate, arrange.Outcome, error) {
	if !(opts.Gap >= 0) || math.IsInf(opts.Gap, 1) {
		return Candidate{}, arrange.Outcome{}, fmt.Errorf("the gap is %v; it must be a finite number, 0 or more", opts.Gap)
	}
	if opts.Workers < 0 {
		return Candidate{}, arrange.Outcome{}, fmt.Errorf("the number of workers is %d; it must be 0 or more", opts.Workers)
	}
	if opts.Gap == 0 {
		opts.Gap = arrange.DefaultGap
	}
	began := time.Now()
	state, err := job.Start(ctx)
	if err != nil {
		return Candidate{}, arrange.Outcome{}, err
	}
	newExplorer, err := job.Prepare(ctx, state)
	if err != nil {
		return Candidate{}, arrange.Outcome{}, err
	}
	game := newRounds(state, newExplorer, opts.Workers, opts.Gap)
	defer context.AfterFunc(ctx, func() { game.stop.Store(true) })()
	var reported time.Time
	for len(state.Open) > 0 && ctx.Err() == nil {
		if opts.Progress != nil && time.Since(reported) >= progressInterval {
			state.Seconds, reported = time.Since(began).Seconds(), time.Now()
			opts.Progress(state.progress())
		}
		game.play(game.effort(), false)
	}
	state.Seconds = time.Since(began).Seconds()
	solution := job.Solution(state)
	return solution, conclude(state, job, solution, opts.Gap), nil
}

func (s *State) stats() arrange.Stats {
	return arrange.Stats{Method: s.Method, Cells: s.Cells, Nodes: s.Nodes, Seconds: s.Seconds}
}

func (s *State) progress() arrange.Progress {
	left := 0.0
	for _, region := range s.Open {
		left += region.Share
	}
	value, bound := s.Objective(), s.LowerBound()
	return arrange.Progress{Objective: value, LowerBound: bound, Gap: RelativeGap(value, bound), Done: max(0, 1-left), Stats: s.stats()}
}

// conclude says what a state proves about a solution.
func conclude(state *State, job Job, solution Candidate, gap float64) arrange.Outcome {
	// The objective is itself rounded, so it is a bound only from one float below.
	bound := state.LowerBound()
	if bound >= solution.Value {
		bound = solution.Value
		if bound != 0 {
			bound = math.Nextafter(bound, math.Inf(-1))
		}
	}
	out := arrange.Outcome{
		Status: arrange.Limit, Objective: solution.Value, LowerBound: bound,
		Gap: RelativeGap(solution.Value, bound), Stats: state.stats(),
	}
	if len(state.Open) > 0 {
		return out
	}
	if out.Gap <= max(gap, arrange.DefaultGap) || (job.Resolution != nil && solution.Value-bound <= job.Resolution(solution)) {
		out.Status = arrange.Optimal
	}
	if out.Gap > gap {
		out.Warnings = append(out.Warnings, fmt.Sprintf(
			"the search finished, but rounding keeps the gap at %.2g (%.2g absolute), above the %.2g asked for",
			out.Gap, solution.Value-bound, gap))
	}
	return out
}
