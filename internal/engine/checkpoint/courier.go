package checkpoint

import (
	"fmt"
	"io"
	"reflect"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/codec"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// A Courier carries messages and atomics between the ranks of a run, each of which has built the
// model. Its methods but for NewCourier are called in codec.Try, by one goroutine at a time.
type Courier struct {
	*build
	courier *codec.Courier
}

// NewCourier returns that of a graph whose atomics are yet to be initialised. It refuses what cannot be written.
func NewCourier(g *graph.Graph, resolution float64, rank int) (*Courier, error) {
	b, err := newBuild(g, resolution)
	if err != nil {
		return nil, fmt.Errorf("the model cannot run on several ranks: %w", err)
	}
	return &Courier{b, b.origin.NewCourier(rank, func(root int) bool { return g.Here(int32(root)) })}, nil
}

// WriteIdentity writes which model this is.
func (c *Courier) WriteIdentity(w *codec.Writer) {
	c.identity.write(w)
	c.writePrints(w)
}

// RequireIdentity fails unless another rank's is this one.
func (c *Courier) RequireIdentity(r *codec.Reader) {
	c.identity.require(readIdentity(r))
	c.requirePrints(r)
}

// WriteMail writes an envelope with its message.
func (c *Courier) WriteMail(w *codec.Writer, e *kernel.Envelope) {
	if w.Raw(e.Head()); e.Boxed() {
		c.writeMessage(w, c.g.Kinds[e.To], e.Payload(), func() *kernel.Port { return c.g.Inlets[e.To].Port })
	}
}

// ReadMail reads one into an empty envelope.
func (c *Courier) ReadMail(r *codec.Reader, e *kernel.Envelope) {
	copy(e.Head(), r.Raw(len(e.Head())))
	if kind := c.g.Kinds[e.To]; !kind.Inline && e.Rank != kernel.Cancels {
		c.readMessage(r, kind, kind.Room(e))
	}
}

// WriteOutput writes a message that has reached an output of the top model.
func (c *Courier) WriteOutput(w *codec.Writer, out *kernel.Output) {
	writeRoute(w, out.At, out.Sent, out.From, out.Rank)
	w.Uint(uint64(c.handles.ports.number(out.Port)))
	c.writeMessage(w, out.Port.Kind, placed(out.Port, out.Message), func() *kernel.Port { return out.Port })
}

// ReadOutput reads one.
func (c *Courier) ReadOutput(r *codec.Reader) *kernel.Output {
	out := &kernel.Output{At: r.Stamp(), Sent: r.Stamp(), From: int32(r.Int()), Rank: int32(r.Int()), Port: c.built.ports[r.Uint()]}
	message := reflect.New(out.Port.Kind.Type)
	c.readMessage(r, out.Port.Kind, message.UnsafePointer())
	out.Message = message.Elem().Interface()
	return out
}

func (c *Courier) writeMessage(w *codec.Writer, kind *kernel.Kind, at unsafe.Pointer, to func() *kernel.Port) {
	c.handles.generators = noGenerators
	e := c.courier.Pack(w, codec.Message)
	if kind.Mutable {
		e.Find(kind.Type, at, func() string { return "a message for " + to().Path() })
		e.Memory()
	}
	e.Value(kind.Type, at)
}

func (c *Courier) readMessage(r *codec.Reader, kind *kernel.Kind, at unsafe.Pointer) {
	d := c.courier.Unpack(r, codec.Message)
	if kind.Mutable {
		d.Memory()
	}
	d.Value(kind.Type, at)
}

// A Share is the atomics of one rank. At a cut it is written in parts, so that it is never in memory twice, and then its rest.
type Share struct {
	Rank     uint16
	From, To int // the numbers of a part's atomics lie between these
}

func (s Share) holds(g *graph.Graph) func(atomic int) bool {
	return func(atomic int) bool { return g.RankOf[atomic] == s.Rank }
}

func (c *Courier) cargo() codec.Cargo {
	if c.g.HandsOver {
		return codec.Share
	}
	return codec.Apart
}

func (c *Courier) pack(w *codec.Writer) *codec.Encoder { return c.courier.Pack(w, c.cargo()) }

// NewCut comes before the shares of a cut are read. With own set it first looks at this rank's,
// so that what that has is not replaced by an older copy, and returns WriteRest's doubts of it.
func (c *Courier) NewCut(own bool, mail []kernel.Envelope) (d Doubts) {
	if c.courier.NewCut(); !own || !c.g.HandsOver {
		return d
	}
	w := codec.NewWriter(io.Discard)
	c.WritePart(w, Share{c.g.Rank, 0, len(c.g.Atomics)})
	return Doubts{Split: c.WriteRest(w, c.g.Rank, mail).Split}
}

// Doubts say where a share may not be as it would in one process.
type Doubts struct {
	Sharing string // the path of an atomic that leads to something shared that has changed here
	Split   string // see codec.Courier.Split
}

// WritePart writes a part of a share.
func (c *Courier) WritePart(w *codec.Writer, s Share) {
	c.handles.forget()
	c.handles.listGeneratorsOf(s.From, s.To)
	e := c.pack(w)
	e.Roots(s.From, s.To, s.holds(c.g))
	e.Memory()
	writeAtomics(e, c.g, s.From, s.To, s.holds(c.g))
}

// ReadPart loads one.
func (c *Courier) ReadPart(r *codec.Reader, s Share) {
	d := &reader{Decoder: c.courier.Unpack(r, c.cargo()), handles: c.handles}
	d.Memory()
	d.atomics(s.From, s.To, s.holds(c.g))
}

// WriteRest writes the rest of a rank's share, with some mail for it.
func (c *Courier) WriteRest(w *codec.Writer, rank uint16, mail []kernel.Envelope) (d Doubts) {
	c.handles.forget()
	e := c.pack(w)
	findMail(e, c.g, mail)
	e.Memory()
	writeMail(e, c.g, mail, nil)

	e = c.pack(w)
	if root := e.Rest(Share{Rank: rank}.holds(c.g)); root >= 0 {
		d.Sharing = c.g.Path(int32(root))
	}
	e.Memory()
	d.Split = c.courier.Split()
	return d
}

// ReadRest loads that, and returns the mail.
func (c *Courier) ReadRest(r *codec.Reader) []kernel.Envelope {
	d := &reader{Decoder: c.courier.Unpack(r, c.cargo()), handles: c.handles}
	d.Memory()
	mail := d.mail()
	c.courier.Unpack(r, c.cargo()).Memory()
	return mail
}
