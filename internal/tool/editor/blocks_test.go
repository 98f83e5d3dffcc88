package editor

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// A choice may not suit the file, so each must only fare better than a word that is none.
func TestEveryChoiceOfABlockIsKnownToIt(t *testing.T) {
	s, _ := serve(t, "a.yaml", "", "t.csv", "time,v\n1,2\n")
	given := map[string]string{"Stream": "file: t.csv, column: v,", "Series": "file: t.csv, column: v,", "Lookup": "at: [0, 1], values: [0, 1],"}
	complaints := func(b block, p param, choice string) string {
		component := fmt.Sprintf("{c: {type: %s, params: {%s %s: %q}}}", b.Name, given[b.Name], p.Name, choice)
		var all []string
		for _, problem := range ask[view](t, s, "edit", draft{"a.yaml", strings.Replace(starter, "{}", component, 1)}).Problems {
			all = append(all, strings.ReplaceAll(problem.Message, fmt.Sprintf("%q", choice), "CHOICE"))
		}
		return strings.Join(all, "\n")
	}
	tried := 0
	for _, b := range describe(nil) {
		assert.NotEqual(t, "Registered", b.Group, b.Name)
		for _, p := range b.Params {
			if len(p.Choices) == 0 {
				continue
			}
			refusal := complaints(b, p, "qqqqqqqq")
			assert.Contains(t, refusal, "CHOICE", "%s %s", b.Name, p.Name)
			for _, choice := range p.Choices {
				assert.NotEqual(t, refusal, complaints(b, p, choice), "%s %s: %s", b.Name, p.Name, choice)
				tried++
			}
		}
	}
	assert.Greater(t, tried, 50)
}

func TestTheViewSaysWhatBlocksCarry(t *testing.T) {
	s, _ := serve(t, "a.yaml", "")
	text := strings.Replace(starter, "{}", "{door: {type: Source, of: Job}, desk: Server, gain: Gain}\n    couplings: [door.out -> desk.in]\nrecords: {Job: {id: int}}", 1)
	assert.Equal(t, map[string]string{"Model.door": "Job", "Model.desk": "Job"}, ask[view](t, s, "edit", draft{"a.yaml", text}).Carried)
}
