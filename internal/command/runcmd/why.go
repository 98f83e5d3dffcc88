package runcmd

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
)

// why is the part of a summary that explains a parallel run's speed. Scripts rely
// on its field names.
type why struct {
	Nodes           []nodeShares `json:"nodes"`
	LimitLookahead  []crossing   `json:"limit_lookahead"`
	CauseRollbacks  []crossing   `json:"cause_rollbacks"`
	Switches        []choice     `json:"switches"`
	MigratedAtomics int64        `json:"migrated_atomics"`
}

// nodeShares divides a node's time into parts that add up to 1.
type nodeShares struct {
	Transitions int64   `json:"transitions"`
	Useful      float64 `json:"useful"`
	Waiting     float64 `json:"waiting"`
	RolledBack  float64 `json:"rolled_back"`
	Rollbacks   int64   `json:"rollbacks"`
}

type crossing struct {
	From      string          `json:"from"`
	To        string          `json:"to"`
	Lookahead json.RawMessage `json:"lookahead"` // null where nothing more is sent
	Rollbacks int64           `json:"rollbacks"`
}

type choice struct {
	Time     float64       `json:"time"`
	Protocol dxex.Protocol `json:"protocol"`
}

func explain(r *dxex.Result) *why {
	w := &why{LimitLookahead: crossings(r.LimitLookahead), CauseRollbacks: crossings(r.CauseRollbacks), Switches: []choice{}, MigratedAtomics: r.Migrated}
	// A node that took no part in some of the run waited for that long.
	longest := 1e-9
	for _, n := range r.Nodes {
		longest = max(longest, (n.Busy + n.Blocked).Seconds())
	}
	for _, n := range r.Nodes {
		busy := n.Busy.Seconds() / longest
		undone := busy * float64(n.RolledBack) / float64(max(n.RolledBack+n.Transitions(), 1))
		w.Nodes = append(w.Nodes, nodeShares{n.Transitions(), busy - undone, 1 - busy, undone, n.Rollbacks})
	}
	for _, s := range r.Switches {
		w.Switches = append(w.Switches, choice(s))
	}
	return w
}

func crossings(list []dxex.Crossing) []crossing {
	all := []crossing{}
	for _, c := range list {
		var lookahead json.RawMessage
		if !math.IsInf(c.Lookahead, 1) {
			lookahead = jsonvalue.Of(c.Lookahead)
		}
		all = append(all, crossing{c.From, c.To, lookahead, c.Rollbacks})
	}
	return all
}

// limits leaves out the routes whose lookahead has no end, since they hold nothing back.
func (y *why) limits() []crossing {
	return slices.DeleteFunc(slices.Clone(y.LimitLookahead), func(c crossing) bool { return c.Lookahead == nil })
}

func (y *why) describe(w io.Writer, auto bool) {
	fmt.Fprintln(w, "\nnode\ttransitions\tuseful\twaiting\trolled back")
	for i, n := range y.Nodes {
		fmt.Fprintf(w, "%d\t%s\t%.0f%%\t%.0f%%\t%.0f%%\n", i, humanize.Comma(n.Transitions), 100*n.Useful, 100*n.Waiting, 100*n.RolledBack)
	}
	if len(y.limits()) > 0 {
		fmt.Fprintln(w, "\nLeast lookahead between nodes:")
	}
	for _, c := range y.limits() {
		fmt.Fprintf(w, "  %s -> %s\t%s\n", c.From, c.To, c.Lookahead)
	}
	if len(y.CauseRollbacks) > 0 {
		fmt.Fprintln(w, "\nMost messages that came late, and so caused rollbacks:")
	}
	for _, c := range y.CauseRollbacks {
		fmt.Fprintf(w, "  %s -> %s\t%s\n", c.From, c.To, humanize.Comma(c.Rollbacks))
	}
	const shown = 8
	if auto {
		fmt.Fprintf(w, "\nBegan as sequential, switched %s and moved %s.\n", show.Plural(int64(len(y.Switches)), "time"), show.Plural(y.MigratedAtomics, "atomic"))
	} else if len(y.Switches) > 0 {
		fmt.Fprintln(w, "\nThe nodes mostly waited for each other, so the run went on one goroutine where that was faster.")
	}
	if len(y.Switches) > shown {
		fmt.Fprintln(w, "  ...")
	}
	for _, s := range y.Switches[max(len(y.Switches)-shown, 0):] {
		fmt.Fprintf(w, "  at time %.7g\tto %s\n", s.Time, s.Protocol)
	}
}
