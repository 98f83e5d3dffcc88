package text

import (
	"regexp"
	"sync"
)

// Pattern compiles a regular expression when it is first used. At the start of the process,
// those for reading files would take a tenth of a short run that reads none.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
