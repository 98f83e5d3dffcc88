package setting

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// maxValues is how many a range may have.
const maxValues = 1_000_000

// List returns the values that a sweep gives a parameter, from a text such as 1,2,5..8.
func List(name string, t reflect.Type, list string) (values []any, err error) {
	texts, err := expand(list, t.Kind() <= reflect.Float64)
	if lists := bracketed(list); lists != nil && t.Kind() == reflect.Slice {
		texts = lists
	}
	if err != nil {
		return nil, fmt.Errorf("parameter %s is %q: %w", name, list, err)
	}
	for _, text := range texts {
		value, err := Read(name, t, text)
		if err != nil {
			return nil, err
		}
		values = append(values, value.Interface())
	}
	return values, nil
}

func expand(list string, numeric bool) (values []string, err error) {
	if list == "" {
		return []string{""}, nil
	}
	reader := csv.NewReader(strings.NewReader(list))
	reader.TrimLeadingSpace, reader.LazyQuotes, reader.FieldsPerRecord = true, true, -1
	lines, err := reader.ReadAll()
	items := slices.Concat(lines...)
	if err != nil || !numeric {
		return items, err
	}
	for _, item := range items {
		more := []string{strings.TrimSpace(item)}
		if strings.Contains(item, "..") || strings.Contains(item, ":") {
			if more, err = listRange(more[0]); err != nil {
				return nil, err
			}
		}
		values = append(values, more...)
	}
	return values, nil
}

// bracketed returns the lists in a text such as [1,2],[3,4], or nil if it is none.
func bracketed(text string) []string {
	const list = `\[[^][]*\]`
	if !regexp.MustCompile(`^` + list + `(\s*,\s*` + list + `)*$`).MatchString(text) {
		return nil
	}
	return regexp.MustCompile(list).FindAllString(text, -1)
}

const decimal = `([-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d{1,3})?)`

// listRange lists a range. It counts in fractions, so that 0.1..0.3:0.1 ends at 0.3 exactly.
func listRange(text string) (values []string, err error) {
	parts := regexp.MustCompile(`^` + decimal + `\.\.` + decimal + `(?::(x?)` + decimal + `)?$`).FindStringSubmatch(text)
	if parts == nil {
		return nil, errors.New("a range is FIRST..LAST, FIRST..LAST:STEP or FIRST..LAST:xFACTOR, as in 0.1..0.9:0.2")
	}
	value, _ := new(big.Rat).SetString(parts[1]) // the pattern has checked them
	last, _ := new(big.Rat).SetString(parts[2])
	stride, given := new(big.Rat).SetString(parts[4])
	if !given && (!value.IsInt() || !last.IsInt()) {
		return nil, fmt.Errorf("a range with fractions needs a step, as in %s:0.1", text)
	} else if !given {
		stride = big.NewRat(1, 1)
	}
	// A factor makes the digits grow, so it gets far fewer.
	advance, most := value.Add, maxValues
	if parts[3] == "x" {
		advance, most = value.Mul, 1000
		if value.Sign() <= 0 || stride.Cmp(big.NewRat(1, 1)) <= 0 {
			return nil, errors.New("a range with a factor starts above 0, and its factor is above 1")
		}
	}
	if stride.Sign() == 0 || last.Cmp(value) == -stride.Sign() {
		return nil, errors.New("its step does not lead from the first value to the last")
	}
	tooMany := fmt.Errorf("the range has more than the limit of %d values", most)
	if count := new(big.Rat).Sub(last, value); parts[3] == "" && count.Quo(count, stride).Cmp(big.NewRat(maxValues, 1)) >= 0 {
		return nil, tooMany
	}
	for ; value.Cmp(last) != stride.Sign(); advance(value, stride) {
		digits, _ := value.FloatPrec()
		if values = append(values, value.FloatString(digits)); len(values) > most {
			return nil, tooMany
		}
	}
	return values, nil
}
