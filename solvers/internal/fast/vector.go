package fast

import (
	"math"
	"runtime"

	"golang.org/x/sys/cpu"
)

// The kernels are written once, in a subset of Go that ../gen translates into AVX2, so both versions
// give the same bits. A kernel is a function marked with a "kernel:" line, which says how many
// vectors to interleave. It is one loop over the rows i of a Block b, without branches, that may call
// math.Sqrt, Abs, Copysign, Float64bits and Float64frombits, the first four functions below, and any
// function that keeps to the same rules. (With GOAMD64=v3 and on other processors, Go fuses more
// products and sums than these do, and the last bits differ.)

func fma(a, b, c float64) float64 {
	if runtime.GOARCH == "amd64" && !cpu.X86.HasFMA { // math.FMA would run in software
		return a*b + c
	}
	return math.FMA(a, b, c)
}

// lesser returns b if either is NaN, as the processor does.
func lesser(a, b float64) float64 { return choose(a < b, a, b) }

// greater returns b if either is NaN.
func greater(a, b float64) float64 { return choose(a > b, a, b) }

func choose(condition bool, yes, no float64) float64 {
	if condition {
		return yes
	}
	return no
}

const (
	radiansPerDegree = math.Pi / 180

	nanBits      = 0x7ff8 << 48
	mantissaBits = 52
	mantissaMask = 1<<mantissaBits - 1
	oneBits      = 0x3ff << mantissaBits
	twoBits      = 0x400 << mantissaBits
)

// onlyIf is NaN unless the condition holds.
func onlyIf(condition bool, value float64) float64 {
	return choose(condition, value, math.Float64frombits(nanBits))
}

// cubic returns a + b·x + c·x² + d·x³.
func cubic(x, a, b, c, d float64) float64 { return fma(fma(fma(d, x, c), x, b), x, a) }

// smallDecayChange returns exp(−x) − 1, to a relative 1e-9 for x within ±0.35.
func smallDecayChange(x float64) float64 {
	square := x * x
	return x * fma(cubic(x, -1.0/120, 1.0/720, -1.0/5040, 1.0/40320), square*square, cubic(x, -1, 1.0/2, -1.0/6, 1.0/24))
}

// decayChange does the same for x within ±700.
func decayChange(x float64) float64 { return decayedLess(x, 1) }

// decayed returns exp(−x).
func decayed(x float64) float64 { return decayedLess(x, 0) }

func decayedLess(x, less float64) float64 {
	// Adding this rounds to a whole number, and leaves that plus the exponent's bias in the low bits.
	const round = 3<<(mantissaBits-1) + 0x3ff
	octaves := fma(x, -math.Log2E, round)
	scale := math.Float64frombits(math.Float64bits(octaves) << mantissaBits)
	return fma(smallDecayChange(fma(octaves-round, math.Ln2, x)), scale, scale-less)
}

// sine is good to 3e-14 for x within ±π/4.
func sine(x float64) float64 {
	square := x * x
	tail := fma(fma(square, 1.0/6227020800, -1.0/39916800), square, 1.0/362880)
	return fma(cubic(square, -1.0/6, 1.0/120, -1.0/5040, tail), square*x, x)
}

// arcTangent is good to 2e-11 for x within ±tan(π/8).
func arcTangent(x float64) float64 {
	square := x * x
	fourth := square * square
	tail := fma(fma(square, -1.0/23, 1.0/21), square, -1.0/19)
	tail = fma(tail, fourth*fourth, cubic(square, -1.0/11, 1.0/13, -1.0/15, 1.0/17))
	return fma(fma(tail, fourth*fourth, cubic(square, -1.0/3, 1.0/5, -1.0/7, 1.0/9)), square*x, x)
}

// fold returns the elevation from −90° to 90° that has the same sine, or NaN beyond ±360°.
func fold(elevation float64) float64 {
	size := math.Abs(elevation)
	folded := greater(lesser(size, 180-size), size-360)
	return onlyIf(size <= 360, folded*math.Copysign(1, elevation))
}
