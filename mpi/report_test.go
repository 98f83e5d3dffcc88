//go:build linux && !race

package mpi_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// The model has no results, and its two lines share nothing, so each rank has one.
func TestHistogramsAreTheSequentialOnes(t *testing.T) {
	underEach(t, func(s *site) {
		s.write("lines.yaml", `{dxex: 1, top: Two, until: 300, types: {Two: {components: {a: Line, b: Line}}, Line: {components: {
  arrivals: {type: Source, params: {every: exponential(2)}}, server: {type: Server, params: {service: exponential(1)}}, waits: Statistics},
  couplings: [arrivals.id -> server.in, server.wait -> waits.in]}}}`)
		s.succeed(0, "PROGRAM run lines.yaml --report want.html")
		s.succeed(2, "PROGRAM run lines.yaml --report got.html --mpi")
		section := regexp.MustCompile(`(?s)<h2>Distributions.*<h2>Settings`).FindString
		want := section(s.read("want.html"))
		assert.Equal(s, 2, strings.Count(want, "<svg"))
		assert.True(s, want == section(s.read("got.html")))
	})
}
