package excerpt

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// A border is the ports of a new coupled type, and what joins them to its components.
// Each is by the side of a coupling that is inside, so the outputs come first.
type border struct {
	ports     [2]*yaml.Node
	couplings [2][]*yaml.Node
	named     map[string]string // the port of each side and end that is the same in all repeats
	// counts has parameters for the sizes of arrays, since those cannot read a table.
	counts *yaml.Node
	outer  site
}

func newBorder(outer site) border {
	return border{ports: [2]*yaml.Node{mapping(yaml.FlowStyle), mapping(yaml.FlowStyle)}, named: map[string]string{}, counts: mapping(0), outer: outer}
}

// cross returns the port, with any index, at which a coupling now starts or ends.
// Where its end depends on its loops, that is an array with a port for each repeat.
func (b *border) cross(c coupling, checked *spec.Coupling, side int) (string, error) {
	end, inner := c.ends[side], [2]spec.End{checked.From, checked.To}[side]
	if checked.Around != nil {
		return "", fmt.Errorf("%s -> %s couples neighbours: select both grids, or neither", c.ends[0], c.ends[1])
	}
	used := Words{}.Note(scalar(end[len(owner(end)):]))
	repeated := slices.ContainsFunc(checked.Loops, func(l *spec.Loop) bool { return used[l.Name] })
	key := fmt.Sprint(side, carried(checked, side), end)
	if name, ok := b.named[key]; ok && !repeated {
		return name, nil
	}
	taken := slices.Concat(keysOf(b.ports[0]), keysOf(b.ports[1]), keysOf(document.Get(b.outer.body, "params")))
	name := inner.Port.Name
	if slices.Contains(taken, name) || expr.Reserved(name) || !expr.IsName(name) {
		name = fresh(inner.Component.Name+"_"+map[bool]string{true: name, false: "port"}[expr.IsName(name)], taken)
	}
	port, ends := scalar(carried(checked, side)), [2]string{name, name}
	if ends[side] = end; !repeated {
		b.named[key], b.couplings[side] = name, append(b.couplings[side], scalar(ends[0]+" -> "+ends[1]))
		put(b.ports[side], name, port)
		return name, nil
	}
	loops, guards := c.repeats()
	index, count, err := numbering(loops)
	if err != nil {
		return "", fmt.Errorf("%s -> %s: %w", c.ends[0], c.ends[1], err)
	}
	if slices.ContainsFunc(keysOf(document.Get(b.outer.body, "tables")), Words{}.Note(scalar(count)).has) {
		size := fresh(name+"_count", slices.Concat(taken, keysOf(b.counts)))
		put(b.counts, size, scalar(count))
		count = size
	}
	put(b.ports[side], name, mapping(yaml.FlowStyle, scalar("type"), port, scalar("count"), scalar(count)))
	ends[1-side] = name + "[" + index + "]"
	made := mapping(0)
	if put(made, "for", list(loops...)); len(loops) == 1 {
		made.Content[1] = loops[0]
	}
	if len(guards) > 0 {
		put(made, "when", scalar(strings.Join(guards, " && ")))
	}
	put(made, "from", scalar(ends[0]))
	put(made, "to", scalar(ends[1]))
	b.couplings[side] = append(b.couplings[side], made)
	return ends[1-side], nil
}

// carried names the type of a new port: that of what is sent, or for an input of what a map makes of that.
func carried(c *spec.Coupling, side int) string {
	if side == 1 && c.Map != nil {
		return c.Map.Type.String()
	}
	return c.From.Port.Carried()
}

// repeats returns the loops and the guards of a coupling and of its groups.
func (c coupling) repeats() (loops []*yaml.Node, guards []string) {
	for _, n := range c.around {
		for _, loop := range document.Items(document.Get(n, "for")) {
			loops = append(loops, clone(loop))
		}
		if when := document.Get(n, "when"); when != nil {
			guards = append(guards, operand(when.Value))
		}
	}
	return loops, guards
}

// numbering returns expressions for the number of a repeat, from 0, and for how many there are.
func numbering(loops []*yaml.Node) (index, count string, err error) {
	var names []string
	for _, loop := range loops {
		name := strings.Fields(loop.Value)[0]
		over := strings.TrimSpace(strings.TrimSpace(strings.TrimSpace(loop.Value)[len(name):])[len("in"):])
		if slices.ContainsFunc(names, Words{}.Note(scalar(over)).has) {
			return "", "", fmt.Errorf("the loop over %s depends on another, so its repeats cannot be given ports: select both ends, or neither", name)
		}
		own, size := name, "len("+over+")"
		if first, last, ranged := strings.Cut(over, ".."); ranged {
			if size = sizeOf(strings.TrimSpace(first), strings.TrimSpace(last)); strings.TrimSpace(first) != "0" {
				own = name + " - " + operand(first)
			}
		}
		if names = append(names, name); index == "" {
			index, count = own, size
		} else {
			index, count = operand(index)+" * "+operand(size)+" + "+own, operand(count)+" * "+operand(size)
		}
	}
	return index, count, nil
}

func sizeOf(first, last string) string {
	if n, ok := strings.CutSuffix(strings.ReplaceAll(last, " ", ""), "-1"); first == "0" && ok && expr.IsName(n) {
		return n
	} else if first == "1" {
		return "max(" + last + ", 0)"
	}
	return fmt.Sprintf("max(%s - %s + 1, 0)", last, operand(first))
}

// operand puts brackets round all but a name or a number.
func operand(text string) string {
	text = strings.TrimSpace(text)
	if _, err := strconv.ParseUint(text, 10, 64); err == nil || expr.IsName(text) {
		return text
	}
	return "(" + text + ")"
}

// pass gives a new type its counts as parameters, and returns what its component is to give for all of those.
func (b *border) pass(body *yaml.Node) *yaml.Node {
	params, given := document.Get(body, "params"), mapping(0)
	for _, name := range keysOf(params) {
		put(given, name, scalar(name))
	}
	if params == nil && len(b.counts.Content) > 0 {
		params = mapping(yaml.FlowStyle)
		body.Content = slices.Insert(body.Content, 0, scalar("params"), params)
	}
	for _, name := range keysOf(b.counts) {
		put(params, name, scalar("0"))
	}
	given.Content = append(given.Content, b.counts.Content...)
	return given
}
