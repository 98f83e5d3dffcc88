// Package suggest words the error for a name that is not known.
package suggest

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// listed is the most names that an error lists.
const listed = 24

// Unknown says that name is no known thing of its kind, and which one may have been meant.
func Unknown(kind, name string, known []string) error {
	return fmt.Errorf("unknown %s %q%s", kind, name, Hint(name, known))
}

// Hint ends a sentence about a name that is not known. It offers only what is alike, and else lists what there is.
func Hint(name string, known []string) string {
	meant, found := likeliest(name, known)
	switch {
	case len(known) == 0:
		return ": there are none"
	case found && (len(known) == 1 || len(known) > listed):
		return fmt.Sprintf(": did you mean %q?", meant)
	case found:
		return fmt.Sprintf(": did you mean %q? (known: %s)", meant, strings.Join(known, ", "))
	case len(known) > listed:
		return fmt.Sprintf(" (known: %s and %d more)", strings.Join(known[:listed], ", "), len(known)-listed)
	}
	return fmt.Sprintf(" (known: %s)", strings.Join(known, ", "))
}

// likeliest returns the nearest of the names that a slip or an abbreviation would turn into this one.
func likeliest(name string, known []string) (meant string, found bool) {
	name, least := plain(name), math.MaxInt
	for _, k := range known {
		other := plain(k)
		edits := levenshtein.ComputeDistance(name, other)
		if edits == 2 && slices.Equal(slices.Sorted(slices.Values([]rune(name))), slices.Sorted(slices.Values([]rune(other)))) {
			edits = 1 // two letters are swapped
		}
		length := max(utf8.RuneCountInString(name), utf8.RuneCountInString(other))
		slip := edits < length && edits <= max(length/3, 1)
		if edits < least && (slip || shortens(name, other) || shortens(other, name)) {
			meant, least, found = k, edits, true
		}
	}
	return meant, found
}

// shortens reports whether a name is the start of another, or one of its words.
func shortens(short, long string) bool {
	short, long = strings.TrimLeft(short, "-"), strings.TrimLeft(long, "-") // of flags
	words := strings.FieldsFunc(long, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return len(short) >= 3 && strings.HasPrefix(long, short) || slices.Contains(words, short)
}

// Nearest returns the known name that takes the fewest edits to reach, whatever the case.
func Nearest(name string, known []string) (nearest string, edits int) {
	name, edits = plain(name), math.MaxInt
	for _, k := range known {
		if d := levenshtein.ComputeDistance(name, plain(k)); d < edits {
			nearest, edits = k, d
		}
	}
	return nearest, edits
}

// plain also cuts a name short: the cost is the product of the lengths, and no typing mistake lies further in.
func plain(s string) string { return strings.ToLower(strings.Map(narrow, s[:min(len(s), 100)])) }

// narrow undoes the full-width letters that East Asian keyboards type.
func narrow(r rune) rune {
	if r >= '！' && r <= '～' {
		return r - '！' + '!'
	}
	return r
}
