package arrangement_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/golang/geo/r1"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/arrange/arrange/arrangement"
)

func TestBadRowsAreNamed(t *testing.T) {
	good := []float64{1, 2, 3}
	for _, c := range []struct {
		row  []float64
		want error
	}{
		{[]float64{0, 0, 1}, arrangement.ErrZeroNormal},
		{[]float64{0, 0, 0}, arrangement.ErrZeroNormal},
		{[]float64{1, 2}, arrangement.ErrDimension},
		{nil, arrangement.ErrDimension},
		{[]float64{1, math.NaN(), 0}, arrangement.ErrNotFinite},
		{[]float64{1, 1, math.Inf(1)}, arrangement.ErrNotFinite},
	} {
		_, err := arrangement.FromFloats(2, [][]float64{good, c.row})
		require.ErrorIs(t, err, c.want)
		var row *arrangement.RowError
		require.ErrorAs(t, err, &row)
		assert.Equal(t, 1, row.Row)
	}
	_, err := arrangement.FromRats(1, [][]*big.Rat{{nil, nil}})
	assert.ErrorIs(t, err, arrangement.ErrNotFinite)
	_, err = arrangement.New(1, arrangement.Hyperplane{})
	assert.ErrorIs(t, err, arrangement.ErrDimension)
	_, err = arrangement.New(-1)
	assert.ErrorIs(t, err, arrangement.ErrDimension)
	_, err = arrangement.FromSlabs(1, []arrangement.Slab{{Normal: []float64{1}}, {Normal: []float64{0}}})
	assert.ErrorContains(t, err, "row 1: the normal is zero")
	_, err = arrangement.FromSlabs(1, []arrangement.Slab{{Normal: []float64{1}, Range: r1.EmptyInterval()}})
	assert.ErrorContains(t, err, "row 0: the slab's range is empty")
}

func TestBadPointsAreRefused(t *testing.T) {
	a, err := arrangement.FromInts(1, [][]int64{{1, 0}})
	require.NoError(t, err)
	_, err = a.Locate([]float64{1, 2})
	assert.ErrorIs(t, err, arrangement.ErrDimension)
	_, err = a.Locate([]float64{math.NaN()})
	assert.ErrorIs(t, err, arrangement.ErrNotFinite)
	_, err = a.LocateRat([]*big.Rat{nil})
	assert.ErrorIs(t, err, arrangement.ErrNotFinite)
}

func TestLowestTermsKeepTheSides(t *testing.T) {
	a, err := arrangement.FromInts(2, [][]int64{{2, 4, 6}, {-3, -6, -9}, {math.MinInt64, 0, 0}})
	require.NoError(t, err)
	hyperplanes := a.Hyperplanes()
	hyperplanes[0].Coefficients()[0].SetInt64(7) // a copy
	assert.Equal(t, "1,2,3", hyperplanes[0].String())
	assert.Equal(t, "-1,-2,-3", hyperplanes[1].String())
	assert.Equal(t, "-1,0,0", hyperplanes[2].String())
	signs, err := a.Locate([]float64{0, 0})
	require.NoError(t, err)
	assert.Equal(t, "-+0", signs.String())
}

func TestCellBounds(t *testing.T) {
	for n, lazyCaterer := range []int64{1, 2, 4, 7, 11, 16} {
		assert.Equal(t, lazyCaterer, arrangement.MaxCells(n, 2).Int64())
	}
	assert.Equal(t, new(big.Int).Lsh(big.NewInt(1), 100), arrangement.MaxCells(100, 200))
	assert.Equal(t, int64(27), arrangement.MaxSlabCells(3, 3).Int64())
	assert.Equal(t, int64(1+2*10+4*45), arrangement.MaxSlabCells(10, 2).Int64())
}
