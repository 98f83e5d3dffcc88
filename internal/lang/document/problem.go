package document

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// A Place is some text in a file. Lines and columns count from 1, and columns in characters.
type Place struct {
	Doc                  *Doc
	Line, Column, Length int
}

// Site names the file and the line.
func (p Place) Site() string { return fmt.Sprintf("%s:%d", p.Doc.Path, p.Line) }

// A Problem is a mistake in a file, or something there that is probably one.
type Problem struct {
	File    string `json:"file"`
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Text    string `json:"text"`
	Message string `json:"message"`
	Warning bool   `json:"warning"`
	excerpt string
}

func (p Problem) String() string {
	severity := "error"
	if p.Warning {
		severity = "warning"
	}
	return fmt.Sprintf("%s:%d:%d: %s: %s\n%s", p.File, p.Line, p.Column, severity, printable(p.Message), p.excerpt)
}

// printable keeps a file's control characters from the terminal.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// Problems is an error that lists them.
type Problems []Problem

func (all Problems) Error() string {
	var b strings.Builder
	for _, p := range all {
		b.WriteString(p.String())
	}
	return strings.TrimSuffix(b.String(), "\n")
}

// First cuts an error that is Problems to the first of them, on one line.
func First(err error) error {
	if problems, placed := errors.AsType[Problems](err); placed {
		return fmt.Errorf("%s:%d: %s", problems[0].File, problems[0].Line, problems[0].Message)
	}
	return err
}

// Errors counts those that are no warnings.
func (all Problems) Errors() (n int) {
	for _, p := range all {
		if !p.Warning {
			n++
		}
	}
	return n
}

// maxProblems is of each severity. Past it, a list helps nobody.
const maxProblems = 200

// A Log collects problems, and keeps the first of those at one place.
type Log struct {
	problems         Problems
	seen             map[string]bool
	errors, warnings int
}

// Errorf adds an error.
func (l *Log) Errorf(at Place, format string, args ...any) {
	if l.errors++; l.errors <= maxProblems {
		l.add(at, false, fmt.Sprintf(format, args...))
	} else if l.errors == maxProblems+1 {
		l.add(at, false, "too many errors: the rest are not listed")
	}
}

// Warnf adds a warning.
func (l *Log) Warnf(at Place, format string, args ...any) {
	if l.warnings++; l.warnings <= maxProblems {
		l.add(at, true, fmt.Sprintf(format, args...))
	}
}

// Errors counts the errors that were reported, repeats too.
func (l *Log) Errors() int { return l.errors }

// Full reports whether further errors are dropped.
func (l *Log) Full() bool { return l.errors > maxProblems }

func (l *Log) add(at Place, warning bool, message string) {
	key := fmt.Sprint(at.Doc.Path, at.Line, at.Column, message)
	if l.seen[key] {
		return
	}
	if l.seen == nil {
		l.seen = map[string]bool{}
	}
	l.seen[key] = true

	const around = 60
	line := at.Doc.line(at.Line)
	from := min(max(at.Column-1, 0), len(line))
	to := min(from+max(at.Length, 1), from+around, len(line))
	left := max(from-around, 0)
	l.problems = append(l.problems, Problem{
		File: at.Doc.Path, Line: max(at.Line, 1), Column: max(at.Column, 1), Text: string(line[from:to]), Message: message, Warning: warning,
		excerpt: fmt.Sprintf("    %s\n    %s%s\n", printable(string(line[left:min(to+around, len(line))])),
			strings.Repeat(" ", from-left), strings.Repeat("^", max(to-from, 1))),
	})
}

// Problems returns all, in the order of the text.
func (l *Log) Problems() Problems {
	slices.SortStableFunc(l.problems, func(a, b Problem) int {
		return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column)
	})
	return l.problems
}

// Warnings words those that are warnings, each on a line with its place.
func (all Problems) Warnings() (lines []string) {
	for _, p := range all {
		if p.Warning {
			lines = append(lines, fmt.Sprintf("%s:%d:%d: %s", p.File, p.Line, p.Column, printable(p.Message)))
		}
	}
	return lines
}
