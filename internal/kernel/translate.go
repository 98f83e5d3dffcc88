package kernel

import "slices"

// A Relay translates a message and sends it on. Func is a relay[T] for the T that
// it takes.
type Relay struct{ Func any }

type relay[T any] func(c *Context, o *Outlet, r Route, rank int32, v T)

// A Translation puts its function in front of the rest of a route, which is nil
// after the last translation.
type Translation func(rest *Relay) *Relay

// Translating returns the Translation that applies f.
func Translating[S, T any](f func(S) T) Translation {
	private := KindOf[S]().Mutable
	return func(rest *Relay) *Relay {
		next := relay[T](emit[T])
		if rest != nil {
			next = rest.Func.(relay[T])
		}
		return &Relay{relay[S](func(c *Context, o *Outlet, r Route, rank int32, v S) {
			if private {
				// The other branches of a fan-out must not see what f changes.
				v = DeepCopy(v)
			}
			next(c, o, r, rank, f(v))
		})}
	}
}

// Compose puts translations, from the source on, in front of the end of a route.
func Compose(translations []Translation, end *Relay) *Relay {
	for _, translate := range slices.Backward(translations) {
		end = translate(end)
	}
	return end
}

// Applying returns f for messages whose type the caller does not know.
func Applying[S, T any](f func(S) T) func(any) any {
	private := KindOf[S]().Mutable
	return func(message any) any {
		v, _ := message.(S) // a nil interface has no type
		if private {
			v = DeepCopy(v)
		}
		return f(v)
	}
}
