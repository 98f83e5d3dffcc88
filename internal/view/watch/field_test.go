package watch

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFieldAgreesWithTheLibrary(t *testing.T) {
	for _, value := range []string{
		`{"a":1,"b":{"a":2,"c":[3,{"c":4}]},"c":"x\",\"a\":5}\\"}`, `{ "b" : [ ] , "a" : null }`, `{"a":1,"a":2}`, `{"\u0061":1,"b":2}`, `{"":1,"a:b":2}`, `{}`, `[{"a":1}]`, `"a"`, ``,
	} {
		for _, name := range []string{"a", "b", "c", "", "a:b"} {
			assert.Equal(t, string(object([]byte(value))[name]), string(field([]byte(value), name)), "%s of %s", name, value)
		}
	}
}
