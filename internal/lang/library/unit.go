package library

import (
	"slices"
)

// UnitName is that of the block whose ports, parameters and results come from a file.
const UnitName = "FMU"

// Units describes that block. Package fmu sets it, so that no other program links FMI.
var Units func() *Block

// All lists the blocks of a program. A later one hides an earlier one of its name.
func All(registered []*Block) []*Block {
	if Units == nil {
		return slices.Concat(Standard(), registered)
	}
	return slices.Concat(Standard(), []*Block{Units()}, registered)
}

// A Unit is what a Variant has of one such file.
type Unit struct {
	File string
	// Source keeps the description in memory, so that each build need not read it.
	Source any
	// Plain has the names that a model file gives the variables, by their own.
	Plain map[string]string
	// Further has the ports that the parameter outputs can add, and Fixed why a variable is no parameter.
	Further map[string]Port
	Fixed   map[string]error
	// Doubt says why it cannot run on this machine, or is nil.
	Doubt error
}

// A Variable is a Param of a Unit. Its Field is a map by name.
type Variable struct {
	Check func(value any) error
	// These are of an enumeration.
	Items  []string
	Values []int64
}
