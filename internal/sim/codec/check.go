package codec

import (
	"fmt"
	"reflect"
	"strings"
)

const remedy = "if it never changes tag it `dxex:\"shared\"`, or else give the type that holds it MarshalBinary and UnmarshalBinary"

// Check returns an error if a type has a field that can never be written. What interfaces
// and function fields hold shows only in a value.
func (o *Origin) Check(t reflect.Type) error {
	if bad, path := o.plans.of(t).refused(map[*plan]bool{}); bad != nil && path == "" {
		return fmt.Errorf("it is or holds a %v, which cannot be written", bad.typ)
	} else if bad != nil {
		return fmt.Errorf("its field %s is or holds a %v, which cannot be written: %s", strings.TrimPrefix(path, "."), bad.typ, remedy)
	}
	return nil
}

func (p *plan) refused(seen map[*plan]bool) (*op, string) {
	if p == nil || seen[p] {
		return nil, ""
	}
	seen[p] = true
	for i := range p.ops {
		o := &p.ops[i]
		if o.class != state {
			continue
		} else if o.code == outside || o.code == unwritable {
			return o, o.field
		}
		for _, inner := range []*plan{o.key, o.elem} {
			if bad, path := inner.refused(seen); bad != nil && o.code == pointer {
				return bad, o.field + path
			} else if bad != nil {
				return bad, o.field + "[]" + path
			}
		}
	}
	return nil, ""
}
