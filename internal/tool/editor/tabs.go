package editor

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"
)

const (
	// mostTabs is how many keep a simulation. One that has lost its own gets it anew, at the same place.
	mostTabs = 4
	// forgetAfter is for a tab that has gone without a word.
	forgetAfter = 3 * time.Minute
)

// tabs has the live simulation of each. The zero value is empty.
type tabs struct {
	mu    sync.Mutex
	byID  map[string]*tab
	clock int64
}

type tab struct {
	used   int64 // by the clock
	expiry *time.Timer

	// The lock is held for as long as what follows is used.
	sync.Mutex
	live *live // or nil
	gone bool
}

// take returns a tab, locked.
func (all *tabs) take(id string) *tab {
	for {
		t, oldest := all.find(id)
		if oldest != "" {
			all.drop(oldest)
		}
		if t.Lock(); !t.gone {
			return t
		}
		t.Unlock()
	}
}

// find makes a tab if need be, and says which must then go.
func (all *tabs) find(id string) (t *tab, oldest string) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byID == nil {
		all.byID = map[string]*tab{}
	}
	if all.byID[id] == nil {
		all.byID[id] = &tab{expiry: time.AfterFunc(forgetAfter, func() { all.drop(id) })}
	}
	if all.use(all.byID[id]); len(all.byID) > mostTabs {
		oldest = slices.MinFunc(slices.Collect(maps.Keys(all.byID)), func(a, b string) int { return int(all.byID[a].used - all.byID[b].used) })
	}
	return all.byID[id], oldest
}

func (all *tabs) use(t *tab) {
	all.clock++
	t.used = all.clock
	t.expiry.Reset(forgetAfter)
}

// touch keeps a tab from being forgotten. It does not count as a use.
func (all *tabs) touch(id string) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if t := all.byID[id]; t != nil {
		t.expiry.Reset(forgetAfter)
	}
}

func (all *tabs) drop(id string) {
	all.mu.Lock()
	t := all.byID[id]
	delete(all.byID, id)
	all.mu.Unlock()
	if t != nil {
		t.expiry.Stop()
		t.Lock()
		defer t.Unlock()
		t.gone = true
		t.end()
	}
}

func (t *tab) end() {
	if t.live != nil && t.live.Stepper != nil {
		t.live.Close()
	}
	t.live = nil
}

type leaving struct {
	Tab string `json:"tab"`
}

func (s *Server) leave(_ context.Context, r leaving) (struct{}, error) {
	s.tabs.drop(r.Tab)
	return struct{}{}, nil
}

// Close ends the live simulations, and so frees their FMUs.
func (s *Server) Close() {
	s.tabs.mu.Lock()
	ids := slices.Collect(maps.Keys(s.tabs.byID))
	s.tabs.mu.Unlock()
	for _, id := range ids {
		s.tabs.drop(id)
	}
}
