// Package pattern compiles regular expressions when they are first used. At the start of the
// process, those for reading files would take a tenth of a short run that reads none.
package pattern

import (
	"regexp"
	"sync"
)

// Lazy returns what gives the compiled expression.
func Lazy(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
