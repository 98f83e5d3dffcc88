//go:build race

package unchecked

// At returns &s[i].
func At[T any](s []T, i int) *T { return &s[i] }
