package auto

import "github.com/dxex-sim/dxex/internal/engine"

// reviewed is what a model's structure had come to when it was last looked at.
type reviewed struct {
	types     int
	handsOver bool
}

// review follows a leg of a model that changes its structure, which may have grown, or
// come to have atomics that are not fit for speculation.
func (c *Chooser) review(ran engine.Protocol) {
	g, k := c.Engine.Graph, &c.contenders[engine.Optimistic]
	if g.Restructurer == nil {
		return
	}
	if c.Pacing.Thrift > 0 {
		c.reckon()
	}
	now := reviewed{len(g.Shapes), g.HandsOver}
	if now == c.reviewed || !k.checked || k.barred {
		return
	}
	if c.reviewed = now; c.Only == engine.Optimistic {
		k.barred = g.HandsOver && ran != engine.Optimistic // who owns what is lost
	} else {
		k.barred = !c.Usable(engine.Optimistic)
	}
	if k.barred && c.chosen == engine.Optimistic {
		c.choose(engine.Sequential, g.Time)
	}
}
