package kernel

import "reflect"

// Weigh estimates the bytes that a Boxed envelope keeps alive.
func (k *Kind) Weigh(e *Envelope) int64 { return Weigh(k.Value(e)) }

// Weigh estimates the bytes of a value and of all that it refers to. It looks at no
// more than a few hundred values, and takes a long list to be like its start.
func Weigh(v reflect.Value) int64 {
	visits := 256
	return int64(v.Type().Size()) + weigh(v, &visits)
}

// weigh returns the bytes that v refers to.
func weigh(v reflect.Value, visits *int) (bytes int64) {
	if *visits--; *visits < 0 || IsPort(v.Type()) {
		return 0
	}
	switch t := v.Type(); v.Kind() {
	case reflect.String:
		return int64(v.Len())
	case reflect.Pointer, reflect.Interface:
		if !v.IsNil() {
			return int64(v.Elem().Type().Size()) + weigh(v.Elem(), visits)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if !Shared(t.Field(i)) {
				bytes += weigh(v.Field(i), visits)
			}
		}
	case reflect.Slice, reflect.Array, reflect.Map:
		seen := 0
		for _, element := range v.Seq2() {
			bytes += weigh(element, visits)
			if seen++; seen == 4 {
				break
			}
		}
		bytes = bytes * int64(v.Len()) / int64(max(seen, 1))
		if v.Kind() != reflect.Array {
			bytes += int64(v.Len()) * int64(t.Elem().Size())
		}
	default:
	}
	return bytes
}
