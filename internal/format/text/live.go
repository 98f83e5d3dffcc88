package text

import (
	"bufio"
	"errors"
	"io"

	"golang.org/x/text/transform"
)

// NewLiveReader is NewReader for a text that comes a line at a time, perhaps with noise before it.
// It waits for no more than a byte-order mark, and goes by nothing else.
func NewLiveReader(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReaderSize(r, 1<<16)
	head, err := buffered.Peek(1)
	if err == nil && head[0] >= 0xef {
		head, err = buffered.Peek(4)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	r = buffered
	if form, _ := sniff(head); form.mark != "" { // anything else is UTF-8, or a bad line
		if _, _ = buffered.Discard(len(form.mark)); form.encoding != nil {
			r = transform.NewReader(r, form.encoding.NewDecoder())
		}
	}
	return &lineEnds{r: r}, nil
}
