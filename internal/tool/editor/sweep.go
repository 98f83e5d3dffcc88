package editor

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/sweep"
)

// mostKept is how many sweeps that have ended can still be drawn.
const mostKept = 8

// sweeps has those that are under way, and the last that have ended.
type sweeps struct {
	sync.Mutex
	last    int
	cancels map[int]context.CancelFunc
	kept    []*swept
}

func (s *Server) routeSweeps() {
	s.sweeps.cancels = map[int]context.CancelFunc{}
	s.routes.HandleFunc("POST /api/sweep", s.serveSweep)
	route(s, "sweep/cancel", s.cancelSweep)
	route(s, "sweep/last", s.lastSweep)
	route(s, "sweep/chart", s.sweepChart)
	route(s, "sweep/file", s.sweepFile)
}

// A tally is a line of the reply to a sweep. The last has what it has found, or an error.
type tally struct {
	ID      int       `json:"id"`
	Done    int       `json:"done"`
	Planned int       `json:"planned"`
	Found   *findings `json:"found,omitempty"`
	Error   string    `json:"error,omitempty"`
}

// serveSweep answers for as long as the sweep takes, so that a page which goes takes the work with it.
func (s *Server) serveSweep(w http.ResponseWriter, request *http.Request) {
	var r sweeping
	if err := json.NewDecoder(http.MaxBytesReader(w, request.Body, 4*document.MaxSize)).Decode(&r); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	w.Header().Set("Content-Type", "application/jsonl")
	send := func(t tally) {
		_ = json.NewEncoder(w).Encode(t) // the page has gone
		_ = http.NewResponseController(w).Flush()
	}
	ctx, cancel := context.WithCancel(request.Context())
	id := s.sweeps.begin(cancel)
	defer s.sweeps.end(id)
	var now atomic.Pointer[tally]
	now.Store(&tally{ID: id})
	var sending sync.WaitGroup
	sending.Go(func() { // apart from the runs, which must not wait for the page
		for tick := time.Tick(100 * time.Millisecond); ctx.Err() == nil; {
			send(*now.Load())
			select {
			case <-tick:
			case <-ctx.Done():
			}
		}
	})
	found, err := s.sweep(ctx, id, r, func(done, planned int) { now.Store(&tally{ID: id, Done: done, Planned: planned}) })
	cancel()
	sending.Wait()
	last := *now.Load()
	if last.Found = found; err != nil {
		last.Error = s.folder.shorten(err.Error())
	}
	send(last)
}

// sweep keeps what is finished when ctx is done.
func (s *Server) sweep(ctx context.Context, id int, r sweeping, progress func(done, planned int)) (*findings, error) {
	file, err := s.sound(r.draft)
	if err != nil {
		return nil, err
	}
	read := s.folder.sourcesOf(file)
	e, err := s.experiment(r, file, read.allow)
	if err != nil {
		return nil, err
	}
	var rows strings.Builder
	e.CSV, e.Progress = &rows, progress
	outcome, err := sweep.Run(ctx, e)
	if err != nil {
		return nil, err
	}
	made := s.sumUp(id, r, outcome, rows.String())
	made.read = read
	s.sweeps.Lock()
	defer s.sweeps.Unlock()
	s.sweeps.kept = append([]*swept{made}, s.sweeps.kept[:min(len(s.sweeps.kept), mostKept-1)]...)
	return &made.findings, nil
}

func (all *sweeps) begin(cancel context.CancelFunc) (id int) {
	all.Lock()
	defer all.Unlock()
	all.last++
	all.cancels[all.last] = cancel
	return all.last
}

func (all *sweeps) end(id int) {
	all.Lock()
	defer all.Unlock()
	all.cancels[id]()
	delete(all.cancels, id)
}

// find returns the newest that has ended and passes a test.
func (all *sweeps) find(test func(*swept) bool) (*swept, error) {
	all.Lock()
	defer all.Unlock()
	if i := slices.IndexFunc(all.kept, test); i >= 0 {
		return all.kept[i], nil
	}
	return nil, errors.New("the editor no longer has that sweep: run it again")
}

type sweepID struct {
	ID int `json:"id"`
}

func (id sweepID) is(made *swept) bool { return made.ID == id.ID }

// cancelSweep reports whether the sweep was still under way.
func (s *Server) cancelSweep(_ context.Context, r sweepID) (bool, error) {
	s.sweeps.Lock()
	defer s.sweeps.Unlock()
	cancel, running := s.sweeps.cancels[r.ID]
	if running {
		cancel()
	}
	return running, nil
}

// lastSweep gives a page that is opened anew what was found for its model, or nil.
func (s *Server) lastSweep(_ context.Context, d draft) (*findings, error) {
	meaning := meaningOf(d.Text)
	if made, _ := s.sweeps.find(func(made *swept) bool { return made.File == d.File && made.Meaning == meaning }); made != nil && made.read.unchanged() {
		return &made.findings, nil
	}
	return nil, nil
}
