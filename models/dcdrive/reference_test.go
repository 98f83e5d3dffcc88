package dcdrive

import "gonum.org/v1/gonum/mat"

// A state has the current, the speed, and the supply and the load, which hold still between switchings.
type state [4]float64

// after returns the state a time h later: exp(A h) x.
func (x state) after(h float64) (next state) {
	const r, l, k, j, b = 0.05, 0.003, 6.785, 15, 0.05
	a := mat.NewDense(4, 4, []float64{
		-r / l, -k / l, 1 / l, 0,
		k / j, -b / j, 0, -1.0 / j,
		0, 0, 0, 0,
		0, 0, 0, 0,
	})
	a.Scale(h, a)
	var flow mat.Dense
	flow.Exp(a)
	mat.NewVecDense(4, next[:]).MulVec(&flow, mat.NewVecDense(4, x[:]))
	return next
}

// reference solves the drive with the usual parameters, sharing nothing with the model.
// It returns the speed and the current every 0.01 s.
func reference() (omega, current []float64) {
	const half = 0.0005 // of the carrier's period
	x := state{2: 500}
	for n := 0; ; n++ {
		if n%20 == 0 {
			omega, current = append(omega, x[1]), append(current, x[0])
		}
		switch n {
		case 6_000:
			x[3] = 2500
		case 10_000:
			return omega, current
		}
		// The carrier passes the control once in each half period. It is so much the steeper
		// that each round of solving for it alone gains two digits.
		h, rising := half/2, float64(1-n%2*2)
		for range 6 {
			control := min(max(min(30*(float64(n)*half+h), 60)-x.after(h)[1], -1), 1)
			h = half * (1 + rising*control/1.1) / 2
		}
		x = x.after(h)
		x[2] = -x[2]
		x = x.after(half - h)
	}
}
