package inputs

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine/feed"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
)

// A recording is an input in which every line has its time, between two lines of its own:
//
//	{"dxex_inputs":1,"seed":1,"params":{},"formalism":"parallel","resolution":0}
//	{"time":2.5,"port":"ask","value":41}
//	{"end":7.25}
//
// The end is null if the run ran out of events.
const (
	versionKey, endKey = "dxex_inputs", "end"
	version            = 1
)

// A Run is what else a trace depends on. Recordings hold it, so its field names stay.
type Run struct {
	Seed       uint64                     `json:"seed"`
	Params     map[string]json.RawMessage `json:"params"`
	Formalism  dxex.Formalism             `json:"formalism"`
	Resolution float64                    `json:"resolution"`
}

// Heading returns the first line of the run's recording.
func (r Run) Heading() []byte {
	text, _ := json.Marshal(r) // the parameters are JSON already
	return fmt.Appendf(nil, "{%q:%d,%s\n", versionKey, version, text[1:])
}

// Ending returns the last line of the recording of a run that ended at a time, or at Infinity for want of events.
func Ending(at core.Time) []byte {
	if at == core.Infinity {
		return fmt.Appendf(nil, "{%q:null}\n", endKey)
	}
	return fmt.Appendf(nil, "{%q:%s}\n", endKey, jsonvalue.AppendFloat(nil, at, 64))
}

// AppendLine appends a message as a line of input. Its value is JSON, or nil for none.
func AppendLine(b []byte, at core.Time, port string, value []byte) []byte {
	b = jsonvalue.AppendFloat(append(b, `{"time":`...), at, 64)
	if b = jsonvalue.AppendString(append(b, `,"port":`...), port); value != nil {
		b = append(append(b, `,"value":`...), value...)
	}
	return append(b, "}\n"...)
}

// record writes the value as it was read, so that it is read as the same message.
func record(w io.Writer, item *feed.Item) error {
	var value bytes.Buffer
	if item.Text != nil {
		_ = json.Compact(&value, item.Text) // the line was JSON
	}
	_, err := w.Write(AppendLine(nil, item.Time, item.Port, value.Bytes()))
	return err
}
