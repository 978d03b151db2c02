package defaults

import "math"

func scaleCorrection(n, p int) float64 {
	return 1 + 2*math.Pow(float64(p), 0.7)/math.Pow(float64(n-p), 0.75)
}

func scatterCorrection(n, d int) float64 { return 1 + 2*float64(d)/float64(n) }
