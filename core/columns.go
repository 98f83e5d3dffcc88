package core

import "slices"

// Columns has --output write the messages of one of the top model's outputs with a column for
// each of some fields, and not as JSON in one cell. Fields are named as traces name them.
// With none named, each field of the port's struct gets a column.
func Columns(m *Coupled, port string, fields ...string) {
	p := m.open()
	if p.Live != nil {
		m.mistake("the columns of %s cannot change during a run: call Columns when the model is built", port)
		return
	}
	if p.Fields == nil {
		p.Fields = map[string][]string{}
	}
	p.Fields[port] = slices.Clone(fields)
}
