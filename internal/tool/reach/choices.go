package reach

// choices goes through every way in which a step's choices can fall, as an odometer does. Which
// choices there are may depend on those before them.
type choices struct {
	made []choice
	used int // of them, by this run of the step
	kept int // of them, from the way before
}

type choice struct {
	// by is the atomic that draws it. An order or an input has none: it is free, and has no odds.
	by       *atomic
	pick, of uint64
}

func (c *choices) choose(by *atomic, of uint64) uint64 {
	if c.used == len(c.made) {
		c.made = append(c.made, choice{by, 0, of})
	}
	c.used++
	return c.made[c.used-1].pick
}

func (c *choices) reset() { c.made, c.used, c.kept = c.made[:0], 0, 0 }

// next moves on to the next way, and reports whether there is one.
func (c *choices) next() bool {
	for c.used = 0; len(c.made) > 0; c.made = c.made[:len(c.made)-1] {
		if last := &c.made[len(c.made)-1]; last.pick+1 < last.of {
			last.pick++
			c.kept = len(c.made)
			return true
		}
	}
	return false
}
