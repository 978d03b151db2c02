package fuzz_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/golang/geo/r1"
	"github.com/stretchr/testify/require"

	"github.com/arrange/arrange/arrangement"
	"github.com/arrange/arrange/enumerate"
)

// sweepCells lists the cells of slabs as words, and fails if one comes twice.
func sweepCells(t *testing.T, dim int, slabs []arrangement.Slab) (*arrangement.Arrangement, map[string]bool) {
	a, err := arrangement.FromSlabs(dim, slabs)
	require.NoError(t, err)
	words := map[string]bool{}
	for cell, err := range enumerate.Cells(t.Context(), a) {
		require.NoError(t, err)
		require.False(t, words[cell.String()], "%v came twice", cell)
		words[cell.String()] = true
	}
	return a, words
}

// Any dim normals (1, t, …, t^(dim−1)) are independent. Walls at t^dim ± w pass
// through one point only if that function's divided difference over dim+1 nodes is
// 0, and on whole nodes it is within (dim+1)·w of 1. So the position is general.
func FuzzSweepSlabsInGeneralPosition(f *testing.F) {
	for seed := range uint8(24) {
		f.Add(uint64(seed), seed, 5*seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64, dimension, count uint8) {
		random, dim := rand.New(rand.NewPCG(seed, 0)), 1+int(dimension%4)
		slabs := make([]arrangement.Slab, int(count)%(20-3*dim))
		nodes := random.Perm(17)
		for i := range slabs {
			node, scale := float64(nodes[i]-8), math.Ldexp(1, random.IntN(81)-40)
			power := scale
			for range dim {
				slabs[i].Normal, power = append(slabs[i].Normal, power), power*node
			}
			half := math.Ldexp(scale, -20-random.IntN(19))
			slabs[i].Range = r1.Interval{Lo: power - half, Hi: power + half}
		}
		_, words := sweepCells(t, dim, slabs)
		want := int64(0)
		for k := range int64(dim + 1) {
			want += new(big.Int).Binomial(int64(len(slabs)), k).Int64() << k
		}
		require.EqualValues(t, want, len(words))
	})
}

// sweepNumber reads a byte as a number that is likely to tie or nearly tie.
func sweepNumber(b byte) float64 {
	small := float64(int(b%8) - 3)
	return []float64{small, small, small, small / 10, small / 3, small * (1 + 0x1p-52), small * 1e11, small * 1e-160}[b/32]
}

// sweepFuzz runs a property on slabs read from bytes, a normal and two ends each.
func sweepFuzz(f *testing.F, property func(t *testing.T, dim int, slabs []arrangement.Slab, random *rand.Rand)) {
	for seed := range uint64(48) {
		random, data := rand.New(rand.NewPCG(seed, 1)), make([]byte, 12+seed)
		for i := range data {
			data[i] = byte(random.IntN([]int{96, 160, 256}[seed%3]))
		}
		f.Add(uint8(seed), data)
	}
	f.Fuzz(func(t *testing.T, dimension uint8, data []byte) {
		dim := 1 + int(dimension%4)
		var slabs []arrangement.Slab
		for ; len(data) >= dim+2 && len(slabs) < 16-2*dim; data = data[dim+2:] {
			slab := arrangement.Slab{Range: r1.IntervalFromPoint(sweepNumber(data[dim])).AddPoint(sweepNumber(data[dim+1]))}
			for _, b := range data[:dim] {
				slab.Normal = append(slab.Normal, sweepNumber(b))
			}
			if slices.ContainsFunc(slab.Normal, func(x float64) bool { return x != 0 }) {
				slabs = append(slabs, slab)
			}
		}
		property(t, dim, slabs, rand.New(rand.NewPCG(uint64(dimension), uint64(len(slabs)))))
	})
}

func FuzzSweepGivesNoMoreCellsAndNoneTwice(f *testing.F) {
	sweepFuzz(f, func(t *testing.T, dim int, slabs []arrangement.Slab, _ *rand.Rand) {
		a, words := sweepCells(t, dim, slabs)
		require.LessOrEqual(t, int64(len(words)), arrangement.MaxSlabCells(len(slabs), dim).Int64())
		counts, err := enumerate.Count(t.Context(), a, enumerate.CountOptions{Workers: 1})
		require.NoError(t, err)
		require.EqualValues(t, counts.Cells().Int64(), len(words))
	})
}

func FuzzSweepHoldsEverySampledPoint(f *testing.F) {
	sweepFuzz(f, func(t *testing.T, dim int, slabs []arrangement.Slab, random *rand.Rand) {
		a, words := sweepCells(t, dim, slabs)
		point := make([]float64, dim)
		for range 300 {
			// Points beside round numbers reach the small cells around vertices.
			spread := math.Ldexp(1, 8-random.IntN(60))
			for j := range point {
				point[j] = sweepNumber(byte(random.IntN(256))) + spread*random.NormFloat64()
			}
			signs, err := a.Locate(point)
			require.NoError(t, err)
			require.True(t, words[signs.String()] || slices.Contains(signs, arrangement.Zero), "%v at %v was not listed", signs, point)
		}
	})
}
