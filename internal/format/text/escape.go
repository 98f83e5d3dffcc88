package text

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Escape writes each control character, but those to keep, as JSON would: ESC is \u001b.
// So a terminal or a viewer shows it, and does not obey it.
func Escape(s, keep string) string {
	obeyed := func(r rune) bool { return unicode.IsControl(r) && !strings.ContainsRune(keep, r) }
	var b strings.Builder
	for {
		i := strings.IndexFunc(s, obeyed)
		if i < 0 {
			return b.String() + s
		}
		r, size := utf8.DecodeRuneInString(s[i:])
		fmt.Fprintf(&b, `%s\u%04x`, s[:i], r)
		s = s[i+size:]
	}
}

// Brief keeps a model's text to one line of at most so many characters, which any format can hold. It keeps the end.
func Brief(s string, most int) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, s))
	if len(runes) > most {
		return "…" + string(runes[len(runes)-most+1:])
	}
	return string(runes)
}
