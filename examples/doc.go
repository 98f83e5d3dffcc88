// Package examples has the model files that the editor and dxex new offer to start from.
// Its tests run those, and the programs below it, as the manual says to.
package examples

import "embed"

// Files has the model files and their data. It is for dxex itself, and what it holds may change with any release.
//
//go:embed */*.yaml */*.csv
var Files embed.FS
