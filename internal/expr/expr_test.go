package expr

import (
	"fmt"
	goparser "go/parser"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

// bench has n = 7, x = 2.5, s = "ab", on = true and q = [4, 5], all variables, so that nothing is folded.
func bench() (Scope, *Frame) {
	var layout Layout
	var scope Scope
	values := []any{int64(7), 2.5, "ab", true, []int64{}}
	for i, name := range []string{"n", "x", "s", "on", "q"} {
		scope.Names = append(scope.Names, layout.Declare(name, TypeOf(values[i]), Variable))
	}
	f := layout.NewFrame()
	for i, ref := range scope.Names {
		f.Set(ref, values[i])
	}
	f.Push(scope.Names[4], 4)
	f.Push(scope.Names[4], 5)
	return scope, &f
}

func evaluate(text string) (any, error) {
	scope, f := bench()
	var mistakes Errors
	e := scope.Value(text, Invalid, &mistakes)
	if mistakes.Err != nil {
		return nil, mistakes.Err
	}
	return Evaluate(new(Compiler).Any(e), f)
}

var values = map[string]any{
	"1 + n * 2": int64(15), "n / 2": 3.5, "n + x": 9.5, "-n % 3": int64(2), "n % -3": int64(-2), "div(-n, 2)": int64(-4), "div(n, -n)": int64(-1),
	"n - 2 - 1": int64(4), "1 << n | 1": int64(129), "n<-1": false, "n == 7.0": true, "on || 1 % (n - 7) == 0": true, "!on == false": true,
	"floor(-x)": int64(-3), "ceil(x)": int64(3), "round(x)": int64(3), "int(-x)": int64(-2), "sign(-x)": int64(-1), "abs(-n)": int64(7),
	"min(n, 9, 3)": int64(3), "max(n, x)": 7.0, "pow(2, n)": 128.0, "sqrt(n + 2)": 3.0, "log(n - 7)": math.Inf(-1), "float(n)": 7.0,
	"cond(on, n, x)": 7.0, "cond(on, 1, q[9])": int64(1), "q[len(q) - 1]": int64(5), `s + "c"`: "abc", `s < "b"`: true,
	"atan2(0, -x)": math.Pi, "pi": math.Pi, "hypot(n - 4, 4)": 5.0, "log10(n + 993)": 3.0, "asin(n - 6)": math.Pi / 2, "acos(n - 8)": math.Pi,
	"tan(x)": math.Tan(2.5), "atan(x)": math.Atan(2.5), "sinh(x)": math.Sinh(2.5), "cosh(x)": math.Cosh(2.5),
	"floor(9007199254740993 + n - 7)": int64(9007199254740993), "9223372036854775807 + n": int64(math.MinInt64 + 6), "0x10 + 1_000": int64(1016),
}

func TestValues(t *testing.T) {
	for text, want := range values {
		got, err := evaluate(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
}

var mistakes = map[string]string{
	"n // 2": "div(a, b)", "n ** 2": "pow(x, y)", "x ^ 2": "pow(x, y)", "on and on": "write &&", "not on": "write !", "n = 1": "write ==",
	"'ab'": "double quotes", "on ? 1 : 2": "cond(", "010": "octal", "(n": "a ) is missing", "n +": "a value is missing", "1 < n < 9": "no order",
	"x % 2": "an int is needed", "q[-1]": "len(q)-1", "n[0]": "only a list", "pop(q)": "is a statement", "sqrt(1, 2)": "sqrt(x)", "sqr(2)": `"sqrt"`,
	"now": "no value here", "a.b": "only its own", "99999999999999999999": "too large", "s + 1": "a string is needed",
	"x / (n - 7)": "division by zero", "1 / 0": "division by zero", "q[n]": "indexes are 0 to 1", "int(x * inf)": "does not fit", "pow(-x, x)": "fraction",
}

func TestMistakes(t *testing.T) {
	for text, want := range mistakes {
		_, err := evaluate(text)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestListsShareAFrame(t *testing.T) {
	var layout Layout
	lists := []*Ref{layout.Declare("a", IntList, Variable), layout.Declare("b", IntList, Variable), layout.Declare("c", IntList, Variable)}
	f, want, r := layout.NewFrame(), [][]int64{{}, {}, {}}, rand.New(rand.NewPCG(1, 1))
	for step := range int64(6000) {
		i, growing := r.IntN(3), step/1000%2 == 0
		if len(want[i]) == 0 || r.IntN(10) < cond(growing, 7, 1) {
			f.Push(lists[i], uint64(step))
			want[i] = append(want[i], step)
		} else {
			f.Drop(lists[i], 1)
			want[i] = want[i][1:]
		}
		require.Equal(t, want[step%3], f.Get(lists[step%3]))
	}
	assert.Less(t, len(f.Words), 200, "the room of a long list is given back")
}

// FuzzExpression wants an error, or else a value of the checked type that is no less than its bound.
func FuzzExpression(f *testing.F) {
	filetest.Seed(f, 3000, append(sortedKeys(values), append(sortedKeys(mistakes), "n = 1; push(q, n)\nq[0] += 2; pop(q); x--")...)...)
	f.Fuzz(func(t *testing.T, text string) {
		scope, frame := bench()
		for _, statement := range scope.Statements(text, new(Errors)) {
			new(Compiler).Statement(statement)
		}
		var found Errors
		e := scope.Value(text, Invalid, &found)
		if require.Equal(t, found.Err != nil, e.Type == Invalid); found.Err != nil {
			return
		}
		_, err := goparser.ParseExpr((&Printer{Name: func(ref *Ref) string { return ref.Name }}).Value(e))
		require.NoError(t, err)
		value, err := Evaluate(new(Compiler).Any(e), frame)
		if require.NotContains(t, fmt.Sprint(err), "panic"); err != nil {
			return
		}
		require.Equal(t, e.Type, TypeOf(value))
		if x, ok := value.(float64); ok && Least(e) != nil {
			least, err := Evaluate(new(Compiler).Float(Least(e)), frame)
			require.False(t, x < least && err == nil)
		}
	})
}
