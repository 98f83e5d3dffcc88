package jsonvalue

import "github.com/dxex-sim/dxex/internal/kernel"

// An agenda shows its events and messages through this.
func init() { kernel.JSON = func(value any) []byte { return new(Encoder).Message(nil, value) } }
