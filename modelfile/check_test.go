package modelfile

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

const sound = `dxex: 1
top: Shop
until: 20
results: {served: server.count}
types:
  Clock:
    out: {tick: int}
    phases: {waiting: 1}
    transitions:
      - {from: waiting, send: {tick: 1}}
  Server:
    params: {service: 1.5}
    in: {job: int}
    out: {done: int}
    vars: {line: [int], count: 0}
    phases:
      idle: inf
      busy: service
    transitions:
      - from: idle
        receive: job
        do: push(line, job)
        to: busy
      - from: busy
        when: count >= 0
        send: {done: "line[0]"}
        do: pop(line); count = count + 1
        to: idle
  Shop:
    params: {n: 2}
    out: {done: int}
    components:
      clock: Clock
      server: Server
    couplings:
      - clock.tick -> server.job
      - server.done -> done
`

func edited(t *testing.T, pairs ...string) string {
	text := sound
	for i := 0; i < len(pairs); i += 2 {
		require.Contains(t, text, pairs[i])
		text = strings.Replace(text, pairs[i], pairs[i+1], 1)
	}
	return text
}

// problems returns what loading and building a file find.
func problems(t *testing.T, files ...string) document.Problems {
	file, err := Load(filetest.Write(t, files...))
	if err == nil {
		if _, err = file.Build(nil); err == nil {
			return file.warnings
		}
	}
	all, placed := errors.AsType[document.Problems](err)
	require.True(t, placed, "%v", err)
	return all
}

type edit struct{ old, new, place, message string }

func expect(t *testing.T, warning bool, edits []edit) {
	for _, e := range edits {
		t.Run(e.new, func(t *testing.T) {
			var found []string
			for _, p := range problems(t, "shop.yaml", edited(t, e.old, e.new)) {
				if p.Warning == warning || !p.Warning {
					found = append(found, fmt.Sprintf("%d:%d %s | %s", p.Line, p.Column, p.Text, p.Message))
				}
			}
			require.Len(t, found, 1)
			assert.True(t, strings.HasPrefix(found[0], e.place+" | ") && strings.Contains(found[0], e.message), found[0])
		})
	}
}

func TestSoundFileHasNoProblems(t *testing.T) { assert.Empty(t, problems(t, "shop.yaml", sound)) }

