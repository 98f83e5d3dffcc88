package request

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/build"
)

var comparisonSyntax = regexp.MustCompile(`^\s*(.+?)\s*(<=|>=|==|!=|<|>)\s*(\S+)\s*$`)

// addStop gives a model the stop condition of --stop-when, which compares a result with a number.
func addStop(model *core.Coupled, condition string, every core.Time) error {
	parts := comparisonSyntax.FindStringSubmatch(condition)
	if parts == nil {
		return fmt.Errorf("--stop-when is %q: it must compare a result with a number, as in 'served>=1000'", condition)
	}
	name, operator := parts[1], parts[2]
	bound, err := strconv.ParseFloat(parts[3], 64)
	if err != nil || math.IsNaN(bound) {
		return fmt.Errorf("--stop-when is %q: %q is not a number", condition, parts[3])
	}
	if !(every > 0 && every < core.Infinity) {
		return errors.New("--stop-when needs --check-every, with the simulated time between checks: finite and above 0")
	}
	results := map[string]func() any{}
	FindResults(build.Declared(model), "", results)
	read := results[name]
	if read == nil {
		return suggest.Unknown("result", name, slices.Sorted(maps.Keys(results)))
	}
	model.StopWhen(every, func() bool {
		v, number := reflect.ValueOf(read()), reflect.TypeFor[float64]()
		if !v.IsValid() || !v.CanConvert(number) {
			panic(kernel.Misuse("result " + name + " is not a number"))
		}
		value := v.Convert(number).Float()
		return map[string]bool{
			"<": value < bound, "<=": value <= bound, "==": value == bound, "!=": value != bound, ">=": value >= bound, ">": value > bound,
		}[operator]
	})
	return nil
}

// FindResults collects the readers of a model's results, by their paths.
func FindResults(m *kernel.Coupled, prefix string, found map[string]func() any) {
	for _, result := range m.Results {
		found[prefix+result.Name] = result.Read
	}
	for _, c := range m.Children {
		if c.Coupled != nil {
			FindResults(c.Coupled, prefix+c.Name+".", found)
		}
	}
}
