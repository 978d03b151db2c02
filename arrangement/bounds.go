package arrangement

import "math/big"

// MaxCells returns Σₖ₌₀..dim C(n,k), the most cells that n hyperplanes make in
// ℝ^dim. Hyperplanes in general position reach it.
func MaxCells(n, dim int) *big.Int { return binomialSum(n, dim, 1) }

// MaxSlabCells returns Σₖ₌₀..dim 2ᵏ C(n,k), the most cells that the walls of n
// slabs make in ℝ^dim. Slabs in general position reach it.
func MaxSlabCells(n, dim int) *big.Int { return binomialSum(n, dim, 2) }

// binomialSum returns Σₖ₌₀..dim baseᵏ C(n,k).
func binomialSum(n, dim int, base int64) *big.Int {
	sum, term := big.NewInt(1), big.NewInt(1)
	for k := 1; k <= min(n, dim); k++ {
		term.Mul(term, big.NewInt(int64(n-k+1)))
		term.Mul(term, big.NewInt(base))
		sum.Add(sum, term.Quo(term, big.NewInt(int64(k))))
	}
	return sum
}
