package main

import (
	"bytes"
	"fmt"
	"image/png"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDrawsEverySeries(t *testing.T) {
	var input, image bytes.Buffer
	for _, c := range slices.Concat(charts...) {
		fmt.Fprintf(&input, "Benchmark%s/x=1/protocol=sequential-2 1 5000 ns/op 3 peak-MiB\n", c.benchmark)
	}
	require.NoError(t, render(&input, &image))
	_, err := png.Decode(&image)
	assert.NoError(t, err)
}

func TestNamesAMissingSeries(t *testing.T) {
	assert.ErrorContains(t, render(strings.NewReader("FAIL\n"), io.Discard), "no results of BenchmarkQueueBySize")
}
