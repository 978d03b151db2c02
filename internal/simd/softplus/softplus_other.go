//go:build !amd64 || purego

package softplus

func evalAVX2(_, _, _, _ []float64) { panic("softplus: no vector kernel in this build") }
