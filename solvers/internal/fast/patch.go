package fast

import "math"

// A patch holds two polynomials over one cell.
const (
	valuePlane = iota
	anglePlane
)

type patch [2]polynomial

// polynomial has the terms xⁱ·yʲ with i and j under 8, but not both 4 or more: those matter least.
// A row is one power of y, and one vector.
type polynomial struct {
	low  [8][4]float64 // x⁰ to x³
	high [4][4]float64 // x⁴ to x⁷
}

// shape says how many rows of a polynomial's two parts are in use. The others are zero.
type shape uint8

const (
	full shape = iota
	lean       // a quarter quicker, for a table that is smooth enough
)

// The rows of a lean polynomial.
const leanLow, leanHigh = 6, 3

// term returns the place of xⁱ·yʲ, or nil if there is none.
func (p *polynomial) term(s shape, i, j int) *float64 {
	low, high := len(p.low), len(p.high)
	if s == lean {
		low, high = leanLow, leanHigh
	}
	switch {
	case i < 4 && j < low:
		return &p.low[j][i]
	case 4 <= i && i < 8 && j < high:
		return &p.high[j][i-4]
	}
	return nil
}

func constantPatch(value float64) *patch {
	var p patch
	p[valuePlane].low[0][0], p[anglePlane].low[0][0] = value, value
	return &p
}

var (
	refused     = constantPatch(math.NaN())
	underground = constantPatch(-1e9) // under the floor as a height, and as a rise per metre
)

// evaluateGo looks up each row's polynomial. It gives up and returns false if a cell has no patch yet.
func evaluateGo(b *Block, n int, cells *cells, plane int, out *column) bool {
	for i := range n {
		patch := cells[b.cell[i]].Load()
		if patch == nil {
			return false
		}
		p, x, y := &patch[plane], b.xLocal[i], b.yLocal[i]
		var terms [4]float64
		for k := range terms {
			low := fma(fma(fma(p.low[7][k], y, p.low[6][k]), y, p.low[5][k]), y, p.low[4][k])
			low = fma(fma(fma(fma(low, y, p.low[3][k]), y, p.low[2][k]), y, p.low[1][k]), y, p.low[0][k])
			high := fma(fma(fma(p.high[3][k], y, p.high[2][k]), y, p.high[1][k]), y, p.high[0][k])
			terms[k] = fma(high, b.xLocalFourth[i], low)
		}
		out[i] = fma(fma(fma(terms[3], x, terms[2]), x, terms[1]), x, terms[0])
	}
	return true
}

// nodes is the number of samples along each side of a cell: one more than the polynomials need, so
// that the terms left out show the error.
const nodes = 9

// grid holds samples or coefficients, by y and then x.
type grid [nodes][nodes]float64

// chebyshev holds the nodes in rising order, the matrix from samples there to Chebyshev coefficients,
// and the matrix from those to powers.
var chebyshev = func() (c struct {
	node              [nodes]float64
	analysis, toPower grid
}) {
	for m := range nodes {
		angle := math.Pi * (nodes - 0.5 - float64(m)) / nodes
		c.node[m] = math.Cos(angle)
		for k := range nodes {
			c.analysis[k][m] = math.Cos(float64(k)*angle) * float64(min(k+1, 2)) / nodes
		}
	}
	c.toPower[0][0], c.toPower[1][1] = 1, 1
	for k := 2; k < nodes; k++ { // Tₖ = 2x·Tₖ₋₁ − Tₖ₋₂
		for power := range nodes {
			c.toPower[power][k] = -c.toPower[power][k-2]
			if power > 0 {
				c.toPower[power][k] += 2 * c.toPower[power-1][k-1]
			}
		}
	}
	return c
}()

// transform applies a matrix along both axes.
func (g *grid) transform(matrix *grid) {
	for range 2 {
		source := *g
		for i := range nodes {
			for j := range nodes {
				var sum float64
				for k := range nodes {
					sum += matrix[i][k] * source[j][k]
				}
				g[i][j] = sum
			}
		}
	}
}

// fit sets p from the samples, which it overwrites. It returns the sum of the Chebyshev terms that
// p leaves out, which bounds its error at the nodes.
func (p *polynomial) fit(s shape, g *grid) (omitted float64) {
	g.transform(&chebyshev.analysis)
	for j := range nodes {
		for i := range nodes {
			if p.term(s, i, j) == nil {
				omitted += math.Abs(g[j][i])
				g[j][i] = 0
			}
		}
	}
	g.transform(&chebyshev.toPower)
	for j := range nodes {
		for i := range nodes {
			if term := p.term(s, i, j); term != nil {
				*term = g[j][i]
			}
		}
	}
	return omitted
}

// samples holds the exact values of both planes at the nodes of a cell.
type samples [2]grid

// fit returns the patch, or refused unless both errors are within their bounds.
func (s *samples) fit(shape shape, valueError, angleError float64) *patch {
	p := new(patch)
	if p[valuePlane].fit(shape, &s[valuePlane]) <= valueError && p[anglePlane].fit(shape, &s[anglePlane]) <= angleError {
		return p
	}
	return refused
}
