package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
)

// showProgress draws a bar until hide is called, if w is a terminal. A run that
// ends before the first tick shows none.
func showProgress(w io.Writer, label string, until core.Time, monitor *dxex.Monitor) (hide func()) {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return func() {}
	}
	ticker, done := time.NewTicker(200*time.Millisecond), make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() { drawProgress(w, label, until, monitor.Progress, ticker.C, done) })
	return func() {
		ticker.Stop()
		close(done)
		drawing.Wait()
	}
}

func drawProgress(w io.Writer, label string, until core.Time, progress func() dxex.Progress, ticks <-chan time.Time, done <-chan struct{}) {
	const steps = 1000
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
			length := steps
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
			_ = bar.Set(min(int(steps*p.Time/until), steps-1))
		} else {
			_ = bar.Add(1)
		}
	}
}
