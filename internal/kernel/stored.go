package kernel

import "unsafe"

// This file has the forms in which a checkpoint holds what only generic code can make. It
// stores the names of the types In, Outlet, TokenOf and Translator, which therefore must stay.

// A Token is a value whose type stands for a Kind.
type Token interface{ Kind() *Kind }

// TokenOf is the Token of T's kind.
type TokenOf[T any] struct{}

// Kind implements Token.
func (TokenOf[T]) Kind() *Kind { return KindOf[T]() }

func (typedAs[T]) token() Token { return TokenOf[T]{} }

// Token returns the kind's.
func (k *Kind) Token() Token { return k.token() }

// A Function is a coupling's translation.
type Function interface {
	forms() (translate Translation, apply func(any) any, isNil bool)
}

// Translator is the Function from S to T.
type Translator[S, T any] func(S) T

func (f Translator[S, T]) forms() (Translation, func(any) any, bool) {
	return Translating(f), Applying(f), f == nil
}

// SetFunction gives a coupling its translation.
func (s *Spec) SetFunction(f Function) {
	s.Function = f
	s.Translate, s.Apply, s.Untranslated = f.forms()
}

// A BarePort is an *Outlet or an *In.
type BarePort interface {
	Declared() *Port
	// Show shows it to a visitor.
	Show(name *string, v PortVisitor)
}

// Show implements BarePort.
func (o *Outlet) Show(name *string, v PortVisitor) { v.Output(name, o) }

// Show implements BarePort.
func (in *In[T]) Show(name *string, v PortVisitor) { v.Input(name, &in.Inlet, KindOf[T]()) }

func (typedAs[T]) bare(in *Inlet) BarePort { return (*In[T])(unsafe.Pointer(in)) }

// Bare returns the In that a bound inlet is part of.
func (in *Inlet) Bare() BarePort { return in.Port.Kind.bare(in) }
