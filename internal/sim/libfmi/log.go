package libfmi

import (
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/format/fmi"
	texts "github.com/dxex-sim/dxex/internal/format/text"
)

// A Message is one that a unit has logged.
type Message struct {
	Text string
	// Serious says that it is a warning or worse.
	Serious bool
}

// instances has them by the numbers that their units pass to the logger.
var (
	instances sync.Map
	lastID    atomic.Uint64
)

// mostMessages bounds what one step can log.
const mostMessages = 10_000

func log3(id, status uintptr, _, message *byte) uintptr {
	if in, known := instances.Load(id); known {
		in.(*Instance).add(status, text(message))
	}
	return 0
}

func log2(id, status uintptr, format *byte, args arguments) {
	if in, known := instances.Load(id); known {
		in.(*Instance).add(status, in.(*Instance).withNames(args.format(text(format))))
	}
}

func (in *Instance) add(status uintptr, message string) {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	if len(in.log) == mostMessages { // the last are those that explain an error
		in.log = slices.Delete(in.log, 0, mostMessages/2)
		in.log[0] = Message{"some of the unit's messages are left out, since it gave too many in one step", true}
	}
	in.log = append(in.log, Message{strings.TrimSpace(texts.Repair(message)), int32(status) != ok})
}

// Messages returns those since it was last called.
func (in *Instance) Messages() (log []Message) {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	log, in.log = in.log, nil
	return log
}

// complaints takes the last messages for the end of an error: the serious ones, if there are any.
func (in *Instance) complaints() string {
	log := in.Messages()
	if slices.ContainsFunc(log, func(m Message) bool { return m.Serious }) {
		log = slices.DeleteFunc(log, func(m Message) bool { return !m.Serious })
	} else if len(log) == 0 {
		return ", and the unit logged no reason: it may with log: true"
	}
	var said []string
	for _, m := range log[max(len(log)-5, 0):] {
		said = append(said, m.Text)
	}
	return ": " + strings.Join(said, "; ")
}

var (
	reference  = texts.Pattern(`##|#[ribs]\d+#`)
	conversion = texts.Pattern(`%([-+ #0]*)(\*|\d{0,3})(\.\*|\.\d{0,3})?(hh|h|ll|l|z|j|t)?([diuxXocspeEfFgG%])`)
)

// withNames replaces each #r12# of FMI 2 with the name of that variable.
func (l *library) withNames(message string) string {
	return reference().ReplaceAllStringFunc(message, func(found string) string {
		if found == "##" {
			return "#"
		}
		t := map[byte]fmi.Type{'r': fmi.Float64, 'i': fmi.Int32, 'b': fmi.Boolean, 's': fmi.String}[found[1]]
		for _, v := range l.Variables {
			if v.Type == t && strconv.FormatUint(uint64(v.Reference), 10) == found[2:len(found)-1] {
				return v.Name
			}
		}
		return found
	})
}

// arguments has what may be those of a printf. Floats come from the words once their registers are used up.
type arguments struct {
	words  []uintptr
	floats []float64
}

// format leaves a conversion as it is where it has no argument for it.
func (a *arguments) format(format string) string {
	return conversion().ReplaceAllStringFunc(format, func(found string) (written string) {
		// A unit may pass a finished text that has a % in it, so an argument can be anything.
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		defer func() {
			if recover() != nil {
				written = found
			}
		}()
		return a.convert(conversion().FindStringSubmatch(found))
	})
}

func (a *arguments) word() (word uintptr) {
	word, a.words = a.words[0], a.words[1:]
	return word
}

func (a *arguments) convert(parts []string) string {
	layout, size, verb := "%"+parts[1]+parts[2]+parts[3], parts[4], parts[5]
	for strings.Contains(layout, "*") {
		layout = strings.Replace(layout, "*", strconv.Itoa(int(min(max(int32(a.word()), 0), 999))), 1)
	}
	long := size != "" && size[0] != 'h'
	switch verb {
	case "%":
		return "%"
	case "s":
		start := a.word()
		if start < 1<<12 { // which Go would not let a pointer hold
			return parts[0]
		}
		return fmt.Sprintf(layout+"s", text(*(**byte)(unsafe.Pointer(&start))))
	case "c":
		return fmt.Sprintf(layout+"c", byte(a.word()))
	case "p":
		return fmt.Sprintf("%#x", a.word())
	case "d", "i":
		if long {
			return fmt.Sprintf(layout+"d", int64(a.word()))
		}
		return fmt.Sprintf(layout+"d", int32(a.word()))
	case "u", "x", "X", "o":
		if layout += strings.Replace(verb, "u", "d", 1); long {
			return fmt.Sprintf(layout, a.word())
		}
		return fmt.Sprintf(layout, uint32(a.word()))
	}
	if parts[3] == "" {
		layout += ".6"
	}
	if len(a.floats) == 0 {
		return fmt.Sprintf(layout+verb, math.Float64frombits(uint64(a.word())))
	}
	defer func() { a.floats = a.floats[1:] }()
	return fmt.Sprintf(layout+verb, a.floats[0])
}
