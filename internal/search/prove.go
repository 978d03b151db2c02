package search

import (
	"errors"
	"io"
	"slices"
	"sync/atomic"

	"github.com/arrange/arrange"
)

// Prover writes the certificate of a search.
type Prover struct {
	job Job
}

// NewProver begins a certificate.
func NewProver(io.Writer, Job, *State) (*Prover, error) {
	return nil, errors.New("this build writes no certificates")
}

// Record adds a task's record. That of a region must come after the one that deferred it.
func (p *Prover) Record([]byte) error { return nil }

// Conclude ends the certificate, and returns what it proves. Open regions count
// with the bound that can be witnessed for them undivided. The state is unchanged.
func (p *Prover) Conclude(crew *Crew, state *State) (Candidate, arrange.Outcome, error) {
	closed := *state
	closed.Groups, closed.Open = slices.Clone(state.Groups), slices.Clone(state.Open)
	never := new(atomic.Bool)
	for len(closed.Open) > 0 {
		tasks := crew.play(&closed, turn{final: true, stop: never, firstStop: never})
		if slices.ContainsFunc(tasks, func(task Task) bool { return len(task.deferred) > 0 }) {
			return Candidate{}, arrange.Outcome{}, errors.New("the method left a region out of the certificate")
		}
		if err := record(tasks, p.Record); err != nil {
			return Candidate{}, arrange.Outcome{}, err
		}
	}
	closed.Nodes, closed.Cells = state.Nodes, state.Cells
	solution, outcome := conclude(p.job, &closed, len(state.Open) == 0)
	return solution, outcome, nil
}
