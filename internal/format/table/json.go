package table

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/text"
)

// maxColumns bounds the keys of a JSON Lines file, each of which every row has a cell for.
const maxColumns = 10_000

// startJSON reads the first object for its keys. A later one may bring more.
func (t *Table) startJSON(lines *bufio.Reader, limit *rowLimit) (err error) {
	t.Decimal, t.lists = cmp.Or(t.Decimal, "."), map[string]bool{}
	numbers := map[string]int{}
	read := func() error {
		limit.read = 0
		line, err := lines.ReadString('\n')
		if errors.Is(err, io.EOF) && line == "" {
			return io.EOF
		}
		if t.Row++; err != nil && !errors.Is(err, io.EOF) {
			return t.Errorf("%w", err)
		}
		return t.readObject(trim(line), numbers)
	}
	t.next = read
	if err := t.Next(); errors.Is(err, io.EOF) {
		return t.Errorf("it has no values")
	} else if err != nil {
		return err
	}
	t.next = func() error { // the first row is still to come
		t.next = read
		return nil
	}
	if t.Untimed {
		return t.checkWanted()
	}
	t.KeyColumn, err = t.Column(t.Key...)
	return err
}

func (t *Table) readObject(line string, numbers map[string]int) error {
	if clear(t.cells); line == "" {
		return nil
	}
	var object map[string]json.RawMessage
	if err := json.Unmarshal([]byte(text.Repair(line)), &object); err != nil {
		return t.Errorf("it is not one whole JSON object: %w", err)
	}
	keys := slices.Sorted(maps.Keys(object))
	if t.Untimed && slices.ContainsFunc(t.Wanted, isPrefix) {
		keys = t.spread(text.Repair(line), object)
	}
	for _, key := range keys {
		number, known := numbers[plain(key, true)]
		if !known {
			if number = len(t.columns); number == maxColumns {
				return t.Errorf("the file has more than %d different keys", maxColumns)
			}
			numbers[plain(key, true)], t.columns, t.cells = number, append(t.columns, key), append(t.cells, "")
		}
		if value := object[key]; bytes.HasPrefix(value, []byte{'"'}) {
			_ = json.Unmarshal(value, &t.cells[number]) // it has been parsed once
		} else if string(value) != "null" {
			t.cells[number] = string(value)
		}
	}
	return nil
}

// spread returns the keys of a valid object in their order. A list whose key is a wanted prefix becomes a key for each item.
func (t *Table) spread(line string, object map[string]json.RawMessage) (keys []string) {
	decoder := json.NewDecoder(strings.NewReader(line))
	for _, _ = decoder.Token(); decoder.More(); {
		token, _ := decoder.Token()
		key, _ := token.(string)
		var items []json.RawMessage
		if decoder.Decode(&items) != nil || items == nil || !slices.ContainsFunc(t.Wanted, func(name string) bool { return isPrefix(name) && identifier(name) == identifier(key) }) {
			keys = append(keys, key)
			continue
		}
		t.lists[identifier(key)] = true
		for i, item := range items {
			name := key + " " + strconv.Itoa(i+1)
			keys, object[name] = append(keys, name), item
		}
	}
	return keys
}