func TestEachMistakeIsOneError(t *testing.T) {
	const counted = "server: Server\n      row: {type: Server, count: n}\n    couplings:\n      - "
	expect(t, false, []edit{
		{"dxex: 1\n", "", "1:1 t", "add the line dxex: 1"},
		{"dxex: 1", "dxex: 2", "1:7 2", "reads version 1"},
		{"until:", "untill:", "3:1 untill", `did you mean "until"`},
		{"when:", "guard:", "25:9 guard", `did you mean "when"`},
		{"until: 20", "until: 20\nuntil: 30", "4:1 until", "given twice"},
		{"until: 20", "until: -1", "3:8 -1", "0 or more"},
		{"top: Shop", "top: Shoop", "2:6 Shoop", `did you mean "Shop"`},
		{"server.count", "server.cont", "4:26 cont", `did you mean "count"`},
		{"server.count", "sever.count", "4:19 sever", `did you mean "server"`},
		{"to: busy", "to: bsy", "23:13 bsy", `did you mean "busy"`},
		{"receive: job", "receive: jbo", "21:18 jbo", `did you mean "job"`},
		{"receive: job", "receive: done", "21:18 done", "is an output"},
		{"count + 1", "cuont + 1", "27:32 cuont", `did you mean "count"`},
		{"do: pop(line); count = count + 1", "do: |\n          pop(line)\n          count = count + é", "29:27 é", "unknown name"},
		{`"line[0]"`, `"lines[0]"`, "26:23 lines", `did you mean "line"`},
		{"count + 1", "count / 2", "27:32 count / 2", "div(a, b)"},
		{"count + 1", "count + service", "27:32 count + service", "first value such as 0.0"},
		{"count >= 0", "count", "25:15 count", "an int, but a bool is needed"},
		{"count >= 0", "job > 0", "25:15 job", "receive: job"},
		{"count = count + 1", "service = 1", "27:24 service", "cannot be changed"},
		{"in: {job: int}", "in: {job: integer}", "13:15 integer", `did you mean "int"`},
		{"count: 0", "count: int", "15:32 int", "by its first value"},
		{"clock: Clock", "clock: Clok", "33:14 Clok", `did you mean "Clock"`},
		{"server: Server", "server: {type: Server, params: {servce: 2}}", "34:39 servce", `did you mean "service"`},
		{"server: Server", "server: {type: Server, params: {service: true}}", "34:48 true", "a bool, but a float"},
		{"server: Server", "server: {type: Server, params: {service: exponential(1)}}", "34:48 exponential(1)", "only an atomic"},
		{"server: Server", "server: Server\n      inner: Shop", "35:7 inner", "containment cycle: Shop contains Shop"},
		{"server: Server", "server: Server\n      q: {type: Queue, params: {capacity: -n}}", "35:7 q", "q: capacity is -2"},
		{"server: Server", "server: Server\n      s: {type: Source, params: {every: exponental(1)}}", "35:41 exponental", `did you mean "exponential"`},
		{"server: Server", "server: Server\n      s: {type: Stream, params: {file: none.csv}}", "35:7 s", "none.csv: "},
		{"out: {tick: int}", "out: {tick: float}", "36:9 clock.tick -> server.job", "sends float, but server.job takes int"},
		{"-> server.job", "-> server.jb", "36:30 jb", `did you mean "job"`},
		{"-> server.job", "-> server.done", "36:23 server.done", "wrong direction"},
		{"server.done -> done", "done -> server.job", "37:9 done", "wrong direction"},
		{"server.done -> done", "server.done -> server.job", "37:9 server.done -> server.job", "needs a delay"},
		{"server.done -> done", "{from: server.done, to: server.job, delay: n - 2}", "37:16 server.done", "needs a delay"},
		{"server.done -> done", "{from: server.done, to: done, delay: -n}", "37:46 -n", "the delay is -2"},
		{"server.done -> done", "clock.tick -> server.job", "37:9 clock.tick -> server.job", "line 36 too"},
		{"server: Server\n    couplings:\n      - ", counted + "clock.tick -> row[n].job\n      - ", "37:27 n", "no row[2]: its indexes are 0 to 1"},
		{"server: Server\n    couplings:\n      - ", counted + "clock.tick -> row.job\n      - ", "37:23 row.job", "several of row"},
		{"server: Server\n    couplings:\n      - ", counted + `{for: i in 0..1, from: clock.tick, to: "row[0].job"}` + "\n      - ", "37:32 clock.tick", "-> row[0].job is declared twice"},
		{"idle: inf", "idle: 5", "17:7 idle", "no internal transition"},
		{"busy: service", "busy: inf", "24:15 busy", "passive"},
		{"do: push(line, job)", "send: {done: 1}", "22:9 send", "cannot send"},
	})
}

func TestTrapsOfYAML(t *testing.T) {
	expect(t, false, []edit{
		{`"line[0]"`, "min(count, 3)", "26:22 min(count, 3)", `in quotes, as in "min(count, 3)"`},
		{`"line[0]"`, "line[0]", "26:22 line[0]", `in quotes, as in "line[0]"`},
		{"service: 1.5", "service: 1,5", "12:23 1,5", "write 1.5"},
		{"service: 1.5", "service:1.5", "12:14 service:1.5", "space after"},
		{"      idle: inf", "\tidle: inf", "17:1 \t", "a tab"},
		{"count >= 0", "!(count < 0)", "25:15 !(count < 0)", "as in '!(count < 0)'"},
		{"count >= 0", "! (count < 0)", "25:15 ! (count < 0", "for a tag"},
		{"count >= 0", `"a" == "b"`, `25:15 "a" == "b"`, "single quotes"},
		{"        to: busy", "       to: busy", "23:8 t", "indented"},
		{"until: 20", "until:20", "3:1 until:20", "space after"},
	})
}

func TestWarnings(t *testing.T) {
	expect(t, true, []edit{
		{"        to: idle\n", "        to: idle\n      - {from: idle, receive: job}\n", "29:16 idle", "never fire: the one on line 20"},
		{"        to: idle\n", "        to: idle\n      - {from: busy, when: 1 > 2}\n", "29:16 busy", "always false"},
		{"{waiting: 1}\n    transitions:\n", "{waiting: 1, lost: 1}\n    transitions:\n      - {from: lost}\n", "8:26 lost", "unreachable"},
		{"{waiting: 1}\n    transitions:\n      - {", "{waiting: 1, end: inf}\n    transitions:\n      - {to: end, ", "8:26 end", "no way out"},
		{"      - clock.tick -> server.job\n", "      - clock.tick -> done\n", "34:7 server", "server.job is unconnected"},
		{"count: 0", "count: 0, state: ready", "15:42 ready", "taken as a string"},
	})
}

