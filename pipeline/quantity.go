package pipeline

import (
	"strings"

	"github.com/range2height/range2height/pipeline/internal/columns"
	"github.com/range2height/range2height/pipeline/internal/units"
)

// ParseLength reads a length such as "30", "300km" or "100 ft", and gives metres.
func ParseLength(text string) (float64, error) { return units.Length.Quantity(text) }

// ParseAngle reads an angle such as "0.5" or "10mrad", and gives degrees.
func ParseAngle(text string) (float64, error) { return units.Angle.Quantity(text) }

// quantity is a number that a row, a site or a flag gives to the solve.
type quantity struct {
	columns.Quantity
	// flag is the constant's flag, and the stem of those for its column and unit.
	flag string
	// least and most bound the domain, in the base unit.
	least, most float64
}

func (q quantity) holds(value float64) bool { return value >= q.least && value <= q.most }

// key is the quantity's name in JSON.
func (q quantity) key() string { return strings.ReplaceAll(q.Name, " ", "_") }

// The quantities that may differ from row to row.
const (
	inRange = iota
	inElevation
	inAntennaHeight
	inAzimuth
	inLatitude
	inLongitude
	inRefractivity
	inputCount
)

var quantities = [inputCount]quantity{
	inRange:         {named("range", units.Length, []string{"range"}, []string{"r", "rng", "slant range", "distance"}), "--range", 0, 1e9},
	inElevation:     {named("elevation", units.Angle, []string{"el", "elv", "elev", "elevation", "elevation angle"}), "--elevation", -360, 360},
	inAntennaHeight: {named("antenna height", units.Length, []string{"antenna height", "anht", "sensor height", "radar height", "platform height"}), "--antenna-height", 0, 1e9},
	inAzimuth:       {named("azimuth", units.Angle, []string{"az", "azimuth", "azimuth angle"}), "--azimuth", -720, 720},
	inLatitude:      {named("latitude", units.Angle, []string{"lat", "latitude"}), "--latitude", -90, 90},
	inLongitude:     {named("longitude", units.Angle, []string{"lon", "lng", "long", "longitude"}), "--longitude", -360, 360},
	inRefractivity:  {named("surface refractivity", units.Refractivity, []string{"ns", "surface refractivity"}), "--surface-refractivity", 0, 1e6},
}

func named(name string, kind units.Kind, aliases ...[]string) columns.Quantity {
	return columns.Quantity{Name: name, Kind: kind, Aliases: aliases}
}
