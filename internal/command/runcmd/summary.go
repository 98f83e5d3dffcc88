package runcmd

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/sim/memory"
)

// summary is what --json prints. Scripts rely on its field names.
type summary struct {
	Model    string        `json:"model"`
	Protocol dxex.Protocol `json:"protocol"`
	Nodes    int           `json:"nodes"`
	Ranks    int           `json:"ranks,omitempty"`
	setup
	ResumedFrom *float64                   `json:"resumed_from,omitempty"`
	EndTime     float64                    `json:"end_time"`
	StopReason  dxex.StopReason            `json:"stop_reason"`
	Results     map[string]json.RawMessage `json:"results"`
	Warnings    []string                   `json:"warnings"`
	Stats       summaryStats               `json:"stats"`
	Inputs      *inputCounts               `json:"inputs,omitempty"`
	RealTime    *realTime                  `json:"real_time,omitempty"`
	Why         *why                       `json:"why,omitempty"`
}

type summaryStats struct {
	Internal       int64   `json:"internal"`
	External       int64   `json:"external"`
	Confluent      int64   `json:"confluent"`
	Messages       int64   `json:"messages"`
	KernelMessages int64   `json:"kernel_messages"`
	Rollbacks      int64   `json:"rollbacks"`
	RolledBack     int64   `json:"rolled_back"`
	AntiMessages   int64   `json:"anti_messages"`
	GVTRounds      int64   `json:"gvt_rounds"`
	PeakMemory     int64   `json:"peak_memory_bytes"`
	WallSeconds    float64 `json:"wall_seconds"`
}

// summarise describes a run that took wall, building the model included.
func summarise(model string, given setup, r *dxex.Result, wall time.Duration) *summary {
	s := &summary{
		Model: model, setup: given, Protocol: r.Protocol, Nodes: len(r.Nodes), EndTime: r.EndTime, StopReason: r.StopReason,
		Results: map[string]json.RawMessage{}, Warnings: append([]string{}, r.Warnings...),
		Stats: summaryStats{
			Internal: r.Stats.Internal, External: r.Stats.External, Confluent: r.Stats.Confluent, Messages: r.Stats.Messages,
			Rollbacks: r.Stats.Rollbacks, RolledBack: r.Stats.RolledBack, AntiMessages: r.Stats.AntiMessages,
			KernelMessages: r.KernelMessages, GVTRounds: r.GVTRounds, PeakMemory: memory.Peak(), WallSeconds: wall.Seconds(),
		},
	}
	if len(r.Nodes) > 1 {
		s.Why = explain(r)
	}
	for name, value := range r.Results {
		s.Results[name] = jsonvalue.Of(value)
	}
	return s
}

func (s *summary) headline() string {
	method := string(s.Protocol)
	if !slices.Contains([]dxex.Protocol{dxex.Sequential, dxex.Dynamic, dxex.Hierarchical}, s.Protocol) {
		method += " on " + show.Plural(int64(s.Nodes), "node")
	}
	if s.Ranks > 0 {
		method += " of " + show.Plural(int64(s.Ranks), "rank")
	}
	ending := map[dxex.StopReason]string{
		dxex.ReachedUntil: "ran to", dxex.Exhausted: "ran out of events at", dxex.Interrupted: "interrupted after",
		dxex.ConditionMet: "met its stop condition at", dxex.ReachedWallLimit: "reached the wall-clock limit after",
	}
	return fmt.Sprintf("%s, %s: %s time %s", s.Model, method, ending[s.StopReason], timeText(s.EndTime))
}

func timeText(t float64) string { return strconv.FormatFloat(t, 'f', -1, 64) }

func (s *summary) describe(w io.Writer) {
	fmt.Fprintf(w, "%s\n\n", s.headline())
	if show.Rows(w, s.resultRows()); len(s.Results) > 0 {
		fmt.Fprintln(w)
	}
	if show.Rows(w, append(s.setupRows(), s.statRows()...)); s.Why != nil {
		s.Why.describe(w, s.Protocol == dxex.Auto)
	}
}

func (s *summary) resultRows() (rows [][]string) {
	for _, name := range slices.Sorted(maps.Keys(s.Results)) {
		var text string
		if shown := jsonvalue.Shown(s.Results[name]); json.Unmarshal([]byte(shown), &text) != nil || strings.ContainsAny(text, "\t\n") || text == "" {
			text = shown
		}
		rows = append(rows, []string{name, text})
	}
	return rows
}

func (s *summary) statRows() (rows [][]string) {
	add := func(name, format string, args ...any) {
		rows = append(rows, []string{name, fmt.Sprintf(format, args...)})
	}
	t := &s.Stats
	transitions := t.Internal + t.External + t.Confluent
	add("transitions", "%s (%s internal, %s external, %s confluent)",
		humanize.Comma(transitions), humanize.Comma(t.Internal), humanize.Comma(t.External), humanize.Comma(t.Confluent))
	add("messages", "%s", humanize.Comma(t.Messages))
	if s.Protocol == dxex.Hierarchical {
		add("kernel messages", "%s", humanize.Comma(t.KernelMessages))
	}
	if s.Protocol == dxex.Optimistic || t.Rollbacks > 0 {
		add("rollbacks", "%s (%s undone, %s)", humanize.Comma(t.Rollbacks), show.Plural(t.RolledBack, "transition"), show.Plural(t.AntiMessages, "anti-message"))
	}
	if s.ResumedFrom != nil {
		add("resumed from", "time %s", timeText(*s.ResumedFrom))
	}
	rows = append(rows, s.liveRows()...)
	add("wall time", "%.3f s (%s transitions a second)", t.WallSeconds, humanize.Comma(int64(float64(transitions)/max(t.WallSeconds, 1e-9))))
	add("peak memory", "%s", humanize.IBytes(uint64(t.PeakMemory)))
	return rows
}
