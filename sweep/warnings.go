package sweep

import (
	"maps"
	"regexp"
	"slices"
	"strings"
)

// maxWarnings is how many kinds a sweep keeps.
const maxWarnings = 50

var (
	others  = regexp.MustCompile(` and \d+ more$|\[\d+\]`)
	figures = regexp.MustCompile(`[-+]?\d[\d.,]*(e[-+]?\d+)?`)
)

// byKind groups warnings by what stays the same from run to run: the place without its indexes, and the words without their figures.
func byKind(warnings []string) map[string][]string {
	kinds := map[string][]string{}
	for _, text := range warnings {
		place, words, found := strings.Cut(text, ": ")
		if !found {
			place, words = "", text
		}
		kind := others.ReplaceAllString(place, "") + ": " + figures.ReplaceAllString(words, "")
		kinds[kind] = append(kinds[kind], text)
	}
	return kinds
}

// joinWarnings keeps one run's wording of each kind. The order in which runs are joined does not matter.
func joinWarnings(known, more []string) (all []string) {
	if len(more) == 0 || slices.Equal(known, more) {
		return known
	}
	kinds := byKind(known)
	for kind, texts := range byKind(more) {
		if old := kinds[kind]; len(texts) > len(old) || len(texts) == len(old) && slices.Compare(texts, old) < 0 {
			kinds[kind] = texts
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(kinds))[:min(len(kinds), maxWarnings)] {
		all = append(all, kinds[kind]...)
	}
	return all
}
