package gogen

import (
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A namespace hands out Go names, each once.
type namespace struct {
	taken map[string]bool
	tried map[string]int // how many numbers, after each base
}

func newNamespace(taken ...string) *namespace {
	n := &namespace{map[string]bool{}, map[string]int{}}
	for _, name := range taken {
		n.taken[name] = true
	}
	return n
}

// camel joins the words of a text, each with a capital.
func camel(text string) []rune {
	var name []rune
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		letters := []rune(word)
		name = append(append(name, unicode.ToUpper(letters[0])), letters[1:]...)
	}
	if len(name) == 0 || !unicode.IsUpper(name[0]) {
		name = append([]rune{'X'}, name...)
	}
	return name
}

func (n *namespace) exported(text string) string { return n.unique(string(camel(text))) }

func (n *namespace) local(text string) string {
	letters := camel(text)
	letters[0] = unicode.ToLower(letters[0])
	name := string(letters)
	if token.IsKeyword(name) || types.Universe.Lookup(name) != nil || helpers()[name] != "" || slices.Contains(inUse, name) {
		name += "Value"
	}
	return n.unique(name)
}

// inUse are the names that generated code has for itself.
var inUse = []string{
	"a", "c", "m", "p", "name", "entered", "chosen", "core", "blocks", "qss", "errors", "fmt", "math", "rand",
	"changed", "cell", "cells", "grid", "slices", "err", "ode", "fmu",
}

func (n *namespace) unique(base string) string {
	name := base
	for ; n.taken[name]; n.tried[base]++ {
		name = base + strconv.Itoa(n.tried[base]+2)
	}
	n.taken[name] = true
	return name
}
