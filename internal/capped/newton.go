package capped

// newton is the scratch memory of the pattern solver for a loss that is not the
// squared. Its zero value is ready to use.
type newton struct{}

// solve implements Solver.Pattern.
func (*newton) solve(p *Problem, kept []bool, start []float64) (theta []float64, bound float64) {
	theta = make([]float64, p.D())
	copy(theta, start)
	return theta, p.TrimmedPrice(kept).Below() + p.Q.Floor
}
