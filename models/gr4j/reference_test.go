package gr4j

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex"
)

// equations works out the flow as the paper does, in one loop over the days that shares nothing with the model.
func equations(p Params, days []day) (flow []float64) {
	sh1 := func(t float64) float64 { return math.Pow(min(t/p.X4, 1), 2.5) }
	sh2 := func(t float64) float64 { return (sh1(t) + 1 - math.Pow(min(max(2-t/p.X4, 0), 1), 2.5)) / 2 }
	s, r := 0.3*p.X1, 0.5*p.X3
	effective := make([]float64, len(days))
	for n, d := range days {
		w, f := math.Tanh(min(math.Abs(d.rain-d.demand)/p.X1, 13)), s/p.X1
		if d.rain > d.demand {
			stored := p.X1 * (1 - f*f) * w / (1 + f*w)
			s, effective[n] = s+stored, d.rain-d.demand-stored
		} else {
			s = max(0, s-s*(2-f)*w/(1+(1-f)*w))
		}
		kept := s / math.Pow(1+math.Pow(s/(2.25*p.X1), 4), 0.25)
		s, effective[n] = kept, effective[n]+s-kept

		var q9, q1 float64
		for ago := range min(n, int(2*p.X4)) + 1 {
			t := float64(ago)
			q9 += 0.9 * (sh1(t+1) - sh1(t)) * effective[n-ago]
			q1 += 0.1 * (sh2(t+1) - sh2(t)) * effective[n-ago]
		}
		exchange := p.X2 * math.Pow(r/p.X3, 3.5)
		full := max(0, r+q9+exchange)
		r = full / math.Pow(1+math.Pow(full/p.X3, 4), 0.25)
		flow = append(flow, full-r+max(0, q1+exchange))
	}
	return flow
}

func TestAgreesWithTheEquationsUnderEveryProtocol(t *testing.T) {
	for _, p := range []Params{{X1: 420, X2: -2.5, X3: 245, X4: 1.5}, {X1: 100, X2: 1.5, X3: 30, X4: 4.2}, {X1: 20, X2: -30, X3: 10, X4: 0.5}} {
		want := equations(p, synthetic().days)
		for _, protocol := range dxex.Protocols() {
			flow, _ := run(t, p, dxex.Options{Protocol: protocol, Nodes: 2})
			if assert.Len(t, flow, len(want)) {
				assert.InDeltaSlice(t, want, flow, 1e-9, "%s with %+v", protocol, p)
			}
		}
	}
}
