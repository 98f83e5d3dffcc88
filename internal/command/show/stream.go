package show

import (
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/dxex-sim/dxex/internal/format/text"
)

// A Stream is a command's stdout or stderr. No control character of a model's text gets through it.
type Stream struct {
	To io.Writer
	// Failed, if set, is told of each write that fails.
	Failed func(error)
}

func (s Stream) Write(p []byte) (int, error) {
	lines := strings.Split(string(p), "\r\n")
	for i, line := range lines {
		lines[i] = text.Escape(line, "\n\t")
	}
	_, err := io.WriteString(s.To, strings.Join(lines, "\r\n"))
	if err == nil {
		return len(p), nil
	} else if s.Failed != nil {
		s.Failed(err)
	}
	return 0, err
}

// Raw returns what lies below a Stream, for those that move the cursor.
func Raw(w io.Writer) io.Writer {
	if s, ok := w.(Stream); ok {
		return s.To
	}
	return w
}

// IsTerminal reports whether a reader or writer is one.
func IsTerminal(stream any) bool {
	if s, ok := stream.(Stream); ok {
		stream = s.To
	}
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
