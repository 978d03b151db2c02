package boxes

import (
	"encoding/binary"

	"github.com/arrange/arrange/internal/proof"
)

// A task's record is its box, as d+1 lower and d+1 upper ends, and then its subtree
// in preorder. Each node is one of these tags and what follows it.
const (
	// tagDeferred leaves the box to another record.
	tagDeferred = iota
	// tagLowFirst and tagHighFirst give a coordinate, which is cut at lo/2 + hi/2,
	// and then the subtrees of the two halves.
	tagLowFirst
	tagHighFirst
	// tagHull gives the ends of an ordinary box that holds this cone, and leaves
	// that box to another record.
	tagHull
	// tagFloor is a leaf bounded by the least value of Q.
	tagFloor
	// tagSlopes, tagSpectral and tagRanges are leaves with a witness: see there.
	tagSlopes
	tagSpectral
	tagRanges
	// tagCells is a leaf bounded by its patterns, and tagFlat one in a valley.
	tagCells
	tagFlat
)

// witness is what reproduces a bound. Its lists have an entry for each coordinate
// of the box, scaled to [−1, 1], in the explorer's order: in a cone, s takes the
// place of the fixed one. All have passed through coarse.
type witness struct {
	// tag is tagSlopes for the envelope of the squared loss and for any other loss.
	tag byte
	// guess and variance choose the parabolas; the sum is convex once Γ is added,
	// and is bounded by its tangent plane at point.
	guess, variance, gamma, point []float64
	threshold                     float64 // with Keep
}

func (e *explorer) record(tag byte) {
	if e.task.Prove {
		e.task.Proof = append(e.task.Proof, tag)
	}
}

func (e *explorer) recordBox(b box) {
	if e.task.Prove {
		e.task.Proof = proof.AppendFloats(proof.AppendFloats(e.task.Proof, b.lo...), b.hi...)
	}
}

func (e *explorer) recordSplit(axis int, isHighFirst bool) {
	tag := byte(tagLowFirst)
	if isHighFirst {
		tag = tagHighFirst
	}
	if e.task.Prove {
		e.task.Proof = binary.AppendUvarint(append(e.task.Proof, tag), uint64(axis))
	}
}

// recordWitness writes Γ and the threshold in the problem's own units.
func (e *explorer) recordWitness() {
	w := &e.witness
	if e.record(w.tag); !e.task.Prove || w.tag == tagFloor {
		return
	}
	out := e.task.Proof
	if w.tag != tagRanges {
		out = proof.AppendFloats(out, w.guess...)
	}
	if w.tag == tagSpectral {
		out = proof.AppendFloats(out, w.variance...)
	}
	for _, gamma := range w.gamma {
		out = proof.AppendFloats(out, gamma*e.unit)
	}
	if out = proof.AppendFloats(out, w.point...); e.problem.Keep > 0 {
		out = proof.AppendFloats(out, w.threshold*e.rootUnit)
	}
	e.task.Proof = out
}
