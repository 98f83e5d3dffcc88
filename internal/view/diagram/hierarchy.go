// Package diagram draws models in Graphviz's DOT language.
package diagram

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/emicklei/dot"

	"github.com/dxex-sim/dxex/internal/format/text"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/equations"
	"github.com/dxex-sim/dxex/internal/lang/machine"
)

var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "&", "&amp;")

// Label quotes a text so that Graphviz shows it as it is. Go's escapes mean other things there.
func Label(s string) dot.Literal {
	return dot.Literal(`"` + dotEscapes.Replace(text.Escape(strings.ToValidUTF8(s, "\uFFFD"), "\n")) + `"`)
}

// A canvas numbers its nodes and clusters, since a model's names may hold any text.
type canvas struct {
	root  *dot.Graph
	count int
}

func newCanvas(title string) *canvas {
	root := dot.NewGraph(dot.Directed)
	root.Attrs("label", Label(title), "rankdir", "LR", "labelloc", "t", "fontname", "Helvetica")
	return &canvas{root: root}
}

func (c *canvas) id() string {
	c.count++
	return fmt.Sprintf("%08d", c.count) // the library sorts them as text
}

func (c *canvas) cluster(parent *dot.Graph, label string) *dot.Graph {
	g := parent.Subgraph(c.id(), dot.ClusterOption{})
	g.Attrs("label", Label(label), "style", "rounded", "color", "gray50", "fontname", "Helvetica")
	return g
}

func (c *canvas) node(g *dot.Graph, label, shape string) dot.Node {
	return g.Node(c.id()).Attr("label", Label(label)).Attr("shape", shape).Attr("fontname", "Helvetica")
}

func (c *canvas) atomic(g *dot.Graph, name string, atomic any) dot.Node {
	kind := reflect.TypeOf(atomic).Elem().Name()
	if m, ok := atomic.(machine.Atomic); ok {
		kind = m.Self().Type().Name
	} else if s, ok := atomic.(*equations.System); ok {
		kind = s.Type().Name
	}
	return c.node(g, name+"\n"+kind, "box")
}

// edge draws an arrow, and labels it with the ports at its ends and with what it does.
func (c *canvas) edge(from, to dot.Node, out, in string, delay float64, translated bool) dot.Edge {
	var lines []string
	if out != "" || in != "" {
		lines = append(lines, strings.TrimSpace(out+" → "+in))
	}
	if delay > 0 {
		lines = append(lines, "delay "+strconv.FormatFloat(delay, 'g', -1, 64))
	}
	if translated {
		lines = append(lines, "translated")
	}
	return c.root.Edge(from, to).Attr("label", Label(strings.Join(lines, "\n"))).Attr("fontname", "Helvetica").Attr("fontsize", "10")
}

type hierarchy struct {
	*canvas
	ends  map[*kernel.Port]end
	ports []*kernel.Port // in order
	hubs  map[*kernel.Fan]dot.Node
}

// An end is where a port is drawn: as a node of its own, or as a name on its owner's.
type end struct {
	node dot.Node
	name string
}

// Hierarchy draws a model as it is declared, with a box round each coupled model.
// Those below a depth, if it is above 0, are left closed.
func Hierarchy(top *kernel.Coupled, depth int) string {
	h := hierarchy{canvas: newCanvas(top.Name), ends: map[*kernel.Port]end{}, hubs: map[*kernel.Fan]dot.Node{}}
	h.open(h.root, top, depth)
	for _, from := range h.ports {
		for _, c := range from.Couplings() {
			h.couple(from, c)
		}
	}
	return h.root.String()
}

func (h *hierarchy) open(g *dot.Graph, m *kernel.Coupled, depth int) {
	for _, p := range m.Ports {
		h.ends[p], h.ports = end{node: h.node(g, p.Name(), "cds")}, append(h.ports, p)
	}
	for _, c := range m.Children {
		switch {
		case c.Coupled == nil:
			kernel.LayoutOf(reflect.TypeOf(c.Atomic).Elem()).Visit(c.Atomic, box{h, h.atomic(g, c.Name, c.Atomic)})
		case depth == 1:
			closed := box{h, h.node(g, c.Name, "box3d")}
			for _, p := range c.Coupled.Ports {
				closed.add(p)
			}
		default:
			h.open(h.cluster(g, c.Name), c.Coupled, depth-1)
		}
	}
}

// A box is a component whose inside is not shown.
type box struct {
	*hierarchy
	node dot.Node
}

func (b box) Input(_ *string, in *kernel.Inlet, _ *kernel.Kind) { b.add(in.Port) }
func (b box) Output(_ *string, out *kernel.Outlet)              { b.add(out.Port) }

func (b box) add(p *kernel.Port) {
	if b.ends[p] = (end{b.node, p.Name()}); !p.Input {
		b.ports = append(b.ports, p)
	}
}

func (h *hierarchy) couple(from *kernel.Port, c kernel.Coupling) {
	source, spec := h.ends[from], kernel.Spec{}
	if c.Spec != nil {
		spec = *c.Spec
	}
	target := h.ends[c.To]
	if fan := spec.Fan; fan != nil { // one point stands for all the pairs
		if _, drawn := h.hubs[fan]; !drawn {
			h.hubs[fan] = h.node(h.root, "", "point")
			for _, to := range fan.To {
				h.edge(h.hubs[fan], h.ends[to].node, "", h.ends[to].name, 0, false)
			}
		}
		target = end{node: h.hubs[fan]}
	}
	h.edge(source.node, target.node, source.name, target.name, spec.Delay, spec.Translate != nil)
}
