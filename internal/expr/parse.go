package expr

import (
	"go/token"
	"strings"
)

// MaxHeight is how deep an expression may be, counting each operator of a chain.
const MaxHeight = 1000

type parser struct {
	lexer *lexer
	rest  []lexeme // has two or more, or ends in EOF
	depth int
}

func newParser(text string) *parser {
	x := newLexer(text)
	return &parser{lexer: x, rest: x.scan(nil)}
}

func (p *parser) next() lexeme {
	l := p.rest[0]
	if l.token != token.EOF {
		if p.rest = p.rest[1:]; len(p.rest) == 1 && p.rest[0].token != token.EOF {
			p.rest = p.lexer.scan(p.rest)
		}
	}
	return l
}

func (p *parser) take(t token.Token) bool {
	found := p.rest[0].token == t
	if found {
		p.next()
	}
	return found
}

func (p *parser) expect(t token.Token, wanted string) lexeme {
	if p.rest[0].token != t {
		p.unexpected(wanted)
	}
	return p.next()
}

var instead = map[string]string{
	"and": "write &&", "or": "write ||", "not": "write !", "mod": "write %", "if": "write cond(test, yes, no)",
	"{": "a record is written Type(field = value)", "=": "to compare, write ==", ":=": "write =", "==": "to set a variable, write =",
}

func (p *parser) unexpected(wanted string) {
	switch l := p.rest[0]; {
	case l.token == token.EOF || l.text == "\n":
		fail(l.Span, "%s is missing at the end", wanted)
	case instead[l.text] != "":
		fail(l.Span, "unexpected %s: %s", l.text, instead[l.text])
	default:
		fail(l.Span, "unexpected %s: %s should come here", l.text, wanted)
	}
}

func node(op string, at Span, args ...*Expr) *Expr {
	e := &Expr{Op: op, Span: at, Args: args}
	for _, a := range args {
		e.height = max(e.height, a.height+1)
	}
	if e.height > MaxHeight {
		fail(at, "the expression is more than %d levels deep", MaxHeight)
	}
	return e
}

func parseExpression(text string) *Expr {
	// One value may be spread over lines in any way.
	p := newParser(strings.ReplaceAll(text, "\n", " "))
	e := p.binary(1)
	if p.rest[0].text == "\n" {
		p.next()
	}
	p.expect(token.EOF, "an operator")
	return e
}

func parseStatements(text string) (all []*Expr) {
	for p := newParser(text); !p.take(token.EOF); {
		if p.take(token.SEMICOLON) {
			continue
		}
		if all = append(all, p.statement()); p.rest[0].token != token.EOF {
			p.expect(token.SEMICOLON, "a ; or a new line")
		}
	}
	return all
}

func (p *parser) statement() *Expr {
	target := p.operand()
	var value *Expr
	switch l := p.rest[0]; {
	case p.take(token.ASSIGN):
		value = p.binary(1)
	case l.token >= token.ADD_ASSIGN && l.token <= token.REM_ASSIGN:
		p.next()
		by := p.binary(1)
		value = node(l.text[:1], Span{target.From, by.To}, target, by)
	case p.take(token.INC) || p.take(token.DEC):
		value = node(l.text[:1], Span{target.From, l.To}, target, &Expr{Op: Literal, Value: int64(1), Span: l.Span})
	case target.Op == call:
		return target
	case target.Name == "if":
		fail(target.Span, "there is no if statement: write cond(test, yes, no), or give each case a transition with its own when")
	default:
		p.unexpected("=")
	}
	return node(Assign, Span{target.From, value.To}, target, value)
}

func (p *parser) binary(least int) *Expr {
	left := p.unary()
	for p.rest[0].token.Precedence() >= least {
		op := p.next()
		if op.token == token.MUL && p.rest[0].token == token.MUL {
			fail(Span{op.From, op.To + 1}, "there is no ** operator: write pow(x, y)")
		}
		right := p.binary(op.token.Precedence() + 1)
		left = node(op.text, Span{left.From, right.To}, left, right)
	}
	return left
}

func (p *parser) unary() *Expr {
	l := p.rest[0]
	if p.depth++; p.depth > MaxHeight {
		fail(l.Span, "the expression is more than %d levels deep", MaxHeight)
	}
	defer func() { p.depth-- }()
	switch {
	case p.take(token.SUB):
		x := p.unary()
		return node(Negate, Span{l.From, x.To}, x)
	case p.take(token.NOT):
		x := p.unary()
		return node("!", Span{l.From, x.To}, x)
	case p.take(token.ADD):
		return p.unary()
	case l.text == "not" && (p.rest[1].token == token.IDENT || p.rest[1].token == token.LPAREN):
		p.unexpected("")
	}
	return p.operand()
}

func (p *parser) operand() *Expr {
	e := p.primary()
	for {
		switch {
		case p.take(token.LBRACK):
			index := p.binary(1)
			e = node(Index, Span{e.From, p.expect(token.RBRACK, "a ]").To}, e, index)
		case p.take(token.PERIOD):
			name := p.expect(token.IDENT, "a name")
			e = node(selector, Span{e.From, name.To}, e)
			e.Name = name.text
		default:
			return e
		}
	}
}

func (p *parser) primary() *Expr {
	switch l := p.rest[0]; {
	case p.take(token.INT) || p.take(token.FLOAT) || p.take(token.STRING):
		return &Expr{Op: Literal, Value: l.value(), Span: l.Span}
	case p.take(token.LPAREN):
		e := p.binary(1)
		p.expect(token.RPAREN, "a )")
		return e
	case p.take(token.LBRACK):
		elements := p.arguments(token.RBRACK)
		return node(List, Span{l.From, p.expect(token.RBRACK, "a ]").To}, elements...)
	}
	name := p.expect(token.IDENT, "a value")
	if !p.take(token.LPAREN) {
		return &Expr{Op: Name, Name: name.text, Span: name.Span}
	}
	args := p.arguments(token.RPAREN)
	e := node(call, Span{name.From, p.expect(token.RPAREN, "a )").To}, args...)
	e.Name = name.text
	return e
}

// arguments reads up to a closing bracket. One that is written name = value is a Gives.
func (p *parser) arguments(end token.Token) (args []*Expr) {
	for more := p.rest[0].token != end; more; more = p.take(token.COMMA) && p.rest[0].token != end {
		name := p.rest[0]
		if name.token != token.IDENT || p.rest[1].token != token.ASSIGN && p.rest[1].token != token.COLON {
			args = append(args, p.binary(1))
			continue
		}
		p.next()
		if sign := p.next(); sign.token == token.COLON {
			fail(sign.Span, "a field is given its value with =, as in %s = 1", name.text)
		}
		value := p.binary(1)
		args = append(args, node(Gives, Span{name.From, value.To}, value))
		args[len(args)-1].Name = name.text
	}
	return args
}
