// Package workloads lets tests and benchmarks name a case of a built-in model in one string.
package workloads

import (
	"reflect"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/yardstick"
	"github.com/dxex-sim/dxex/models/cells"
	"github.com/dxex-sim/dxex/models/classic"
	"github.com/dxex-sim/dxex/models/devstone"
	"github.com/dxex-sim/dxex/models/epidemic"
	"github.com/dxex-sim/dxex/models/interconnect"
	"github.com/dxex-sim/dxex/models/phold"
	"github.com/dxex-sim/dxex/models/queue"
)

// A Case is a model and its settings, such as "phold atomics=64 until=1000". A
// malformed one is a mistake in a test, and panics.
type Case string

func (c Case) parse() (model string, settings map[string]string) {
	fields := strings.Fields(string(c))
	settings = map[string]string{}
	for _, field := range fields[1:] {
		name, value, _ := strings.Cut(field, "=")
		settings[name] = value
	}
	return fields[0], settings
}

// Yardstick computes the case's results with a bare loop.
func (c Case) Yardstick() map[string]any { return yardstick.Run(c.parse()) }

// Seed returns the seed to run the case with.
func (c Case) Seed() uint64 {
	if _, settings := c.parse(); settings["seed"] != "" {
		return uint64(number(settings["seed"]))
	}
	return 1
}

// Model builds the case.
func (c Case) Model() *core.Coupled {
	switch model, settings := c.parse(); model {
	case "phold":
		return build(phold.Defaults(), phold.New, settings)
	case "queue":
		return build(queue.Defaults(), queue.New, settings)
	case "interconnect":
		return build(interconnect.Defaults(), interconnect.New, settings)
	case "devstone":
		return build(devstone.Defaults(), devstone.New, settings)
	case "classic":
		return build(classic.Defaults(), classic.New, settings)
	case "cells":
		return build(cells.Defaults(), cells.New, settings)
	case "epidemic":
		return build(epidemic.Defaults(), epidemic.New, settings)
	default:
		panic("unknown model " + model)
	}
}

func build[P any](params P, construct func(P) (*core.Coupled, error), settings map[string]string) *core.Coupled {
	for name, value := range settings {
		field := reflect.ValueOf(&params).Elem().FieldByNameFunc(func(field string) bool { return strings.EqualFold(field, name) })
		switch {
		case name == "until" || name == "seed":
		case field.CanInt():
			field.SetInt(int64(number(value)))
		case field.Kind() == reflect.Bool:
			field.SetBool(value == "true")
		default:
			field.SetString(value)
		}
	}
	model, err := construct(params)
	if err != nil {
		panic(err)
	}
	if until, given := settings["until"]; given {
		model.SetUntil(core.Time(number(until)))
	}
	return model
}

func number(text string) int {
	n, err := strconv.Atoi(text)
	if err != nil {
		panic(err)
	}
	return n
}
