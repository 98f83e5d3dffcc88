//go:build !race

package promise

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/testkit/launch"
)

// outputs finds the fields of all that dxex prints or stores. The commands are chosen to
// bring out those that are left out when empty, and to use the flags' named values.
func (s *survey) outputs() {
	const sweep = "sweep line.yaml --json -p load=0.5,0.6 --precision wait=1e-9 --replications 2 --max-replications 2 --output "
	for _, c := range []struct {
		kind   string
		status int
		line   string
	}{
		{"run", 0, "run line.yaml --json --scheduler calendar --formalism parallel --output out.csv --output-format csv --trace t.jsonl --trace t.ndjson --trace t.csv --trace t.txt --trace t.log --trace t.vcd"},
		{"run", 0, "run line.yaml --json --scheduler heap --formalism classic --warmup 1"},
		{"run", 0, "run line.yaml --json --protocol conservative --nodes 2"},
		{"run", 0, "run line.yaml --json --checkpoint line.ckpt"},
		{"run", 0, "run line.yaml --json --checkpoint line.ckpt"}, // which carries on
		{"run", 0, "run ask.yaml --json --real-time 1ms --input ask.jsonl --record recorded.jsonl --output out.jsonl --output-format jsonl"},
		{"run", 0, "run ask.yaml --json --input recorded.jsonl --output out.ndjson"},
		{"compare", 0, "compare ask.yaml --json --input recorded.jsonl --protocols sequential"},
		{"compare", 0, "compare line.yaml --json --nodes 2"},
		{"compare", 0, "compare pool --json --nodes 2 --until 1"},
		{"check", 2, "check wrong.yaml --json"},
		{"check", 0, "check draws.yaml --json"},
		{"sweep", 0, sweep + "whole.csv"},
		{"sweep", 0, sweep + "part.csv --shard 0/2"},
		{"sweep", 0, sweep + "paired.csv --base load=0.5"},
		{"merge", 1, "merge --json part.csv --output joined.csv"},
		{"reach", 1, "reach count.yaml --json --always c.n<2 --witness witness.json"},
		{"reach", 1, "reach count.yaml --json --eventually c.n<0 --fair --any-order"},
		{"reach", 2, "reach count.yaml --json --max-states 1"},
	} {
		s.json(c.kind, s.dxex(c.status, c.line))
	}
	for kind, file := range map[string]string{"trace": "t.jsonl", "sweep-file": "whole.csv.json", "witness": "witness.json", "recording": "recorded.jsonl", "output": "out.jsonl"} {
		s.json(kind, read(s.t, s.folder, file))
	}
	for kind, file := range map[string]string{"trace": "t.csv", "sweep-file": "whole.csv", "output": "out.csv"} {
		header, _, _ := strings.Cut(read(s.t, s.folder, file), "\n")
		for column := range strings.SplitSeq(strings.TrimSpace(header), ",") {
			s.add("column", kind, column)
		}
	}
	s.byChance()
	s.onRanks()
}

// onRanks takes the field on trust where there is no MPI to show it. CI has both.
func (s *survey) onRanks() {
	for _, l := range launch.Launchers {
		if l.Missing() == nil {
			cmd := l.Command(s.t, 2, s.program, "run", "line.yaml", "--json", "--mpi", "--protocol", "conservative")
			cmd.Dir = s.folder
			summary, err := cmd.Output()
			require.NoError(s.t, err)
			s.json("run", string(summary))
			require.Contains(s.t, s.names, "json run .ranks")
			return
		}
	}
	s.t.Log("no MPI is installed, so the summary's ranks is not checked")
	s.add("json", "run", ".ranks")
}

func (s *survey) json(kind, text string) {
	for decoder := json.NewDecoder(strings.NewReader(text)); decoder.More(); {
		var value any
		require.NoError(s.t, decoder.Decode(&value), kind)
		s.fields(kind, "", value)
	}
}

func (s *survey) fields(kind, path string, value any) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			s.fields(kind, path+"[]", item)
		}
	case map[string]any:
		for name, item := range value {
			s.add("json", kind, path+"."+name)
			// An atomic's state shows its unexported fields, which are its own affair.
			if name != "state" && !chancy[name] {
				s.fields(kind, path+"."+name, item)
			}
		}
	}
}

// chancy has the lists that are empty or not as the nodes happen to be scheduled.
var chancy = map[string]bool{"switches": true, "cause_rollbacks": true}

// byChance finds the fields of those lists' items in the source.
func (s *survey) byChance() {
	structs, items := map[string][]string{}, map[string]string{}
	for _, path := range sources(s.t) {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		require.NoError(s.t, err)
		for node := range ast.Preorder(file) {
			spec, ok := node.(*ast.TypeSpec)
			if !ok {
				continue
			}
			for node := range ast.Preorder(spec) {
				if f, ok := node.(*ast.Field); ok && f.Tag != nil {
					for _, name := range matches(`json:"(\w+)`, f.Tag.Value) {
						owner := fmt.Sprint(file.Name, ".", spec.Name)
						if structs[owner] = append(structs[owner], name); chancy[name] {
							items[fmt.Sprint(file.Name, ".", strings.TrimLeft(types.ExprString(f.Type), "[]*"))] = name
						}
					}
				}
			}
		}
	}
	for item, list := range items {
		for _, name := range structs[item] {
			s.add("json", "run", ".why."+list+"[]."+name)
		}
	}
}
