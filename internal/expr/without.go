package expr

import "math"

// Without returns a record in which some fields are zero. A float that is not finite stays, since it could fail a run.
func (r Record) Without(fields []int) Record {
	t, b := r.declared(), []byte(r)
	for _, i := range fields {
		if t.Fields[i].Type.Packed() {
			b = t.withText(sealed(b), i, "")
		} else if t.Fields[i].Type != Float || math.Abs(math.Float64frombits(wordAt(string(r), i+1))) <= 1e300 {
			setWordAt(b, i+1, 0)
		}
	}
	return Record(sealed(b))
}
