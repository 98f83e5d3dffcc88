// Package benchmarks has the series behind docs/performance.md. Run them with
//
//	go test -run '^$' -bench . ./benchmarks
//
// Each operation builds a model and runs it. Beside the protocols, "yardstick" is
// the same workload as a bare loop with no simulation kernel.
package benchmarks
