// Package property tests that every protocol gives one behaviour, on generated
// models, against a plain simulator that shares no code with the kernel.
//
// Each model is a function of its seed: -models says how many to try, -first
// the seed to start from, and -stride how far apart the seeds are.
package property
