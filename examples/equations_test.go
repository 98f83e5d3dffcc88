package examples

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/modelfile"
)

func solved(t *testing.T, name string, params map[string]any, until float64) map[string]any {
	file, err := modelfile.Load("equations/" + name + ".yaml")
	require.NoError(t, err)
	model, err := file.Build(params)
	require.NoError(t, err)
	result, err := dxex.Run(t.Context(), model, dxex.Options{Until: until})
	require.NoError(t, err)
	require.Empty(t, result.Warnings)
	return result.Results
}

// The values are from SciPy's solve_ivp at a tolerance of 1e-11, by two methods, or from closed forms.
func TestEquationsHaveTheirKnownValues(t *testing.T) {
	for _, c := range []struct {
		name  string
		until float64
		want  map[string]float64
	}{
		{"predators", 0, map[string]float64{"x": 1.0263448, "y": 0.90969108, "invariant": 2}},
		{"van-der-pol", 0, map[string]float64{"x": 1.194415, "v": -0.002799586, "crossings": 4, "first": 807.08474, "last": 3228.6864}},
		{"robertson", 40, map[string]float64{"a": 0.71582707, "b": 9.1855348e-6, "c": 0.28416375}},
		{"robertson", 0, map[string]float64{"a": 0.017865921, "b": 7.2747515e-8, "c": 0.98213401}},
		{"hires", 0, map[string]float64{
			"y1": 7.3713126e-4, "y2": 1.4424857e-4, "y3": 5.8887297e-5, "y4": 1.1756513e-3, "y5": 2.3863562e-3, "y6": 6.2389683e-3, "y7": 2.8499984e-3, "y8": 2.8500016e-3,
		}},
		{"pendulum", 0, map[string]float64{"angle": 2.622857, "speed": 1.544256, "crossings": 8, "first": 1.2895167, "last": 19.342750}},
		{"tank", 9, map[string]float64{"level": 0}},
		{"tank", 0, map[string]float64{"level": 1.3049089, "low_at": 7.6}},
		{"friction", 3 * math.Pi, map[string]float64{"x": -0.45}},
		{"friction", 0, map[string]float64{"x": -0.05, "v": 0, "turns": 4, "stuck_at": 5 * math.Pi}},
		{"windup", 2, map[string]float64{"limited_until": 1.4009470}},
		{"windup", 0, map[string]float64{"y": 1.0059894, "v": -0.0029161470, "z": 0.21282050, "highest": 1.4347248, "highest_at": 1.9696135, "limited_until": 4.0271983}},
		{"ball", 0, map[string]float64{"bounces": 34, "height": 0, "at_rest": math.Sqrt(20/9.81) * (9 - 8*math.Pow(0.8, 33))}},
		{"cruise", 0, map[string]float64{"speed": 25, "throttle": (0.5*625 + 1600*9.81*math.Sin(0.06)) / 3000}},
	} {
		got := solved(t, c.name, nil, c.until)
		for key, want := range c.want {
			assert.InDelta(t, want, got[key], 1e-4*math.Abs(want)+1e-12, "%s of %s", key, c.name)
		}
		if c.name != "cruise" {
			assert.Less(t, strings.Count(read(t, "equations/"+c.name+".yaml"), "\n"), 25, c.name)
		}
	}
}

func TestTrackingKeepsTheIntegralFromWindingUp(t *testing.T) {
	assert.Less(t, solved(t, "cruise", nil, 0)["fastest"], 25.01)
	assert.Greater(t, solved(t, "cruise", map[string]any{"tracking": math.Inf(1)}, 0)["fastest"], 40.0)
}
