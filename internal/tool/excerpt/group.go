package excerpt

import (
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/internal/tool/splice"
)

// A grouper moves some components of a type into a new one.
type grouper struct {
	site
	members []string
	// component is the name of what takes their place.
	component string
	border    border
	// changes are those to what stays, and gone the paths of the couplings that move.
	changes []splice.Change
	gone    [][]string
}

func set(path []string, value any) splice.Change {
	data, _ := json.Marshal(value) // it is texts and numbers
	return splice.Change{Do: "set", Path: path, Value: data}
}

// Group puts some components of a sound model into a new coupled type, and one of that in their place.
// Couplings that cross the new border get ports, the parameters that are used are passed on, and the results follow.
func Group(model *spec.Model, source, typeName string, members []string) (Result, error) {
	at, err := find(source, typeName)
	if err != nil {
		return Result{}, err
	}
	t := model.Types[slices.IndexFunc(model.Types, func(t *spec.Type) bool { return t.Name == typeName })]
	components := pick(document.Get(at.body, "components"), among(members))
	if t.Coupled == nil || len(components.Content) == 0 {
		return Result{}, errors.New("select the components to make a coupled type of")
	}
	g := &grouper{site: at, members: keysOf(components), component: fresh("group", keysOf(document.Get(at.body, "components"))), border: newBorder(at)}
	couplings, err := g.divide(t.Coupled)
	if err != nil {
		return Result{}, err
	}
	body := mapping(0)
	put(body, "in", g.border.ports[1])
	put(body, "out", g.border.ports[0])
	put(body, "components", components)
	put(body, "couplings", couplings)
	put(body, "select", g.order())
	body = at.declare(body, "tables", "params")
	types, records := namesIn(model)
	name := fresh("Group", slices.Concat(types, records))
	instance := mapping(yaml.FlowStyle, scalar("type"), scalar(name))
	if put(instance, "params", g.border.pass(body)); document.Get(instance, "params") == nil {
		instance = scalar(name)
	}

	g.follow(model, t)
	p := paster{text: source}
	p.add(at.path("components"), mapping(0, scalar(g.component), instance))
	p.apply(slices.Concat(g.changes, g.removals(), g.position())...)
	p.add([]string{"types"}, mapping(0, scalar(name), body))
	return Result{p.text, []string{g.component}, "They now have other paths, and so a seed gives them other random numbers."}, p.err
}

// divide returns the couplings of the new type, and notes what becomes of the others.
func (g *grouper) divide(checked *spec.Coupled) (inner *yaml.Node, err error) {
	number := -1
	inner = sift(g.body, coupling{}, func(c coupling) bool {
		number++
		within := c.within(g.members)
		if within[0] && within[1] {
			g.gone = append(g.gone, c.path)
		} else if side := slices.Index(within[:], true); side >= 0 && err == nil {
			var port string
			port, err = g.border.cross(c, checked.Couplings[number], side)
			if c.ends[side] = g.component + "." + port; c.node.Kind == yaml.ScalarNode {
				g.changes = append(g.changes, set(g.path(c.path...), c.ends[0]+" -> "+c.ends[1]))
			} else {
				g.changes = append(g.changes, set(g.path(append(c.path, sides[side])...), c.ends[side]))
			}
		}
		return within[0] && within[1]
	})
	inner.Content = slices.Concat(g.border.couplings[1], inner.Content, g.border.couplings[0])
	return inner, err
}

// order returns the members' order for Classic DEVS. Outside, the group stands where the first of them did.
func (g *grouper) order() *yaml.Node {
	inner, outer := list(), []string{}
	for _, n := range document.Items(document.Get(g.body, "select")) {
		if name, _, _ := strings.Cut(n.Value, "["); !slices.Contains(g.members, name) {
			outer = append(outer, n.Value)
		} else if inner.Content = append(inner.Content, clone(n)); len(inner.Content) == 1 {
			outer = append(outer, g.component)
		}
	}
	if inner.Style = yaml.FlowStyle; len(inner.Content) > 0 {
		g.changes = append(g.changes, set(g.path("select"), outer))
	}
	return inner
}

// removals deletes what has moved, and the groups of couplings that it leaves empty.
func (g *grouper) removals() (changes []splice.Change) {
	var thin func(owner *yaml.Node, path []string) (paths [][]string, all bool)
	thin = func(owner *yaml.Node, path []string) (paths [][]string, all bool) {
		all = true
		for i, n := range slices.Backward(document.Items(document.Get(owner, "couplings"))) {
			here := slices.Concat(path, []string{"couplings", strconv.Itoa(i)})
			inner, empty := thin(n, here)
			if len(inner) > 0 && empty || slices.ContainsFunc(g.gone, func(p []string) bool { return slices.Equal(p, here) }) {
				paths = append(paths, here)
			} else {
				paths, all = append(paths, inner...), false
			}
		}
		return paths, all
	}
	paths, all := thin(g.body, nil)
	if all && len(paths) > 0 {
		paths = [][]string{{"couplings"}}
	}
	for _, name := range g.members {
		paths = append(paths, []string{"components", name})
	}
	for _, path := range paths {
		changes = append(changes, splice.Change{Do: "delete", Path: g.path(path...)})
	}
	return changes
}

// position puts the group where its first member was, if that has a position.
func (g *grouper) position() []splice.Change {
	placed, positions := document.Get(document.Get(g.root, document.Layout), g.name), map[string]*[2]int{}
	for _, name := range slices.Backward(g.members) {
		if n, at := document.Get(placed, name), new([2]int); n != nil && n.Decode(at) == nil {
			positions[name], positions[g.component] = nil, at
		}
	}
	if len(positions) == 0 {
		return nil
	}
	change := set([]string{g.name}, positions)
	change.Do = "place"
	return []splice.Change{change}
}

// follow leads the paths of the results through the group.
func (g *grouper) follow(model *spec.Model, divided *spec.Type) {
	for _, result := range document.Entries(document.Get(g.root, "results")) {
		text := result.Value.Value
		var cuts []int
		for _, at := range word().FindAllStringIndex(text, -1) {
			for t, start := model.Top, at[0]; t != nil && t.Coupled != nil; {
				name, next := step(text, start)
				c := t.Coupled.Component(name)
				if c == nil {
					break
				} else if t == divided && slices.Contains(g.members, name) {
					cuts = append(cuts, start)
				}
				t, start = c.Type, next
			}
		}
		slices.Sort(cuts)
		for _, at := range slices.Backward(cuts) {
			text = text[:at] + g.component + "." + text[at:]
		}
		if len(cuts) > 0 {
			g.changes = append(g.changes, set([]string{"results", result.Key.Value}, text))
		}
	}
}

// step reads a name with its indexes and the dot after them, and returns where the path goes on. With no dot, there is no name.
func step(text string, start int) (name string, next int) {
	name, depth := word().FindString(text[start:]), 0
	for next = start + len(name); next < len(text); next++ {
		if text[next] == '.' && depth == 0 {
			return name, next + 1
		} else if depth += strings.Count(text[next:next+1], "["); depth == 0 {
			break
		} else if text[next] == ']' {
			depth--
		}
	}
	return "", next
}
