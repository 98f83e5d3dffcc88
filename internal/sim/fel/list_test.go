package fel

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var lists = map[string]func(n int) List{
	"ladder":  func(n int) List { return NewLadder(n) },
	"buckets": func(n int) List { return NewBuckets(n) },
	"heap":    func(n int) List { return NewHeap(n) },
}

// Distributions of the time advance.
var distributions = map[string]func(r *rand.Rand) float64{
	"exponential": func(r *rand.Rand) float64 { return r.ExpFloat64() },
	"whole":       func(r *rand.Rand) float64 { return float64(1 + r.IntN(1000)) },
	"equal":       func(*rand.Rand) float64 { return 1 },
	"skewed":      func(r *rand.Rand) float64 { return math.Exp(4 * r.NormFloat64()) },
	"bimodal":     func(r *rand.Rand) float64 { return r.Float64() * []float64{1e-3, 1e3}[r.IntN(10)/9] },
}

func TestListsAgreeWithAPlainArray(t *testing.T) {
	advances := []func(*rand.Rand) float64{func(r *rand.Rand) float64 { return math.Pow(10, float64(r.IntN(600)-300)) }}
	for _, name := range slices.Sorted(maps.Keys(distributions)) {
		advances = append(advances, distributions[name])
	}
	for name, newList := range lists {
		for seed := range uint64(60) {
			r := rand.New(rand.NewPCG(seed, 0))
			times := slices.Repeat([]float64{infinity}, 1+r.IntN(200))
			list, due := newList(len(times)), make([]int32, len(times))
			var now float64
			var advance func(*rand.Rand) float64
			schedule := func(id int, at float64) {
				times[id] = at
				list.Schedule(int32(id), at)
			}
			for step := range 3000 {
				if step%1000 == 0 {
					advance = advances[r.IntN(len(advances))]
				}
				switch id := r.IntN(len(times)); r.IntN(40) {
				case 0:
					schedule(id, infinity)
				case 1:
					schedule(id, now*r.Float64()) // as after a rollback
				default:
					schedule(id, now+advance(r))
				}
				if ladder, ok := list.(*Ladder); ok && step%3 == 0 {
					require.Less(t, int(ladder.Peek()), len(times))
				}

				next := slices.Min(times)
				if list.Next() != next {
					t.Fatalf("%s, seed %d: Next is %v and not %v", name, seed, list.Next(), next)
				}
				if _, early := list.Take(math.Nextafter(next, -1), due); early > 0 {
					t.Fatalf("%s, seed %d: took %v too early", name, seed, due[:early])
				}
				at, n := list.Take(math.MaxFloat64, due)
				for _, id := range due[:n] {
					if now = at; times[id] != next || at != next {
						t.Fatalf("%s, seed %d: took %d, due at %v, at %v", name, seed, id, times[id], at)
					}
					times[id] = infinity
				}
				if next != infinity && slices.Contains(times, next) {
					t.Fatalf("%s, seed %d: left some that were due", name, seed)
				}
				for _, id := range due[:n] {
					schedule(int(id), now+advance(r))
				}
			}
		}
	}
}

// hold is the classic hold model: whoever is taken is scheduled again.
func hold(list List, due []int32, advances []float64, events int) {
	for i := 0; i < events; {
		at, n := list.Take(math.MaxFloat64, due)
		for _, id := range due[:n] {
			list.Schedule(id, at+advances[i&(len(advances)-1)])
			i++
		}
	}
}

func filled(newList func(int) List, n int, advance func(*rand.Rand) float64) (List, []float64) {
	r := rand.New(rand.NewPCG(1, 2))
	list, advances := newList(n), make([]float64, 1<<16)
	for i := range advances {
		advances[i] = advance(r)
	}
	for id := range int32(n) {
		list.Schedule(id, advance(r))
	}
	return list, advances
}

func TestBucketsTunesItself(t *testing.T) {
	for _, unit := range []float64{1e-9, 1, 1e9} {
		list, advances := filled(lists["buckets"], 1000, func(r *rand.Rand) float64 { return unit * r.ExpFloat64() })
		hold(list, make([]int32, 1000), advances, 20_000)
		assert.Less(t, len(list.(*Buckets).heap.entries), 50, "unit %v", unit)
	}
}

// BenchmarkHold times one event: taking it and scheduling it again.
func BenchmarkHold(b *testing.B) {
	for _, distribution := range slices.Sorted(maps.Keys(distributions)) {
		for _, n := range []int{16, 1000, 100_000} {
			for _, name := range slices.Sorted(maps.Keys(lists)) {
				b.Run(fmt.Sprintf("times=%s/atomics=%d/scheduler=%s", distribution, n, name), func(b *testing.B) {
					list, advances := filled(lists[name], n, distributions[distribution])
					due := make([]int32, n)
					b.ResetTimer()
					hold(list, due, advances, b.N)
				})
			}
		}
	}
}
