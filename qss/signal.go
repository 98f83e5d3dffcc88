// Package qss is for continuous quantities.
package qss

// A Signal is a polynomial.
type Signal [3]float64
