package main

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func csvColumn(t *testing.T, text string, j int) (cells []string) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	require.NoError(t, err)
	for _, record := range records[1:] {
		cells = append(cells, record[j])
	}
	return cells
}

func TestPredictGivesTheFittedValuesOfRows(t *testing.T) {
	text := tableText("who,x,twice,g,ill,y", 30, func(i int) []any {
		g := pick(i == 8, "gone", pick(i%3 == 1, "b", "a"))
		x := pick(i == 8 || i == 12, "NA", strconv.Itoa(1_700_000_000+i))
		return []any{"p" + strconv.Itoa(i), x, 2 * i, g, pick(scatter(i) < float64(i), "yes", "no"), noisyLine(i)}
	})
	for _, args := range [][]string{
		{"-x", "x,twice,g"},
		{"-x", "x,g", "-keep", "20"},
		{"-x", "g,twice", "-intercept=false", "-model", "huber"},
		{"-x", "x,g", "-y", "ill", "-model", "logistic"},
	} {
		t.Run(strings.Join(args, " "), func(t *testing.T) {
			rowsPath, fitPath := filepath.Join(t.TempDir(), "rows.csv"), filepath.Join(t.TempDir(), "fit.json")
			solved := invokeWith(t.Context(), text, append(args, "-json", "-rows", rowsPath, "-")...)
			require.Zero(t, solved.code, solved.stderr)
			require.NoError(t, os.WriteFile(fitPath, []byte(solved.stdout), 0o666))
			rows, err := os.ReadFile(rowsPath)
			require.NoError(t, err)

			predicted := invokeWith(t.Context(), text, "predict", fitPath, "-")
			require.Zero(t, predicted.code, predicted.stderr)
			for j := range 3 {
				require.Len(t, csvColumn(t, predicted.stdout, j), 30)
				require.Equal(t, csvColumn(t, string(rows), j), csvColumn(t, predicted.stdout, j))
			}
		})
	}
}

// The objective is summed again from the columns of -rows and the JSON's settings.
func TestRowsAndSettingsStateTheObjective(t *testing.T) {
	text := tableText("x,y", 30, func(i int) []any { return []any{i, noisyLine(i)} })
	fit, rows := fitOf(t, text), invokeWith(t.Context(), text, "-rows", "-", "-").stdout
	sum := fit.Settings.Ridge[0] * fit.Coefficients[0] * fit.Coefficients[0]
	for i, status := range csvColumn(t, rows, 5) {
		residual, err := strconv.ParseFloat(csvColumn(t, rows, 3)[i], 64)
		require.NoError(t, err)
		price, err := strconv.ParseFloat(csvColumn(t, rows, 4)[i], 64)
		require.NoError(t, err)
		require.Equal(t, pick(residual*residual/2 > price, "trimmed", "kept"), status)
		sum += math.Min(residual*residual/2, price)
	}
	require.InEpsilon(t, *fit.Objective, sum, 1e-12)
}
