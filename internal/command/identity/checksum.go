// Package identity says what results depend on, so that a sweep or a checkpoint carries on only its own work.
package identity

import (
	"crypto/sha256"
	"fmt"
	"hash"
	"io"
	"os"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/format/table"
	"github.com/dxex-sim/dxex/internal/format/text"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// Checksum digests those of some paths that are regular files, each once. It is "" if there are none.
func Checksum(paths []string) string {
	return checksum(paths, func(hash hash.Hash, file *os.File) { _, _ = io.Copy(hash, file) })
}

// OfModel is the Checksum that a model's files would have with no positions of boxes.
func OfModel(model *spec.Model) string {
	return checksum(model.Files, func(hash hash.Hash, file *os.File) {
		data, _ := io.ReadAll(file)
		source, form, _ := text.Decode(data) // it has been loaded
		root := model.Docs[slices.Index(model.Files, file.Name())].Root
		if rest := document.CutLayout(source, root); rest != source {
			data = form.Encode(rest)
		} else if document.Get(root, document.Layout) != nil {
			digest(hash, root, document.Layout) // they have no lines of their own, as in JSON
			return
		}
		hash.Write(data)
	})
}

func checksum(paths []string, add func(hash.Hash, *os.File)) string {
	hash, seen := sha256.New(), map[string]bool{}
	for _, path := range paths {
		if !table.Regular(path) || seen[path] {
			continue
		}
		if file, err := os.Open(path); err == nil { // a run will report one that cannot be read
			add(hash, file)
			_, seen[path] = file.Close(), true
		}
	}
	if len(seen) == 0 {
		return ""
	}
	return fmt.Sprintf("%.16x", hash.Sum(nil))
}

// meaning digests what a model's files say, and not their comments, layout, descriptions or end.
func meaning(file *spec.Model) string {
	hash := sha256.New()
	digest(hash, file.Doc.Root, "until", "description", "$schema", "types", "import", document.Layout)
	for _, t := range file.Types {
		fmt.Fprintf(hash, "%q", t.Name)
		digest(hash, document.Get(document.Get(t.At.Doc.Root, "types"), t.Name), "description")
	}
	return fmt.Sprintf("%.16x", hash.Sum(nil))
}

// digest adds a value, without some of its own keys.
func digest(hash hash.Hash, n *yaml.Node, without ...string) {
	switch n.Kind {
	case yaml.AliasNode:
		digest(hash, n.Alias, without...)
	case yaml.MappingNode:
		fmt.Fprint(hash, "{")
		for _, e := range document.Entries(n) {
			if !slices.Contains(without, e.Key.Value) {
				fmt.Fprintf(hash, "%q:", e.Key.Value)
				digest(hash, e.Value)
			}
		}
		fmt.Fprint(hash, "}")
	case yaml.SequenceNode:
		fmt.Fprint(hash, "[")
		for _, item := range n.Content {
			digest(hash, item)
		}
		fmt.Fprint(hash, "]")
	default:
		fmt.Fprintf(hash, "%t%q", document.Quoted(n), n.Value)
	}
}
