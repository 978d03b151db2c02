package indicator_test

import (
	"flag"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/arrange/arrange/internal/qp/qpgen"
	"github.com/arrange/arrange/internal/testkit"
)

var update = flag.Bool("update", false, "write testdata/signal.json again")

func TestSignalFileIsTheWorkedExample(t *testing.T) {
	_, readings := bursts()
	want, path := denoising(readings, 1, 2), testkit.Testdata(t, "signal.json")
	if *update {
		require.NoError(t, qpgen.Write(path, want))
	}
	got, err := qpgen.Read(path)
	require.NoError(t, err)
	require.Equal(t, want, got)
}
