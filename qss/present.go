package qss

import (
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// This file gives the blocks' signals between their events, for a person to see.

func init() {
	kernel.SignalOf = func(atomic any) func(core.Time) float64 {
		switch b := atomic.(type) {
		case played:
			return func(now core.Time) float64 {
				start, piece := b.piece(b.last())
				return piece.At(now - start)
			}
		case interface{ present(core.Time) float64 }:
			return b.present
		}
		return nil
	}
}

// A played block is a source with its shape.
type played interface {
	shape
	last() int64
}

// last returns the piece that has been sent, or is the first to be.
func (s *source) last() int64 { return max(s.next-1, 0) }

func (g *Gain) present(now core.Time) float64     { return g.Gain * g.input.at(now)[0] }
func (p *Product) present(now core.Time) float64  { return p.a.at(now)[0] * p.b.at(now)[0] }
func (f *Function) present(now core.Time) float64 { return f.at(now, 0).Series[0] }
func (k *Comparator) present(core.Time) float64   { return level(k.on, k.Low, k.High).Value }
func (h *Hysteresis) present(core.Time) float64   { return level(h.on, h.Low, h.High).Value }
func (s *Saturation) present(now core.Time) float64 {
	return min(max(s.curve.at(now)[0], s.Low), s.High)
}
func (s *Sampler) present(now core.Time) float64 { return s.input.at(now)[0] }

func (s *Sum) present(now core.Time) float64 {
	return weighted(poly.Poly{s.Offset}, s.Weights, s.inputs, now)[0]
}

func (s *Switch) present(now core.Time) float64 {
	if s.on {
		return s.a.at(now)[0]
	}
	return s.b.at(now)[0]
}
