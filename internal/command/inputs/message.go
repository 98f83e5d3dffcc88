package inputs

import (
	"errors"
	"reflect"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/qss"
)

func (hooks) Decode(port *kernel.Port, text []byte) (any, error) {
	t, name := port.Kind.Type, "the value for "+port.Name()
	if text == nil && t.Size() == 0 {
		return reflect.Zero(t).Interface(), nil
	} else if text == nil {
		return nil, errors.New("it has no value: write it as " + example)
	}
	parsed, _ := jsonvalue.Parse(text) // the line was JSON
	if blank := port.Owner.Coupled.Blanks[port.Name()]; blank != nil {
		return readRecord(name, parsed, expr.TypeOf(blank).Record())
	} else if t == reflect.TypeFor[qss.Signal]() {
		return readSignal(name, parsed)
	}
	return jsonvalue.Read(name, parsed, t)
}

func readRecord(name string, parsed any, t *expr.RecordType) (any, error) {
	values := make([]any, len(t.Fields))
	err := jsonvalue.Members(name, parsed, t.FieldNames(), func(i int, name string, parsed any) (err error) {
		values[i], err = jsonvalue.Read(name, parsed, reflect.TypeOf(t.Fields[i].Type.Zero()))
		return err
	})
	if err != nil {
		return nil, err
	}
	return t.New(values), nil
}

// readSignal takes a number for a signal that stays at it.
func readSignal(name string, parsed any) (any, error) {
	whole := parsed
	if _, ok := parsed.(map[string]any); !ok {
		whole = map[string]any{"value": parsed}
	}
	message, err := jsonvalue.Read(name, whole, reflect.TypeFor[qss.Signal]())
	if s, _ := message.(qss.Signal); err != nil || s.At(0)*0 != 0 {
		return nil, jsonvalue.Mismatch(name, parsed, `a finite number, or a signal such as {"value": 1, "terms": [0.5, 0, 0]}`)
	}
	return message, nil
}