func TestAllProblemsAtOnce(t *testing.T) {
	text := edited(t, "until:", "untill:", "to: busy", "to: bsy", "count + 1", "cuont + sqr(1)", `"line[0]"`, "max(1, 2)", "clock: Clock", "clock: Clok")
	found := problems(t, "shop.yaml", text)
	assert.Equal(t, 6, found.Errors(), found.Error())
	assert.Contains(t, found.Error(), `shop.yaml:23:13: error: unknown phase "bsy": did you mean "busy"? (known: idle, busy)
            to: bsy
                ^^^
`)
}

func TestImports(t *testing.T) {
	main := edited(t, "top:", "import: [lib/a.yaml, lib/b.yaml]\ntop:", "clock: Clock", "clock: Clock\n      empty: Empty")
	const empty = "dxex: 1\ntypes: {Empty: {components: {}}}\n"
	assert.Empty(t, problems(t, "shop.yaml", main, "lib/a.yaml", "dxex: 1\nimport: [b.yaml]\n", "lib/b.yaml", empty))

	found := problems(t, "shop.yaml", main, "lib/a.yaml", "dxex: 1\nimport: [../shop.yaml]\n", "lib/b.yaml", empty)
	require.Len(t, found, 1)
	assert.Equal(t, "a.yaml", filepath.Base(found[0].File))
	assert.Contains(t, found[0].Message, "import cycle")

	assert.ErrorContains(t, problems(t, "shop.yaml", main, "lib/a.yaml", empty, "lib/b.yaml", empty), "Empty is already declared at")
	found = problems(t, "shop.yaml", main, "lib/a.yaml", "dxex: 1")
	require.Len(t, found, 1)
	assert.Contains(t, found[0].Message, "cannot import")
}

func TestLimits(t *testing.T) {
	aliases, doubling, routes, chain := "dxex: 1\na0: &a0 [x, x]\n", "", "", ""
	for i := 1; i <= 60; i++ {
		aliases += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i, i-1)
		doubling += fmt.Sprintf("  T%d: {components: {a: T%d, b: T%[2]d}}\n", i, i-1)
		routes += fmt.Sprintf("  T%d: {in: {a: int, b: int}, components: {c: T%d}, couplings: [a -> c.a, a -> c.b, b -> c.a, b -> c.b]}\n", i, i-1)
	}
	for i := 1; i <= 1100; i++ {
		chain += fmt.Sprintf("  T%d: {components: {a: T%d}}\n", i, i-1)
	}
	const leaf = "dxex: 1\ntop: T60\ntypes:\n  T0: {in: {a: int, b: int}, phases: {idle: inf}}\n"
	for want, texts := range map[string][]string{
		"aliases expand":       {aliases},
		"is inside what":       {"dxex: 1\ntypes: &a {T: *a}"},
		"limit of 100 levels":  {"dxex: 1\ntypes: " + strings.Repeat("[", 200) + strings.Repeat("]", 200), "dxex: 1\ntypes: " + strings.Repeat("[", 100_000)},
		"limit of 1000 levels": {leaf + chain},
		"1000 levels deep":     {edited(t, "count + 1", strings.Repeat("(", 5000)+"1"), edited(t, "count + 1", strings.Repeat("1 + ", 5000)+"1")},
		"5,000,000 atomics":    {leaf + doubling, edited(t, "clock: Clock", "clock: Clock\n      row: {type: Clock, count: 9223372036854775807}")},
		"20,000,000 couplings": {leaf + routes, edited(t, "server.done -> done", "{for: i in 0..9223372036854775807, from: server.done, to: done}")},
	} {
		for _, text := range texts {
			assert.ErrorContains(t, problems(t, "large.yaml", text), want)
		}
	}
	_, err := Load(filetest.Write(t, "large.yaml", strings.Repeat("#", document.MaxSize+1)))
	assert.ErrorContains(t, err, "limit of 16 MiB")
}
