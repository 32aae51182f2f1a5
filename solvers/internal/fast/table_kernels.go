package fast

import "math"

// locate finds the cell of row i's point, and its place there.
func locate(b *Block, i int, x, y float64) {
	stretched := math.Float64bits(lesser(fma(math.Abs(y), b.yScale, 1), stretchLimit))
	b.yLocal[i] = placeInCell(stretched, yBits)
	yCell := cellOf(y, stretched, mantissaBits-yBits)
	stretched = math.Float64bits(lesser(fma(math.Abs(x), b.xScale, 1), stretchLimit))
	b.cell[i] = yCell<<xIndexBits | cellOf(x, stretched, mantissaBits-xBits)
	local := placeInCell(stretched, xBits)
	square := local * local
	b.xLocal[i], b.xLocalFourth[i] = local, square*square
}

// cellOf counts the cells from 0 outwards, and appends the sign as the lowest bit.
func cellOf(x float64, stretched, shift uint64) uint64 {
	return (stretched-oneBits)>>shift<<1 | math.Float64bits(x)>>63
}

func placeInCell(stretched, bits uint64) float64 {
	return math.Float64frombits(stretched<<bits&mantissaMask|twoBits) - 3
}

// aimFixedGo sets the look-up of an antenna that stands still.
//
// kernel: 2
func aimFixedGo(b *Block, n int) {
	for i := range n {
		r := b.Range[i]
		locate(b, i, onlyIf(r >= shortestRange, r), fold(b.Elevation[i]))
	}
}

// finishFixedGo turns the rise per metre of range into the height.
//
// kernel: 2
func finishFixedGo(b *Block, n int) {
	for i := range n {
		b.Height[i] = fma(b.Height[i], b.Range[i], b.antenna)
	}
}

// finishFixedAngleGo does the same for the angle.
//
// kernel: 2
func finishFixedAngleGo(b *Block, n int) {
	for i := range n {
		b.angle[i] = b.angle[i] * b.Range[i]
	}
}

// aimAntennaGo sets the first look-up of a moving antenna, and names each row's ray.
//
// kernel: 2
func aimAntennaGo(b *Block, n int) {
	for i := range n {
		elevation, height := fold(b.Elevation[i]), b.AntennaHeight[i]
		locate(b, i, height, math.Abs(elevation))
		b.lead[i] = math.Copysign(onlyIf(b.Range[i] >= shortestMovingRange && b.Range[i] <= longestRange, b.Range[i]), elevation)
		radius := b.air.radius + height
		optical := fma(b.air.excess*decayed(b.air.decay*height), radius, radius)
		half := sine(elevation * (radiansPerDegree / 2))
		b.invariant[i] = fma(half*half*optical, -2, optical)
	}
}

// aimTargetGo sets the second look-up, from the antenna's place on its ray, which is in Height.
//
// kernel: 2
func aimTargetGo(b *Block, n int) {
	for i := range n {
		square := (b.air.floorOptical - b.invariant[i]) * (b.air.floorOptical + b.invariant[i])
		root := math.Copysign(math.Sqrt(math.Abs(square)), square)
		locate(b, i, greater(root, 0)-b.Height[i]-b.lead[i], root*b.air.floorInverse)
	}
}

// finishMovingAngleGo turns the angles of both look-ups, each over the invariant, into the one between.
//
// kernel: 2
func finishMovingAngleGo(b *Block, n int) {
	for i := range n {
		b.angle[i] = math.Abs((b.angle[i] - b.startAngle[i]) * b.invariant[i])
	}
}

// geometryGo finds the straight line from antenna to target, for angles at the centre up to π/4.
//
// kernel: 2
func geometryGo(b *Block, n int) {
	for i := range n {
		angle := math.Abs(b.angle[i])
		b.GroundRange[i] = b.Radius[i] * angle
		radius := b.Radius[i] + b.Height[i]
		half := sine(angle * 0.5)
		up := fma(half*half*radius, -2, b.Height[i]-b.AntennaHeight[i])
		sin := sine(angle)
		slant := math.Sqrt(fma(up, up, (radius*sin)*(radius*sin)))
		b.SlantRange[i] = slant
		// Twice halving the angle brings it within reach of the series.
		base := fma(radius, sin, slant)
		quarter := arcTangent(up / (base + math.Sqrt(fma(up, up, base*base))))
		size := math.Abs(b.Elevation[i])
		behind := fma(quarter, -4/radiansPerDegree, math.Copysign(180, quarter))
		b.TrueElevation[i] = choose(size > 90 && size < 270, behind, quarter*(4/radiansPerDegree))
	}
}
