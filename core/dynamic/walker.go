package dynamic

import "github.com/dxex-sim/dxex/internal/kernel"

// A walker finds a message's routes as it is sent. It only reads the wiring, so each
// goroutine of a step can have one.
type walker struct {
	wiring       *wiring
	routes       []kernel.Route
	translations []kernel.Translation // of the route being followed
}

// Router returns a new kernel.Context.Router, or nil while the outlets have their legs.
func (e *Editor) Router() func(o *kernel.Outlet, destination int) []kernel.Route {
	if !e.opened {
		return nil
	}
	return (&walker{wiring: &e.wiring}).routesFrom
}

// routesFrom is the context's Router.
func (w *walker) routesFrom(o *kernel.Outlet, destination int) []kernel.Route {
	if w.routes = w.routes[:0]; present(o.Port) {
		w.walk(w.wiring.junctions[o.Port.Mark], destination, 0, nil)
	}
	return w.routes
}

// walk adds the routes from a junction on: all, or the one with a number. At a hub,
// sender is the component whose own targets are left out.
func (w *walker) walk(j *junction, destination int, delay float64, sender *kernel.Component) {
	switch {
	case j.inlet != nil:
		w.routes = append(w.routes, kernel.Route{To: j.port.Number, Delay: delay, Via: kernel.Compose(w.translations, nil)})
	case j.exit != nil:
		w.routes = append(w.routes, kernel.Route{To: kernel.ToOutside, Delay: delay, Via: kernel.Compose(w.translations, j.exit)})
	case destination != kernel.Everyone:
		e, within := j.out.find(destination)
		w.cross(e, within, delay, sender)
	default:
		for _, e := range j.out.edges {
			if e != nil {
				w.cross(e, destination, delay, sender)
			}
		}
	}
}

func (w *walker) cross(e *edge, destination int, delay float64, sender *kernel.Component) {
	first, translations := len(w.routes), len(w.translations)
	if e.spec != nil {
		if delay += e.spec.Delay; e.spec.Translate != nil {
			w.translations = append(w.translations, e.spec.Translate)
		}
	}
	if e.to.port == nil {
		w.walk(e.to, destination, delay, e.from.port.Owner)
	} else if w.walk(e.to, destination, delay, nil); e.to.port.Owner == sender {
		for i := first; i < len(w.routes); i++ {
			w.routes[i] = kernel.Route{To: kernel.ToSelf}
		}
	}
	w.translations = w.translations[:translations]
}
