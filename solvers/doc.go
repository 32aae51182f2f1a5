// Package solvers finds the height of a radar target from its range, the antenna's height and the
// elevation angle. Lengths are in metres and angles in degrees.
//
// [Range2Height] is the short way in, shaped like the MATLAB function. For batches, make a [Model]
// once and call its Solve method, which allocates nothing and is safe for concurrent use:
//
//   - [NewFlat]: a straight ray over a plane.
//   - [NewCurved]: a straight ray over a sphere of an effective radius, the "4/3 Earth".
//   - [NewCRPL]: a ray traced through the CRPL exponential reference atmosphere.
//   - [NewProfile]: a ray traced through measured air, ducts included.
//   - [NewNetwork]: many sites, each with its own model and antenna height.
//
// Traced heights, ground ranges and slant ranges are within 1 mm of the exact ray for ranges to
// 1000 km and antennas to 30 km. A row's result depends on that row and the model alone, never on
// the rest of the batch. A row that cannot be solved gets NaN and a [Status] that says why.
//
// [RangeAt], [ElevationAt] and [HorizonRange] solve the inverse problems; [Beam] and [Position]
// place the target further.
package solvers
