package ode

// A matrix is square, and is solved by its LU factors. Gonum has none for complex numbers, and for a few states its checks cost more than the work.
type matrix[T float64 | complex128] struct {
	cells  []T // row by row
	pivots []int
}

// factor replaces the cells. If the matrix is singular, solve gives numbers that are not finite.
func (m matrix[T]) factor(size func(T) float64) {
	n := len(m.pivots)
	for k := range n {
		best, greatest := k, size(m.cells[k*n+k])
		for i := k + 1; i < n; i++ {
			if s := size(m.cells[i*n+k]); s > greatest {
				best, greatest = i, s
			}
		}
		top, other := m.cells[k*n:][:n], m.cells[best*n:][:n]
		for j := range top {
			top[j], other[j] = other[j], top[j]
		}
		m.pivots[k], top[k] = best, 1/top[k]
		for i := k + 1; i < n; i++ {
			row := m.cells[i*n:][:n]
			if row[k] == 0 {
				continue
			}
			row[k] *= top[k]
			for j := k + 1; j < n; j++ {
				row[j] -= row[k] * top[j]
			}
		}
	}
}

// solve replaces the right-hand side with the solution.
func (m matrix[T]) solve(b []T) {
	n := len(m.pivots)
	for i, pivot := range m.pivots {
		b[i], b[pivot] = b[pivot], b[i]
	}
	for i := range n {
		for j, cell := range m.cells[i*n:][:i] {
			b[i] -= cell * b[j]
		}
	}
	for i := n - 1; i >= 0; i-- {
		for j := i + 1; j < n; j++ {
			b[i] -= m.cells[i*n+j] * b[j]
		}
		b[i] *= m.cells[i*n+i]
	}
}
