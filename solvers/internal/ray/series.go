package ray

import "math"

const maxOrder = 18

// polynomial holds coefficients, the constant first.
type polynomial [maxOrder + 2]float64

// at returns the value and the derivative of the terms up to the given order.
func (p *polynomial) at(order int, t float64) (value, slope float64) {
	for k := order; k >= 0; k-- {
		slope = slope*t + value
		value = value*t + p[k]
	}
	return value, slope
}

// solve returns where p equals want, given that p runs one way from p[0] at 0 to last at end.
// It is Newton's method, with bisection wherever that leaves the bracket.
func (p *polynomial) solve(order int, want, last, end float64) float64 {
	low, high := 0.0, end
	t := end * (want - p[0]) / (last - p[0])
	for range 200 {
		value, slope := p.at(order, t)
		if value == want {
			break
		}
		if (value < want) == (p[0] < last) {
			low = t
		} else {
			high = t
		}
		next := t - (value-want)/slope
		if math.Abs(next-t) <= 1e-9*t {
			return next // the error is the square of that
		}
		if !(low < next && next < high) {
			next = (low + high) / 2
		}
		t = next
	}
	return t
}

// series is one step of a ray: the changes in h, r and φ as polynomials in t = τ/span.
type series struct {
	order             int
	rise, path, angle polynomial
}

// expand computes terms until they fall below stepError, and returns the t, at most 1, up to which
// they hold. The recurrences are the usual ones for products and derivatives of series.
func (s *series) expand(layer Layer, radius, excess0, climb, invariant, span, stepError float64) float64 {
	var rate, excess, square, cube polynomial // t·dh/dt, N, (ρ₀/ρ)² and (ρ₀/ρ)³
	excess[0], square[0], cube[0] = excess0, 1, 1
	rise := &s.rise
	rise[0], rise[1] = 0, climb*span
	curvature := 1 / radius
	level := invariant * curvature

	var size, previous float64
	for k := range maxOrder {
		unit, excessSquare := 1.0, excess0*excess0 // the kth terms of 1 and N²
		if k > 0 {
			rate[k] = float64(k) * rise[k]
			var rateExcess, rateCube, riseCube float64
			unit, excessSquare = 0, 0
			for j := 1; j <= k; j++ {
				rateExcess += rate[j] * excess[k-j]
				rateCube += rate[j] * cube[k-j]
				riseCube += rise[j] * cube[k-j]
				excessSquare += excess[j] * excess[k-j] // but for j = k, where excess is still 0
			}
			excess[k] = layer.Slope*rise[k] - layer.Decay*reciprocals[k]*rateExcess
			square[k] = -2 * curvature * reciprocals[k] * rateCube
			cube[k] = square[k] - curvature*riseCube
			excessSquare += 2 * excess0 * excess[k]
		}
		lift := level*level*curvature*cube[k] + layer.Slope*(unit+excess[k]) - layer.Decay*(excess[k]+excessSquare)
		share := span * reciprocals[k+1]
		rise[k+2] = lift * share * span * reciprocals[k+2]
		s.path[k+1] = (unit + 2*excess[k] + excessSquare) * share
		s.angle[k+1] = level * curvature * square[k] * share
		s.path[k+2], s.angle[k+2] = 0, 0
		s.order = k + 2

		// Two terms are watched, because at a turning point every other one is zero.
		previous, size = size, math.Abs(lift*share)+math.Abs(excess[k])+math.Abs(level*square[k])
		if k >= 2 && size+previous <= stepError {
			return 1
		}
	}
	return math.Exp(min(0, math.Log(stepError/size)/(maxOrder-1), math.Log(stepError/previous)/(maxOrder-2)))
}

// turningPoint returns the t at which the height turns, given that it does so before end.
func (s *series) turningPoint(end float64) float64 {
	var slope polynomial
	for k := 1; k <= s.order; k++ {
		slope[k-1] = float64(k) * s.rise[k]
	}
	last, _ := slope.at(s.order-1, end)
	return slope.solve(s.order-1, 0, last, end)
}

var reciprocals = func() (r polynomial) {
	for k := 1; k < len(r); k++ {
		r[k] = 1 / float64(k)
	}
	return r
}()
