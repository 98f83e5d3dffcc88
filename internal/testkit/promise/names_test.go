//go:build !race

package promise

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// A survey finds the names that dxex offers, by using the program as anyone would.
type survey struct {
	t               *testing.T
	program, folder string
	names           map[string]bool
}

// offered returns a line for each name outside the Go API.
func offered(t *testing.T) []string {
	s := &survey{t, filepath.Join(t.TempDir(), "dxex.exe"), t.TempDir(), map[string]bool{}}
	goTool(t, "build", "-pgo=off", "-ldflags=-s -w", "-o", s.program, "./cmd/dxex")
	require.NoError(t, os.CopyFS(s.folder, os.DirFS("testdata/models")))
	s.commands()
	s.blocks()
	s.models()
	s.language()
	s.outputs()
	s.metrics()
	return slices.Sorted(maps.Keys(s.names))
}

func (s *survey) add(words ...string) { s.names[strings.Join(words, " ")] = true }

func (s *survey) dxex(status int, line string) string {
	return output(s.t, s.folder, status, s.program, strings.Fields(line)...)
}

// matches returns what the pattern's group matches, wherever it does.
func matches(pattern, text string) (all []string) {
	for _, m := range regexp.MustCompile("(?m)"+pattern).FindAllStringSubmatch(text, -1) {
		all = append(all, m[1])
	}
	return all
}

func (s *survey) commands() {
	for _, command := range matches(`^([a-z][\w-]*)\t`, output(s.t, s.folder, 0, s.program, "__complete", "")) {
		s.add("command", command)
		help := s.dxex(0, command+" --help")
		for _, flag := range slices.Concat(matches(`^ +(?:-\w, )?(--[\w-]+)`, help), matches(`^ +(-\w, --[\w-]+)`, help)) {
			s.add("flag", command, flag)
		}
	}
}

// listed calls visit with each entry of a listing, which starts with a name and a colon.
func (s *survey) listed(kind string, visit func(name, text string)) {
	for text := range strings.SplitSeq(s.dxex(0, kind+"s"), "\n\n") {
		name, _, _ := strings.Cut(text, ":")
		s.add(kind, name)
		visit(name, text)
	}
}

func (s *survey) blocks() {
	s.listed("block", func(block, text string) {
		for _, member := range matches(`^  ((?:in|out|param) +\S+)`, text) {
			s.add(append([]string{"block", block}, strings.Fields(member)...)...)
		}
		for _, results := range matches(`^  results: (.*)`, text) {
			for result := range strings.SplitSeq(results, ", ") {
				s.add("block", block, "result", result)
			}
		}
	})
}

func (s *survey) models() {
	s.listed("model", func(model, text string) {
		for _, param := range matches(`^  (\S+)`, text) {
			s.add("model", model, "param", param)
		}
		var summary struct{ Results map[string]any }
		require.NoError(s.t, json.Unmarshal([]byte(s.dxex(0, "run --json --protocol dynamic --until 0.01 "+model)), &summary))
		for result := range summary.Results {
			s.add("model", model, "result", result)
		}
	})
}

// language asks the checker which words it knows in each place of a model file. The words
// come from the manual, the schema and the stored releases.
func (s *survey) language() {
	var stored string
	paths, _ := filepath.Glob(releases + "/*/names.txt") // the pattern is valid
	for _, path := range paths {
		stored += read(s.t, path)
	}
	manual := read(s.t, *checkout, "docs/model-files.md") + read(s.t, *checkout, "docs/blocks.md")
	keys := slices.Concat(matches(`"([\w$]+)": *[{\[]`, s.dxex(0, "schema")), matches(`^key .* (\S+)$`, stored))
	calls := slices.Concat(matches(`\b([a-z]\w*)\(`, manual), matches("`([a-z]\\w*)`", manual), matches(`^(?:function|distribution) (\S+)$`, stored))
	const start = "dxex: 1\ntop: T\ntypes:\n  M: {phases: {a: 1}}\n  T: "
	for _, place := range []struct {
		kind, file string
		words      []string
	}{
		{"key of a file", start + "{components: {m: M}}\n%s: x", slices.DeleteFunc(slices.Clone(keys), func(k string) bool { return k == "dxex" || k == "top" || k == "types" })},
		{"key of a type", start + "{%s: x}", keys},
		{"key of a transition", start + "{phases: {a: 1}, transitions: [{%s: x}]}", keys},
		{"key of a component", start + "{components: {m: {%s: x}}}", keys},
		{"key of a coupling", start + "{components: {m: M}, couplings: [{%s: x}]}", keys},
		{"function", start + "{components: {m: M}}\nresults: {r: %s(1)}", calls},
		{"distribution", start + "{components: {m: {type: Source, params: {every: %s(1)}}}}", calls},
	} {
		for _, word := range s.known(place.file, place.words) {
			s.add(place.kind, word)
		}
	}
}

// known returns the words that the checker does not call unknown, when each is put in a file.
func (s *survey) known(file string, words []string) []string {
	const control = "nonsense"
	words = slices.Compact(slices.Sorted(slices.Values(append([]string{control}, words...))))
	line := "check --json"
	for i, word := range words {
		name := fmt.Sprintf("%d.yaml", i)
		require.NoError(s.t, os.WriteFile(filepath.Join(s.folder, name), fmt.Appendf(nil, file+"\n", word), 0o600))
		line += " " + name
	}
	unknown := matches(`unknown [\w ]+ \\"([\w$]+)\\"`, s.dxex(2, line))
	require.Contains(s.t, unknown, control, "the checker no longer reads so far into:\n%s", file)
	return slices.DeleteFunc(words, func(word string) bool { return slices.Contains(unknown, word) })
}

func (s *survey) metrics() {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(s.t, err)
	require.NoError(s.t, free.Close())
	cmd := exec.CommandContext(s.t.Context(), s.program, "run", "phold", "--until", "1e15", "--metrics-addr", free.Addr().String(),
		"--checkpoint", "phold.ckpt", "--checkpoint-every", "10ms", "--real-time", "1ns", "--input", "-")
	cmd.Dir = s.folder
	require.NoError(s.t, cmd.Start())
	defer func() { _, _ = cmd.Process.Kill(), cmd.Wait() }()
	var page []byte
	require.Eventually(s.t, func() bool {
		reply, err := http.Get("http://" + free.Addr().String() + "/metrics")
		if err != nil {
			return false
		}
		defer reply.Body.Close()
		page, err = io.ReadAll(reply.Body)
		return err == nil && strings.Contains(string(page), `node="0"`) && strings.Contains(string(page), "dxex_checkpoint_")
	}, time.Minute, 10*time.Millisecond, "/metrics shows no node, or no checkpoint")
	for _, metric := range matches(`^# TYPE (dxex_.*)`, string(page)) {
		s.add("metric", metric)
	}
	for _, series := range matches(`^(dxex_\w+\{.*)\}`, string(page)) {
		name, labels, _ := strings.Cut(series, "{")
		for _, label := range matches(`(\w+="[^"]*")`, labels) {
			s.add("metric", name, label)
		}
	}
}
