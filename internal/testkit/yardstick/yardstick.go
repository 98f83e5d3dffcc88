// Package yardstick computes the benchmark workloads with bare loops and no
// simulation kernel. It is the reference for their results and the baseline for speed.
package yardstick

import "strconv"

type results = map[string]any

type params map[string]string

func (p params) text(name, fallback string) string {
	if value, given := p[name]; given {
		return value
	}
	return fallback
}

func (p params) number(name string, fallback uint64) uint64 {
	n, err := strconv.ParseUint(p.text(name, strconv.FormatUint(fallback, 10)), 10, 64)
	if err != nil {
		panic(err)
	}
	return n
}

// Run computes a workload. Its settings are its parameters, until and seed.
func Run(workload string, settings map[string]string) map[string]any {
	workloads := map[string]func(params) results{
		"phold": phold, "queue": queue, "interconnect": interconnect, "devstone": devstone, "classic": classic, "cells": cells, "epidemic": epidemic,
	}
	return workloads[workload](settings)
}
