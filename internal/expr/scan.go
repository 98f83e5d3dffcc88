package expr

import (
	"fmt"
	"go/scanner"
	"go/token"
	"strconv"
	"strings"
)

type lexeme struct {
	token token.Token
	text  string
	Span
}

// A syntaxError unwinds the parser.
type syntaxError struct {
	Span
	message string
}

func fail(at Span, format string, args ...any) { panic(syntaxError{at, fmt.Sprintf(format, args...)}) }

// A lexer splits text by Go's rules, but knows no keywords. A line end that can end a
// statement is a SEMICOLON, unless it is within brackets.
type lexer struct {
	scanner scanner.Scanner
	file    *token.File
	text    string
	bad     string
	open    int
}

func newLexer(text string) *lexer {
	x := &lexer{file: token.NewFileSet().AddFile("", -1, len(text)), text: text}
	x.scanner.Init(x.file, []byte(text), func(_ token.Position, message string) { x.bad = message }, scanner.ScanComments)
	return x
}

// batch is enough lexemes for all that people write, so that a foreign habit is named before what it leads to.
const batch = 1000

// scan appends the next lexemes. It takes no more than a batch, since the parser may refuse the rest unread.
func (x *lexer) scan(all []lexeme) []lexeme {
	for len(all) < batch {
		pos, t, literal := x.scanner.Scan()
		if literal == "" && t != token.EOF {
			literal = t.String()
		}
		from := min(x.file.Offset(pos), len(x.text))
		l := lexeme{t, literal, Span{from, min(from+len(literal), len(x.text))}}
		refuseForeign(l, x.bad)
		switch {
		case t == token.EOF:
			return append(all, l)
		case t.IsKeyword():
			l.token = token.IDENT
		case t == token.ARROW: // as in a<-1
			all = append(all, lexeme{token.LSS, "<", Span{from, from + 1}})
			l = lexeme{token.SUB, "-", Span{from + 1, from + 2}}
		case t == token.LPAREN || t == token.LBRACK:
			x.open++
		case t == token.RPAREN || t == token.RBRACK:
			x.open--
		case t == token.SEMICOLON && literal == "\n" && x.open > 0:
			continue
		}
		all = append(all, l)
		// Go ends no statement after a keyword, which here is a name like any other.
		if t.IsKeyword() && x.open == 0 && strings.HasPrefix(strings.TrimLeft(x.text[l.To:], " \t"), "\n") {
			all = append(all, lexeme{token.SEMICOLON, "\n", Span{l.To, l.To}})
		}
	}
	return all
}

// refuseForeign says what to write for the habits of other languages.
func refuseForeign(l lexeme, bad string) {
	switch {
	case l.token == token.CHAR && strings.Count(l.text, "'") == 1:
		fail(l.Span, "a prime stands only on the left of an equation: to use a rate, give it a name, as in rate: -x and x': rate")
	case l.token == token.CHAR:
		fail(l.Span, "a string goes in double quotes: write %q", strings.Trim(l.text, "'"))
	case l.token == token.COMMENT:
		fail(l.Span, "an expression has no comments: to divide whole numbers, write div(a, b)")
	case l.text == "?":
		fail(l.Span, "there is no ? operator: write cond(test, yes, no)")
	case l.text == "#":
		fail(l.Span, "here # starts no comment: put it on a line of its own, outside the text")
	case bad != "":
		fail(l.Span, "%s", bad)
	}
}

func (l lexeme) value() any {
	switch l.token {
	case token.INT:
		if len(l.text) > 1 && l.text[0] == '0' && l.text[1] <= '9' {
			fail(l.Span, "%s could be octal or decimal: leave out the 0", l.text)
		}
		n, err := strconv.ParseInt(l.text, 0, 64)
		if err != nil {
			fail(l.Span, "%s is too large for an int, which has 64 bits", l.text)
		}
		return n
	case token.FLOAT:
		f, err := strconv.ParseFloat(l.text, 64)
		if err != nil {
			fail(l.Span, "%s is too large for a float", l.text)
		}
		return f
	default:
		text, _ := strconv.Unquote(l.text) // the scanner has checked it
		return text
	}
}
