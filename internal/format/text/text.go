// Package text reads text in the encodings and with the line ends that people save it in.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// A Form is how a text was saved. The zero value is UTF-8 with LF.
type Form struct {
	encoding encoding.Encoding // nil for UTF-8
	mark     string
	lineEnd  string
}

// sniff tells the form from a text's first bytes, unless that is Windows-1252.
func sniff(head []byte) (Form, error) {
	little, big := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	for _, f := range []Form{
		{encoding: utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), mark: "\xff\xfe\x00\x00"},
		{encoding: utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), mark: "\x00\x00\xfe\xff"},
		{encoding: little, mark: "\xff\xfe"}, {encoding: big, mark: "\xfe\xff"}, {mark: "\xef\xbb\xbf"},
	} {
		if bytes.HasPrefix(head, []byte(f.mark)) {
			return f, nil
		}
	}
	// In UTF-16, every other byte of a Latin text is zero.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		return Form{}, errors.New("it is a workbook or an archive, and not text: save a table as CSV, or as .xlsx with no password")
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return Form{}, errors.New("it is compressed: unpack it first")
	case zeros[1] > len(head)/4 && zeros[0] <= zeros[1]/8:
		return Form{encoding: little}, nil
	case zeros[0] > len(head)/4 && zeros[1] <= zeros[0]/8:
		return Form{encoding: big}, nil
	case zeros[0]+zeros[1] > 0 && bytes.ContainsFunc(head, func(r rune) bool { return r > 0 && r < '\t' }), zeros[0]+zeros[1] > len(head)/8:
		return Form{}, errors.New("it is not text")
	}
	return Form{}, nil
}

const headSize = 512

// NewReader reads a text with no byte-order mark and with LF for every line end. What it
// gives may be Windows-1252: pass each piece to Repair.
func NewReader(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReaderSize(r, 1<<16)
	head, err := buffered.Peek(headSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	form, err := sniff(head)
	if err != nil {
		return nil, err
	}
	_, _ = buffered.Discard(len(form.mark)) // it has been peeked at
	if r = buffered; form.encoding != nil {
		r = transform.NewReader(r, form.encoding.NewDecoder())
	}
	return &lineEnds{r: r}, nil
}

type lineEnds struct {
	r       io.Reader
	afterCR bool
}

func (l *lineEnds) Read(p []byte) (kept int, err error) {
	n, err := l.r.Read(p)
	for _, b := range p[:n] {
		skip := b == '\n' && l.afterCR
		if l.afterCR = b == '\r'; l.afterCR {
			b = '\n'
		}
		if !skip {
			p[kept] = b
			kept++
		}
	}
	return kept, err
}

// Repair reads what is not UTF-8 as Windows-1252.
func Repair(s string) string {
	if !utf8.ValidString(s) {
		s, _ = charmap.Windows1252.NewDecoder().String(s) // every byte has a meaning
	}
	return s
}

// Decode returns a whole text as UTF-8 with LF, and how it was saved.
func Decode(data []byte) (string, Form, error) {
	form, err := sniff(data[:min(len(data), headSize)])
	if err != nil {
		return "", form, err
	}
	if data = data[len(form.mark):]; form.encoding == nil && !utf8.Valid(data) {
		form.encoding = charmap.Windows1252
	}
	if form.encoding != nil {
		if data, err = form.encoding.NewDecoder().Bytes(data); err != nil {
			return "", form, err
		}
	}
	if i := bytes.IndexAny(data, "\r\n"); i >= 0 && data[i] == '\r' {
		if form.lineEnd = "\r"; bytes.HasPrefix(data[i:], []byte("\r\n")) {
			form.lineEnd = "\r\n"
		}
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data)), form, nil
}

// Encode undoes Decode. A text that the code page cannot hold becomes UTF-8.
func (f Form) Encode(text string) []byte {
	if f.lineEnd != "" {
		text = strings.ReplaceAll(text, "\n", f.lineEnd)
	}
	if f.encoding != nil {
		if encoded, err := f.encoding.NewEncoder().String(text); err == nil {
			text = encoded
		}
	}
	return []byte(f.mark + text)
}
