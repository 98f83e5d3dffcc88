// Package suggest words the error for a name that is not known.
package suggest

import (
	"fmt"
	"math"
	"strings"

	"github.com/agnivade/levenshtein"
)

// listed is the most names that an error lists.
const listed = 24

// Unknown says that name is no known thing of its kind, and gives the nearest that is.
func Unknown(kind, name string, known []string) error {
	if len(known) == 0 {
		return fmt.Errorf("unknown %s %q: there are none", kind, name)
	}
	nearest, _ := Nearest(name, known)
	if len(known) == 1 || len(known) > listed {
		return fmt.Errorf("unknown %s %q: did you mean %q?", kind, name, nearest)
	}
	return fmt.Errorf("unknown %s %q: did you mean %q? (known: %s)", kind, name, nearest, strings.Join(known, ", "))
}

// Nearest returns the known name that takes the fewest edits to reach, whatever the case.
func Nearest(name string, known []string) (nearest string, edits int) {
	// The cost is the product of the lengths, and no typing mistake lies further in.
	plain := func(s string) string { return strings.ToLower(strings.Map(narrow, s[:min(len(s), 100)])) }
	name, edits = plain(name), math.MaxInt
	for _, k := range known {
		if d := levenshtein.ComputeDistance(name, plain(k)); d < edits {
			nearest, edits = k, d
		}
	}
	return nearest, edits
}

// narrow undoes the full-width letters that East Asian keyboards type.
func narrow(r rune) rune {
	if r >= '！' && r <= '～' {
		return r - '！' + '!'
	}
	return r
}
