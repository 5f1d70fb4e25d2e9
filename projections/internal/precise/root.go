package precise

// Root returns the nth root of a positive number of any size, for a small n.
func Root(x Real, n int64) Real {
	// Newton's method. It starts at or above the root, and falls until the digits run out.
	count := Int(n)
	root := x.Sub(One).Quo(count).Add(One)
	for {
		quotient := fromDecimal(apply(carried.Quo, x.decimal(), power(root.decimal(), n-1)))
		next := root.Mul(Int(n - 1)).Add(quotient).Quo(count)
		if next.Cmp(root) >= 0 {
			return root
		}
		root = next
	}
}
