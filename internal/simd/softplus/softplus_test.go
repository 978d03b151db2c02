package softplus

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEvalMatchesItsTwinBitForBit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	special := []float64{0, math.Copysign(0, -1), Flush, -Flush, 700.0001, 1e300, -1e300, math.Inf(1), math.Inf(-1), 5e-324}
	for n := range 200 {
		guarded := func() []float64 { return slices.Repeat([]float64{math.NaN()}, n+8) }
		points, got := guarded()[4:4+n], [3][]float64{guarded(), guarded(), guarded()}
		for i := range points {
			points[i] = random.NormFloat64() * math.Pow(10, 6*random.Float64()-3)
			if random.IntN(10) == 0 {
				points[i] = special[random.IntN(len(special))]
			}
		}
		Eval(points, got[0][4:], got[1][4:], got[2][4:])
		want := [3][]float64{guarded(), guarded(), guarded()}
		for i, point := range points {
			want[0][4+i], want[1][4+i], want[2][4+i] = At(point)
		}
		for k := range want {
			require.True(t, slices.EqualFunc(want[k], got[k], func(a, b float64) bool {
				return math.Float64bits(a) == math.Float64bits(b)
			}), "derivative %d at %v", k, points)
		}
	}
}
