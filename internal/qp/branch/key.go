package branch

import "github.com/arrange/arrange/internal/qp"

// setAsideMark is a key's mark, in place of its regimes, on a coordinate whose part is solved.
const setAsideMark = 8

// key describes a node: its offset, a byte for each coordinate, and then what
// only the search needs: tooHard, and the solution on the parts set aside. The
// intervals are left out, since propagation finds them again. A root's key is empty.
func (e *explorer) key(n node) []byte {
	key := qp.AppendFloats(make([]byte, 0, len(e.domains)+24), n.offset)
	var values []float64
	for i, domain := range e.domains {
		if e.solved[i] {
			key, values = append(key, setAsideMark), append(values, e.point[i])
		} else {
			key = append(key, byte(domain.Regimes))
		}
	}
	e.work += len(key)
	return qp.AppendFloats(qp.AppendInt(key, n.tooHard), values...)
}

// readKey applies a key to the group's starting domains.
func (e *explorer) readKey(key []byte) (n node, valid bool) {
	size := e.group.Len()
	n = node{live: qp.All(size), bound: e.task.Region.Bound, share: e.task.Region.Share, tooHard: size + 1, floorSize: 2 * size}
	if len(key) == 0 {
		return n, true
	}
	in := &qp.Reader{Data: key}
	n.offset = in.Float()
	for i := range int32(size) {
		mark := in.Int(setAsideMark + 1)
		if e.solved[i] = mark == setAsideMark; !e.solved[i] && qp.Regimes(mark) != e.domains[i].Regimes {
			e.restrict(i, qp.Regimes(mark))
		}
	}
	n.tooHard = in.Int(size + 2)
	for i, solved := range e.solved {
		if solved {
			e.point[i] = in.Float()
		}
	}
	n.paid = e.group.Value(e.point)
	e.work = 0
	return n, !in.Bad && len(in.Data) == 0
}
