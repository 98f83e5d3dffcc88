package show

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/schollz/progressbar/v3"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
)

// Progress draws a bar until hide is called, if w is a terminal. A run that
// ends before the first tick shows none.
func Progress(w io.Writer, label string, until core.Time, monitor *dxex.Monitor) (hide func()) {
	if !IsTerminal(w) {
		return func() {}
	}
	ticker, done := time.NewTicker(200*time.Millisecond), make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() { drawProgress(fit(w), OneLine(label), until, monitor.Progress, ticker.C, done) })
	return func() {
		ticker.Stop()
		close(done)
		drawing.Wait()
	}
}

func drawProgress(w io.Writer, label string, until core.Time, progress func() dxex.Progress, ticks <-chan time.Time, done <-chan struct{}) {
	const notches = 1000
	bounded := until > 0 && until != core.Infinity
	var bar *progressbar.ProgressBar
	for {
		select {
		case <-done:
			if bar != nil {
				_ = bar.Clear()
			}
			return
		case <-ticks:
		}
		if bar == nil {
			length := notches
			if !bounded {
				length = -1 // a spinner
			}
			bar = progressbar.NewOptions(length, progressbar.OptionSetWriter(w), progressbar.OptionSetWidth(16),
				progressbar.OptionSetSpinnerChangeInterval(0))
		}
		p := progress()
		count := strings.ReplaceAll(humanize.SIWithDigits(float64(p.Stats.Transitions()), 1, ""), " ", "")
		bar.Describe(fmt.Sprintf("%s: time %.6g, %s transitions", label, p.Time, count))
		if bounded {
			_ = bar.Set(min(int(notches*p.Time/until), notches-1))
		} else {
			_ = bar.Add(1)
		}
	}
}

// A RunCounter shows how far a sweep is: as a bar on a terminal, and in a log as a line now and then.
type RunCounter struct {
	W            io.Writer
	bar          *progressbar.ProgressBar
	began, shown time.Time
	before       int // runs that took no time, since a file had them
}

// Show reports how many runs are done, if it is time to.
func (c *RunCounter) Show(done, planned int) {
	if c.began.IsZero() {
		c.began, c.shown, c.before = time.Now(), time.Now(), done
	}
	since := time.Since(c.shown)
	if since < 200*time.Millisecond || done == c.before || done == planned || since < 10*time.Second && !IsTerminal(c.W) {
		return
	}
	left := time.Since(c.began) / time.Duration(done-c.before) * time.Duration(planned-done)
	text := fmt.Sprintf("%s of %s, about %v left", humanize.Comma(int64(done)), Plural(int64(planned), "run"), left.Round(time.Second))
	if c.shown = time.Now(); !IsTerminal(c.W) {
		fmt.Fprintln(c.W, text)
		return
	} else if c.bar == nil {
		c.bar = progressbar.NewOptions(1000, progressbar.OptionSetWriter(fit(c.W)), progressbar.OptionSetWidth(16), progressbar.OptionSetPredictTime(false))
	}
	c.bar.Describe(text)
	_ = c.bar.Set(1000 * done / planned)
}

// Hide clears the bar.
func (c *RunCounter) Hide() {
	if c.bar != nil {
		_ = c.bar.Clear()
	}
}
