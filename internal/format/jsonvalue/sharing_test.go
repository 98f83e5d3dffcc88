package jsonvalue

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

type version struct{ Left, Right *version }

func merged(n int) (v *version) {
	for range n {
		v = &version{v, v}
	}
	return v
}

func TestATreeThatCanBeWrittenIs(t *testing.T) {
	common := &struct{ Text string }{strings.Repeat("x", 1000)}
	many := make([]any, 10_000)
	for i := range many {
		many[i] = map[string]any{"a": common}
	}
	for _, value := range []any{merged(3), merged(16), many} {
		want, _ := json.Marshal(value)
		assert.True(t, string(want) == string(Of(value)), "of %d bytes", len(want)) //nolint:testifylint // a difference is too long to show
	}
}

func TestSharedPartsDoNotExplode(t *testing.T) {
	text := string(Of(merged(100)))
	assert.True(t, strings.HasSuffix(text, `,"Right":"shared 3"},"Right":"shared 2"}`), text)

	type pair struct{ left, right any }
	type town struct {
		name  int
		roads map[*town]bool
	}
	var box, list, table any
	for range 60 {
		box, list, table = pair{box, box}, []any{list, list}, map[int]any{1: table, 2: table}
	}
	type peer struct{ peers []*peer }
	towns, peers := make([]town, 6), make([]peer, 12)
	for i := range peers {
		for j := range peers {
			peers[i].peers = append(peers[i].peers, &peers[j])
		}
	}
	for i := range towns {
		towns[i] = town{i, map[*town]bool{&towns[(i+1)%6]: true, &towns[(i+2)%6]: true}}
	}
	for _, value := range []any{box, list, table, peers, []any{towns, list}} {
		text := Of(value)
		assert.True(t, json.Valid(text))
		assert.Less(t, len(text), 20_000)
		assert.Equal(t, string(text), string(Of(value)), "the order of a map does not show")
	}
}
