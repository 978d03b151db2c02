package fuzz_test

import (
	"fmt"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/arrange/arrange/arrangement"
	"github.com/arrange/arrange/enumerate"
)

// cellsCase is a small integer arrangement. Its few values make it degenerate.
type cellsCase struct {
	dim  int
	rows [][]int64
}

// cellsFuzz runs a property on arrangements made from the fuzzer's bytes.
func cellsFuzz(f *testing.F, property func(t *testing.T, c cellsCase, random *rand.Rand)) {
	random, seeds := rand.New(rand.NewPCG(7, 7)), 150
	if testing.Short() {
		seeds = 15
	}
	for range seeds {
		entries := make([]byte, random.IntN(50))
		for k := range entries {
			entries[k] = byte(random.Uint32())
		}
		f.Add(byte(random.Uint32()), entries, random.Uint64())
	}
	f.Fuzz(func(t *testing.T, shape byte, entries []byte, seed uint64) {
		c, reach := cellsCase{dim: 1 + int(shape%5)}, []int64{1, 1, 2, 9}[shape/5%4]
		for chunk := range slices.Chunk(entries, c.dim+1) {
			row := make([]int64, c.dim+1)
			for j, entry := range chunk {
				row[j] = (int64(entry)+reach)%(2*reach+1) - reach
			}
			if len(c.rows) < 9 && slices.ContainsFunc(row[:c.dim], func(entry int64) bool { return entry != 0 }) {
				c.rows = append(c.rows, row)
			}
		}
		property(t, c, rand.New(rand.NewPCG(seed, 0)))
	})
}

func (c cellsCase) count(t *testing.T) (*arrangement.Arrangement, enumerate.Counts) {
	a, err := arrangement.FromInts(c.dim, c.rows)
	require.NoError(t, err)
	counts, err := enumerate.Count(t.Context(), a, enumerate.CountOptions{Workers: 2})
	require.NoError(t, err)
	return a, counts
}

// cells returns the count, once the listing has agreed with it.
func (c cellsCase) cells(t *testing.T) int {
	a, counts := c.count(t)
	seen, bounded := map[string]bool{}, 0
	for cell, err := range enumerate.Cells(t.Context(), a) {
		require.NoError(t, err)
		require.False(t, seen[cell.String()])
		if seen[cell.String()] = true; cell.Bounded() {
			bounded++
		}
	}
	require.EqualValues(t, counts.Cells().Int64(), len(seen))
	require.EqualValues(t, counts.Bounded().Int64(), bounded)
	return len(seen)
}

// rank returns the rank of the first columns of the rows in a subset.
func (c cellsCase) rank(subset uint, columns int) (rank int) {
	var rows [][]*big.Int
	for i, row := range c.rows {
		if subset>>i&1 == 1 {
			rows = append(rows, nil)
			for _, entry := range row {
				rows[len(rows)-1] = append(rows[len(rows)-1], big.NewInt(entry))
			}
		}
	}
	for j := range columns {
		at := slices.IndexFunc(rows, func(row []*big.Int) bool { return row[j].Sign() != 0 })
		if at < 0 {
			continue
		}
		pivot := rows[at]
		rows, rank = slices.Delete(rows, at, at+1), rank+1
		for _, row := range rows {
			for k := columns - 1; k >= j; k-- {
				row[k].Sub(new(big.Int).Mul(row[k], pivot[j]), new(big.Int).Mul(row[j], pivot[k]))
			}
		}
	}
	return rank
}

// Whitney's theorem: χ(t) = Σ (−1)^|S| t^(dim − rank S) over the subsets that meet.
func FuzzCellsEqualWhitneysSum(f *testing.F) {
	cellsFuzz(f, func(t *testing.T, c cellsCase, _ *rand.Rand) {
		polynomial, cells := make([]int, c.dim+1), 0
		for subset := range uint(1) << len(c.rows) {
			if rank := c.rank(subset, c.dim); rank == c.rank(subset, c.dim+1) {
				polynomial[c.dim-rank] += 1 - 2*(bits.OnesCount(subset)%2)
				cells += 1 - 2*((bits.OnesCount(subset)+rank)%2)
			}
		}
		_, counts := c.count(t)
		require.Equal(t, fmt.Sprint(polynomial), fmt.Sprint(counts.Characteristic()))
		require.Equal(t, cells, c.cells(t))
		require.LessOrEqual(t, int64(cells), arrangement.MaxCells(len(c.rows), c.dim).Int64())
	})
}

func FuzzCellsDeletionAndRestrictionAddUp(f *testing.F) {
	cellsFuzz(f, func(t *testing.T, c cellsCase, random *rand.Rand) {
		if len(c.rows) == 0 {
			return
		}
		nonZero := func(entry int64) bool { return entry != 0 }
		h := c.rows[random.IntN(len(c.rows))]
		pivot := slices.IndexFunc(h, nonZero)
		deleted, restricted := cellsCase{dim: c.dim}, cellsCase{dim: c.dim - 1}
		for _, row := range c.rows {
			var on []int64
			for j := range row {
				if j != pivot {
					on = append(on, h[pivot]*row[j]-row[pivot]*h[j])
				}
			}
			if slices.ContainsFunc(on, nonZero) { // it is no copy of h
				deleted.rows = append(deleted.rows, row)
			}
			if slices.ContainsFunc(on[:c.dim-1], nonZero) {
				restricted.rows = append(restricted.rows, on)
			}
		}
		require.Equal(t, c.cells(t), deleted.cells(t)+restricted.cells(t))
	})
}

// disguised reorders and scales the rows, and changes the coordinates and the
// origin. Entries grow to at most 9·(2¹² + 1)⁴·2⁸, and often leave machine arithmetic.
func (c cellsCase) disguised(random *rand.Rand) cellsCase {
	other := cellsCase{dim: c.dim}
	for _, i := range random.Perm(len(c.rows)) {
		row, factor := slices.Clone(c.rows[i]), (1+random.Int64N(256))*(2*random.Int64N(2)-1)
		for j := range row {
			row[j] *= factor
		}
		other.rows = append(other.rows, row)
	}
	for range 4 { // a column added to itself is stretched
		from, to, factor := random.IntN(c.dim), random.IntN(c.dim+1), 1+random.Int64N(1<<random.IntN(13))
		for _, row := range other.rows {
			row[to] += factor * row[from]
		}
	}
	return other
}

func FuzzCellsDoNotDependOnCoordinates(f *testing.F) {
	cellsFuzz(f, func(t *testing.T, c cellsCase, random *rand.Rand) {
		other := c.disguised(random)
		_, want := c.count(t)
		_, got := other.count(t)
		require.Equal(t, fmt.Sprint(want.Whitney), fmt.Sprint(got.Whitney))
		require.EqualValues(t, want.Cells().Int64(), other.cells(t))
	})
}

func FuzzCellsHoldTheirPoints(f *testing.F) {
	cellsFuzz(f, func(t *testing.T, c cellsCase, random *rand.Rand) {
		if random.IntN(2) == 0 {
			c = c.disguised(random)
		}
		a, _ := c.count(t)
		for cell, err := range enumerate.Cells(t.Context(), a) {
			require.NoError(t, err)
			signs, err := a.LocateRat(cell.Point())
			require.NoError(t, err)
			require.Equal(t, cell.String(), signs.String())
			require.NotContains(t, signs, arrangement.Zero)
		}
	})
}
