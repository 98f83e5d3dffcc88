package kernel

// Outlet is an atomic's output port. Its message type matters only to Send.
type Outlet struct {
	only   *Inlet // the end of the port's route, if it has just one and that is Direct
	key    int32  // the owner's number plus one; 0 until the port is bound
	Number int32
	Leg    Leg // the first of the port's routes
	// Destinations counts the port's routes.
	Destinations int32
	Port         *Port
}

// Declared returns the port's declaration, which it makes on first use.
func (o *Outlet) Declared() *Port {
	if o.Port == nil {
		o.Port = &Port{}
	}
	return o.Port
}

// Bind ties the outlet to an atomic.
func (o *Outlet) Bind(owner, number int32) { o.key, o.Number = owner+1, number }

// Unbind cuts the outlet off, so that sending on it is a fault.
func (o *Outlet) Unbind() { o.key = 0 }

// Owner returns the number of the outlet's atomic.
func (o *Outlet) Owner() int32 { return o.key - 1 }

// Streamline enables the shortest path through Send if the routes allow it. Call
// it whenever the leg's Way has changed.
func (o *Outlet) Streamline(inlets []*Inlet) {
	o.only = nil
	if leg := &o.Leg; leg.Count == 1 && leg.Way&Direct != 0 && leg.Skips == 0 && leg.next() == nil {
		o.only = inlets[*leg.targets]
	}
}
