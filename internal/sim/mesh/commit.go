package mesh

import (
	"container/heap"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// Commit acts on the notes of the stamps that every node has handed over.
func (c *Mesh) Commit() error {
	complete := kernel.Never
	for i, n := range c.trays {
		n.mu.Lock()
		c.waiting[i], complete = append(c.waiting[i], n.handed...), kernel.Earlier(complete, n.through)
		clear(n.handed)
		n.handed = n.handed[:0]
		n.mu.Unlock()
	}
	var lists runs
	for _, notes := range c.waiting {
		if count := countBefore(notes, complete); count > 0 {
			lists = append(lists, notes[:count])
		}
	}
	if c.ready = c.ready[:0]; len(lists) > 0 {
		c.ready = lists.merge(c.ready)
	} else if c.outside == nil {
		return nil
	}
	if err := c.commit(complete); err != nil {
		return err
	}
	clear(c.ready)
	for i, notes := range c.waiting {
		c.waiting[i] = slices.Delete(notes, 0, countBefore(notes, complete))
	}
	return nil
}

func (c *Mesh) commit(complete kernel.Stamp) error {
	if c.outside != nil {
		return c.outside.Commit(c.ready, complete)
	}
	err := c.journal.Commit(c.ready)
	if err == nil {
		c.Release(NoteBytes(c.ready))
	}
	return err
}

func countBefore(notes []kernel.Note, stamp kernel.Stamp) int {
	count, _ := slices.BinarySearchFunc(notes, stamp, func(note kernel.Note, at kernel.Stamp) int { return note.At.Compare(at) })
	return count
}

// runs is a heap of sorted lists, none of them empty, by their first notes.
type runs [][]kernel.Note

func (r runs) merge(into []kernel.Note) []kernel.Note {
	for heap.Init(&r); len(r) > 1; heap.Fix(&r, 0) {
		if into, r[0] = append(into, r[0][0]), r[0][1:]; len(r[0]) == 0 {
			r[0], r = r[len(r)-1], r[:len(r)-1]
		}
	}
	return append(into, r[0]...)
}

func (r *runs) Len() int           { return len(*r) }
func (r *runs) Less(i, j int) bool { return (*r)[i][0].Compare(&(*r)[j][0]) < 0 }
func (r *runs) Swap(i, j int)      { (*r)[i], (*r)[j] = (*r)[j], (*r)[i] }
func (r *runs) Push(any)           { panic("no list is added") }
func (r *runs) Pop() any           { panic("merge shortens the heap itself") }
