package show

import (
	"io"
	"os"
	"strings"

	"golang.org/x/term"
	"golang.org/x/text/width"
)

// fitted shortens each line that is drawn over the last. One that wrapped would be left behind.
type fitted struct {
	to      io.Writer
	columns func() int // 0 if that is not known
}

// fit follows the width of a terminal as it changes.
func fit(terminal io.Writer) io.Writer {
	file := Raw(terminal).(*os.File)
	return fitted{file, func() int {
		columns, _, _ := term.GetSize(int(file.Fd()))
		return columns
	}}
}

func (f fitted) Write(p []byte) (int, error) {
	lines, columns := strings.Split(string(p), "\r"), f.columns()
	if columns <= 0 {
		columns = 80
	}
	for i, line := range lines {
		lines[i] = tail(line, columns-1) // some terminals wrap at the last column
	}
	_, err := io.WriteString(f.to, strings.Join(lines, "\r"))
	return len(p), err
}

// tail returns as much of a line's end as fits, since that has the share which is done.
func tail(line string, columns int) string {
	runes := []rune(line)
	for i := len(runes) - 1; i >= 0; i-- {
		if kind := width.LookupRune(runes[i]).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			columns--
		}
		if columns--; columns < 0 {
			return string(runes[i+1:])
		}
	}
	return line
}
