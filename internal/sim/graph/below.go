package graph

import (
	"regexp"
	"strings"
)

// Below matches the paths at or below any of the patterns.
func Below(patterns ...string) *regexp.Regexp {
	var quoted []string
	for _, pattern := range patterns {
		quoted = append(quoted, strings.ReplaceAll(regexp.QuoteMeta(strings.ToValidUTF8(pattern, "*")), `\*`, ".*"))
	}
	return regexp.MustCompile(`(?s)^(` + strings.Join(quoted, "|") + `)($|\.)`)
}
