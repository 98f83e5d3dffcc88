package fmi

import (
	"cmp"
	"crypto/sha256"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/text"
)

// A Description is what dxex needs of a modelDescription.xml.
type Description struct {
	Version           int
	Identifier, Token string
	// Name and Summary are for people.
	Name, Summary string
	// Digest is that of the text, whatever its encoding and line ends.
	Digest [sha256.Size]byte

	VariableStep, Once, Saves, Serializes, ReturnsEarly bool
	// These are of the default experiment, or 0.
	Start, Step, Tolerance float64

	Variables []*Variable
	byName    map[string]*Variable
}

// An element is any of the document. Both versions fit it, and they differ in little but names.
type element struct {
	name       string
	line       int
	attributes []xml.Attr
	children   []*element
}

// text returns the first of some attributes that it has. A nil element has none.
func (e *element) text(names ...string) (string, bool) {
	for i := 0; e != nil && i < len(e.attributes); i++ {
		for _, name := range names {
			if e.attributes[i].Name.Local == name {
				return e.attributes[i].Value, true
			}
		}
	}
	return "", false
}

func (e *element) word(names ...string) string {
	text, _ := e.text(names...)
	return strings.TrimSpace(text)
}

// all returns the children with a name, or with none all of them.
func (e *element) all(name string) (found []*element) {
	for i := 0; e != nil && i < len(e.children); i++ {
		if name == "" || e.children[i].name == name {
			found = append(found, e.children[i])
		}
	}
	return found
}

func (e *element) child(name string) *element { return append(e.all(name), nil)[0] }

// A parser keeps the first mistake, and goes on.
type parser struct {
	*Description
	types map[string]*element
	err   error
}

func (p *parser) errorf(e *element, format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf("line %d of its %s: %s", e.line, descriptionName, fmt.Sprintf(format, args...))
	}
}

func (p *parser) flag(e *element, names ...string) bool {
	set, err := strconv.ParseBool(cmp.Or(e.word(names...), "false"))
	if err != nil {
		p.errorf(e, "%s is %q: it must be true or false", names[0], e.word(names...))
	}
	return set
}

func (p *parser) number(e *element, name string, otherwise float64) float64 {
	if e.word(name) == "" {
		return otherwise
	}
	n, err := strconv.ParseFloat(e.word(name), 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) || math.IsNaN(n) {
		p.errorf(e, "%s is %q: it must be a number, with a point for decimals", name, e.word(name))
	}
	return n
}

// deepest is the level below which nothing that is needed lies.
const deepest = 5

func tree(source string) (*element, error) {
	d := xml.NewDecoder(strings.NewReader(source))
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // it is decoded already
	for open := []*element{new(element)}; ; {
		line, _ := d.InputPos()
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return nil, errors.New("it has no XML element")
		} else if err != nil {
			return nil, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			if len(open) > deepest || t.Name.Local == "ModelStructure" {
				if err := d.Skip(); err != nil {
					return nil, err
				}
				continue
			}
			e, parent := &element{name: t.Name.Local, line: line, attributes: t.Attr}, open[len(open)-1]
			parent.children, open = append(parent.children, e), append(open, e)
		case xml.EndElement:
			if open = open[:len(open)-1]; len(open) == 1 {
				return open[0].children[0], nil
			}
		}
	}
}

// Parse reads the bytes of a modelDescription.xml.
func Parse(data string) (*Description, error) {
	source, _, err := text.Decode([]byte(data))
	var root *element
	if err == nil {
		root, err = tree(source)
	}
	if err != nil {
		return nil, fmt.Errorf("its %s cannot be read: %w", descriptionName, err)
	}
	p := &parser{Description: &Description{Digest: sha256.Sum256([]byte(source))}, types: map[string]*element{}}
	version, cs := root.word("fmiVersion"), root.child("CoSimulation")
	switch major, _, _ := strings.Cut(version, "."); {
	case root.name != "fmiModelDescription" || version == "":
		return nil, fmt.Errorf("its %s does not start with an fmiModelDescription that has an fmiVersion", descriptionName)
	case major != "2" && major != "3":
		return nil, fmt.Errorf("it is of FMI %s: export it for FMI 2 or 3", version)
	case cs == nil && root.child("ModelExchange") != nil:
		return nil, errors.New("it is for model exchange only, and so has no solver: export it for co-simulation")
	case cs == nil:
		return nil, errors.New("it is not for co-simulation: export it for that")
	default:
		p.Version = int(major[0] - '0')
	}
	p.Name, p.Summary = root.word("modelName"), root.word("description")
	p.Token, _ = root.text("guid", "instantiationToken")
	if p.Identifier = cs.word("modelIdentifier"); p.Identifier == "" {
		p.errorf(cs, "CoSimulation has no modelIdentifier")
	}
	p.VariableStep, p.Once = p.flag(cs, "canHandleVariableCommunicationStepSize"), p.flag(cs, "canBeInstantiatedOnlyOncePerProcess")
	p.Saves, p.ReturnsEarly = p.flag(cs, "canGetAndSetFMUState", "canGetAndSetFMUstate"), p.flag(cs, "mightReturnEarlyFromDoStep")
	p.Serializes = p.flag(cs, "canSerializeFMUState", "canSerializeFMUstate") && p.Saves
	usual := root.child("DefaultExperiment")
	p.Start, p.Tolerance = p.number(usual, "startTime", 0), p.number(usual, "tolerance", 0)
	p.Step = cmp.Or(p.number(usual, "stepSize", 0), p.number(cs, "fixedInternalStepSize", 0))
	for _, t := range root.child("TypeDefinitions").all("") {
		if p.types[t.word("name")] = t; p.Version == 2 {
			p.types[t.word("name")] = t.child("")
		}
	}
	if p.variables(root.child("ModelVariables").all("")); p.err != nil {
		return nil, p.err
	}
	return p.Description, nil
}
