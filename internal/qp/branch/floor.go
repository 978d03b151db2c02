package branch

import (
	"math"
	"slices"

	"github.com/arrange/arrange/internal/qp"
)

// denseLimit is the most live coordinates for which cubic work at a node pays.
const denseLimit = 200

// chooseFloor sets the relaxation's floor. The fewer coordinates are live, the
// higher it can be. If it comes from dominance, the scale is returned.
func (e *explorer) chooseFloor(n *node, undecided bool) (scale []float64) {
	r := &e.relaxation
	r.floor = qp.Resize(r.floor, len(n.live))
	if e.scale = qp.Gather(e.scale, e.group.Scale, n.live); !slices.Contains(e.scale, 0) {
		if r.dominate(e.scale, undecided) {
			return e.scale
		}
	} else if size := len(n.live); undecided && size <= denseLimit && 5*size <= 4*n.floorSize && !e.task.Final {
		n.floorSize = size
		e.raiseFloor(n.live)
	}
	r.floor = qp.Gather(r.floor, e.floor, n.live)
	return nil
}

// dominate takes the floor from the slack of each row under a scale v, since
// Qᵢⱼxᵢxⱼ ≥ −½|Qᵢⱼ|(xᵢ²vⱼ/vᵢ + xⱼ²vᵢ/vⱼ). A coordinate that is known to be on has
// little use for its slack, and hands most of it on by lowering its own v.
func (r *relaxation) dominate(v []float64, undecided bool) bool {
	for pass := 0; pass < 2 && undecided; pass++ {
		for i, domain := range r.domains {
			if domain.Regimes&qp.Zero == 0 {
				least := r.p.Reach(int32(i), v) / r.p.Diag[i]
				v[i] = least + (v[i]-least)/4
			}
		}
	}
	for i := range v {
		if r.floor[i] = qp.Down(r.p.Slack(int32(i), v) / v[i]); !(r.floor[i] > 0) {
			return false
		}
	}
	return true
}

// raiseFloor looks for a large diagonal D ⪯ Q on the live coordinates, and keeps
// it if a Cholesky factorization proves it.
func (e *explorer) raiseFloor(live []int32) {
	p, size := &e.live, len(live)
	e.work += 3 * size * size * size
	factor, err := qp.NewFactor(p, qp.All(size))
	if err != nil || factor.Compute(nil, e.task.Stopped) != nil {
		return
	}
	inverse, unit := make([][]float64, size), make([]float64, size)
	for i := range inverse {
		unit[i] = 1
		inverse[i], unit[i] = factor.Solve(unit), 0
	}
	shift := centralShift(inverse, e.relaxation.domains)
	if factor.Compute(shift, e.task.Stopped) != nil {
		return
	}
	floor := factor.Floor(shift)
	if !(slices.Min(floor) > 0) {
		return
	}
	e.proof.list(opFloor, live)
	e.proof.floats(shift...)
	for k, i := range live {
		e.remember(i)
		e.floor[i] = floor[k]
	}
}

// centralShift ascends Σ wᵢ·log Dᵢ + μ·log det(Q − D) one coordinate at a time,
// while μ falls. It keeps the inverse of Q − D by updates of rank one.
func centralShift(inverse [][]float64, domains []qp.Domain) []float64 {
	shift, column := make([]float64, len(inverse)), make([]float64, len(inverse))
	for _, barrier := range []float64{4, 1, 0.4, 0.2, 0.1, 0.05} {
		for i := range shift {
			weight := 1.0
			if !domains[i].Regimes.Undecided() {
				weight = 0.01
			}
			own := inverse[i][i]
			step := (weight - float64(float64(barrier*own)*shift[i])) / float64(own*(weight+barrier))
			shift[i] += step
			copy(column, inverse[i])
			gain := step / (1 - float64(step*own))
			for j, row := range inverse {
				factor := float64(gain * column[j])
				for k, value := range column[:len(row)] {
					row[k] += float64(factor * value)
				}
			}
		}
	}
	for i := range shift {
		if shift[i] = shorten(shift[i], 4); math.IsNaN(shift[i]) {
			shift[i] = 0
		}
	}
	return shift
}
