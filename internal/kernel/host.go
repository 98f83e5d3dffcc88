package kernel

// A Host ties an agenda to the atomic that embeds it. Like a port, it is set when the
// model is put together, and is no part of the state.
type Host struct {
	Atomic any
}

// Hosted is what an agenda embeds, so that HostOf can find it and users see nothing of it.
type Hosted struct {
	host Host `dxex:"shared"`
}

func (h *Hosted) hostOf() *Host { return &h.host }

// HostOf returns the Host of the agenda that an atomic embeds, or nil.
func HostOf(atomic any) *Host {
	if h, ok := atomic.(interface{ hostOf() *Host }); ok {
		return h.hostOf()
	}
	return nil
}

// AtomicOf returns the atomic that embeds an agenda, or nil.
func AtomicOf(h *Hosted) any { return h.host.Atomic }

// An Outbox holds the messages of one type that an agenda is to send.
type Outbox interface {
	Send(c *Context, item int32)
	Drop(item int32)
	Show(item int32) (port string, destination int, message any)
}

// JSON writes a value as a trace shows it. Package jsonvalue sets it, since that imports core.
var JSON func(value any) []byte
