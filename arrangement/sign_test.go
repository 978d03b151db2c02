package arrangement

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/golang/geo/r3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Each line ax + by = c is tried against a point (x, y), with golang/geo's exact
// vectors as the oracle.
func TestSignsAreExactAndTheFilterSeldomFails(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	normal := random.NormFloat64
	wide := func() float64 { return math.Ldexp(normal(), random.IntN(2000)-1000) }
	tiny := func() float64 { return math.Ldexp(normal(), -1074+random.IntN(60)) }
	small := func() float64 { return float64(1 + random.IntN(9)) }
	for _, c := range []struct {
		name        string
		draw        func() float64
		offset      func(through float64) float64
		least, most float64 // the share of the cases that the filter cannot decide
	}{
		{"random", normal, func(float64) float64 { return normal() }, 0, 0},
		{"1e-12 off", normal, func(c float64) float64 { return c + 1e-12 }, 0, 0.001},
		{"a few ulps off", normal, func(c float64) float64 { return c * (1 + 0x1p-48*normal()) }, 0.3, 0.9},
		{"rounded onto the line", normal, func(c float64) float64 { return c }, 1, 1},
		{"on the line", small, func(c float64) float64 { return c }, 1, 1},
		{"all exponents", wide, func(float64) float64 { return wide() }, 0, 0.1},
		{"subnormal", tiny, func(float64) float64 { return 0 }, 0, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			const trials = 3000
			undecided := 0
			for range trials {
				a, b, x, y := c.draw(), c.draw(), c.draw(), c.draw()
				offset := c.offset(a*x + b*y)
				if a == 0 && b == 0 {
					continue
				}
				line, err := FromFloats(2, [][]float64{{a, b, offset}})
				require.NoError(t, err)
				signs, err := line.Locate([]float64{x, y})
				require.NoError(t, err)
				want := r3.NewPreciseVector(a, b, offset).Dot(r3.NewPreciseVector(x, y, -1)).Sign()
				require.Equal(t, Signs{Sign(want)}, signs, "%x %x %x at %x %x", a, b, offset, x, y)

				point := homogeneous([]*big.Rat{new(big.Rat).SetFloat64(x), new(big.Rat).SetFloat64(y)})
				if triageDotSign(line.hyperplanes[0].rounded, point.rounded) == Zero {
					undecided++
				}
			}
			share := float64(undecided) / trials
			t.Logf("the filter fails on %.2f%%", 100*share)
			assert.GreaterOrEqual(t, share, c.least)
			assert.LessOrEqual(t, share, c.most)
		})
	}
}
