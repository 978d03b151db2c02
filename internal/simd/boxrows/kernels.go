package boxrows

func Span(r *Rows, cols [][]float64, centre, half, blur []float64) {
	spanGo(r.Mid, r.Radius, r.Noise, cols, centre, half, blur)
}
func Moments(r *Rows, cols [][]float64, step, spread []float64) {
	momentsGo(r.Mean, r.Variance, r.Mid, cols, step, spread)
}
func Dots(sums []float64, cols [][]float64, weight []float64) { dotsGo(sums, cols, weight) }
func Gram(sums []float64, cols [][]float64, weight, scratch []float64) {
	for j, col := range cols {
		scaleGo(scratch[:len(weight)], col, weight)
		dotsGo(sums[j*len(cols):], cols[:j+1], scratch[:len(weight)])
	}
}
func AbsSum(col []float64) float64                      { return absSumGo(col) }
func Envelope(r *Rows)                                  { envelopeGo(r) }
func Spectral(r *Rows)                                  { spectralGo(r) }
func Intercepts(r *Rows) (loss, undecided float64)      { return interceptsGo(r) }
func Sum(r *Rows) Totals                                { return sumGo(r) }
func Classify(kept, undecided []uint8, r *Rows) float64 { return classifyGo(kept, undecided, r) }
func Compact(dst, src []float64, marks []uint8) int     { return compactGo(dst, src, marks) }
