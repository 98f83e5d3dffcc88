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

// bench has variables, so that nothing is folded: n = 7, x = 2.5, s = "ab", on = true, q = [4, 5],
// job = Job(id = 3, name = "é", way = [1, 2]) and line = [job].
func bench() (Scope, *Frame) {
	var layout Layout
	job := DeclareRecord("Job", []Field{{"id", Int}, {"name", String}, {"need", Float}, {"way", IntList}, {"urgent", Bool}})
	scope, first := Scope{Records: map[string]Type{"Job": job}}, job.Record().New([]any{int64(3), "é", nil, []int64{1, 2}})
	values := []any{int64(7), 2.5, "ab", true, []int64{4, 5}, first, []Record{first}}
	for i, name := range []string{"n", "x", "s", "on", "q", "job", "line"} {
		scope.Names = append(scope.Names, layout.Declare(name, TypeOf(values[i]), Variable))
	}
	f := layout.NewFrame()
	for i, ref := range scope.Names {
		if ref.Type.IsList() {
			f.Refill(ref, Pack(values[i]))
		} else {
			f.Set(ref, values[i])
		}
	}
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
	"job.id + 1": int64(4), "line[0].name": "é", "job.way[1]": int64(2), "job.urgent": false, "Job(need = n).need": 7.0, "len(Job().way)": int64(0),
	`with(job, name = s, urgent = on).way`: []int64{1, 2}, `with(job, way = q).name + job.name`: "éé", "with(job, way = q).way[0] + job.way[0]": int64(5),
	"cond(on, job, Job()).id": int64(3), "(line + [Job(id = n)])[1].id": int64(7), "q + [x]": []float64{4, 5, 2.5}, `[s, "c"][1]`: "c", "[on][0]": true,
	"sum(q)": int64(9), "min([x, n])": 2.5, "max(q)": int64(5), "find(q, 5)": int64(1), `contains([s], "a")`: false, "contains([x, n], 7)": true,
	"text(n) + text(x) + text(on) + text(x * 2) + text(-x * 0)": "72.5true50",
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
	"div(x, 2)": "an int is needed", "q[-1]": "len(q)-1", "n[0]": "only a list", "pop(q)": "is a statement", "sqrt(1, 2)": "sqrt(x)", "sqr(2)": `"sqrt"`,
	"now": "no value here", "a.b": "only its own", "99999999999999999999": "too large", "s + 1": "a string is needed",
	"x / (n - 7)": "division by zero", "1 / 0": "division by zero", "q[n]": "indexes are 0 to 1", "int(x * inf)": "does not fit", "pow(-x, x)": "fraction",
	"job.ned": `did you mean "need"`, "jbo.id": `did you mean "job"`, "n.id": "only a record has fields", "Job(3)": "name the field", "Job(id: 3)": "with =",
	"Job{id: 3}": "Type(field = value)", "Job(id = 1, id = 2)": "given twice", "Job(id = x)": "an int is needed", "Jb(id = 1)": `did you mean "Job"`, "Job": "make one with",
	"job == job": "compare their fields", "job + 1": "one of its fields", "with(n, id = 1)": "changes a record", "sqrt(x = 2)": "only a record's fields",
	"[]": "needs an element", "[q]": "cannot hold lists", "q + 1": "q + [1]", "find(q, n)": "q does not have 7", "max(Job().way)": "empty", "sum([s])": "needs numbers",
	"job.way[2]": "job.way[2], but its indexes are 0 to 1", "min(n)": "or a list", "text(job)": "a record Job", `stream("a", 1, 2)`: "cannot be called here",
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
		_, err := goparser.ParseExpr((&Printer{Name: func(ref *Ref) string { return ref.Name }, Record: func(t Type) (string, []string) {
			return t.String(), t.Record().FieldNames()
		}}).Value(e))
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
