package command

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

// counting is a model whose clock sends 0 to 100, to what build adds.
func counting(build func(m *core.Coupled, out *core.Out[int])) catalogue.List {
	return visits(func(m *core.Coupled, out *core.Out[int]) {
		m.SetUntil(101.5)
		build(m, out)
	})
}

func addStatistics(m *core.Coupled, name string, out *core.Out[int]) {
	core.Translate(out, &core.Add(m, name, new(blocks.Statistics)).In, func(n int) float64 { return float64(n) })
}

// distributions runs a model, and returns that section of its report.
func distributions(t *testing.T, models catalogue.List, flags string) string {
	summaryOf(t, models, "run visits --report=r.html "+flags)
	return regexp.MustCompile(`(?s)<h2>Distributions.*<h2>Settings`).FindString(filetest.Read(t, "r.html"))
}

func htmlRow(cells ...string) string {
	return "<tr><td>" + strings.Join(cells, "</td><td>") + "</td></tr>"
}

// bars counts those of all histograms, by their colour.
func bars(section string) int { return strings.Count(section, "fill:#0072B2") }

func TestAReportHasHistograms(t *testing.T) {
	t.Chdir(t.TempDir())
	assert.Empty(t, distributions(t, counting(sendVisits), ""))

	models := counting(func(m *core.Coupled, out *core.Out[int]) {
		core.Add(m, "idle", new(blocks.Statistics))
		addStatistics(m, "<waits>", out)
	})
	whole := distributions(t, models, "")
	assert.Contains(t, whole, htmlRow("&lt;waits&gt;", "", "101", "50", "50", "90", "100"))
	assert.Contains(t, whole, "having counted nothing: 1 atomic.")
	assert.Equal(t, 21, bars(whole)) // of width 5

	assert.NotEqual(t, whole, distributions(t, models, "--checkpoint=run.ckpt --until=40"))
	assert.Equal(t, whole, distributions(t, models, "--checkpoint=run.ckpt --protocol=optimistic --nodes=2"))
}

type unsound struct {
	script.Atomic
	edges []float64
}

func (u *unsound) Histogram(int) ([]float64, []int64) { return u.edges[:2], []int64{1, 2} }

func TestAReportSaysWhichHistogramsItLacks(t *testing.T) {
	t.Chdir(t.TempDir())
	section := distributions(t, counting(func(m *core.Coupled, out *core.Out[int]) {
		core.Add(m, "short", &unsound{edges: []float64{0, 1}})
		core.Add(m, "panics", new(unsound))
		for i := range 15 {
			addStatistics(m, fmt.Sprint("s", i), out)
		}
	}), "")
	assert.Equal(t, 12, strings.Count(section, "<svg"))
	for _, want := range []string{"That leaves out 3.", "short has no histogram", "2 edges for 2 counts", "panics has no histogram"} {
		assert.Contains(t, section, want)
	}
}

func TestAReportHasTheLargestClassesOfASink(t *testing.T) {
	t.Chdir(t.TempDir())
	models := counting(func(m *core.Coupled, out *core.Out[int]) {
		core.Connect(out, &core.Add(m, "exit", &blocks.Sink[int]{
			Value: func(v blocks.Visit[int]) float64 { return float64(v.Job) },
			By:    func(v blocks.Visit[int]) string { return fmt.Sprint(int(math.Sqrt(float64(v.Job)))) }, // 10 has one job, and each other k has 2k+1
		}).In)
	})
	whole := distributions(t, models, "")
	for _, want := range []string{
		htmlRow("exit", "", "101", "50", "50", "90", "100"), htmlRow("exit", "4", "9", "20", "20", "23.2", "24"), ">count of class 9<", "That leaves out 5.",
	} {
		assert.Contains(t, whole, want)
	}
	assert.Equal(t, 6, strings.Count(whole, "count of class"))

	distributions(t, models, "--checkpoint=run.ckpt --until=40")
	assert.Equal(t, whole, distributions(t, models, "--checkpoint=run.ckpt --protocol=conservative --nodes=2"))
}
