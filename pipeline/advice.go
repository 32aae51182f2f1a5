package pipeline

import (
	"fmt"
	"strings"

	"github.com/range2height/range2height/solvers"
)

// Warnings says what a user should know before trusting the model's heights for
// an antenna this far above the ground: ducts, an antenna far below the profile,
// or parameters that look like slips.
func (m Model) Warnings(antennaHeight float64) []string {
	resolved, _, err := m.resolve()
	if err != nil {
		return nil
	}
	var warnings []string
	if m.SurfaceRefractivity != nil && *m.SurfaceRefractivity != solvers.DefaultCRPL().SurfaceRefractivity {
		warnings = append(warnings, m.exponentHint()...)
	}
	if radius := m.EffectiveEarthRadius; radius != nil && *radius < 1e6 {
		warnings = append(warnings, fmt.Sprintf("the effective Earth radius is only %s m; kilometres are written as in 8500km, and a factor goes to --k-factor", spell(radius)))
	}
	if m.Profile != nil {
		warnings = append(warnings, m.Profile.warnings...)
		warnings = append(warnings, ductWarning(resolved.air().Ducts())...)
	}
	return append(warnings, m.lowAntennaWarning(antennaHeight+*resolved.GroundAltitude)...)
}

// exponentHint is due where the surface refractivity is not the default one.
func (m Model) exponentHint() []string {
	if m.RefractionExponent != nil || m.AutoExponent {
		return nil
	}
	defaults := solvers.DefaultCRPL()
	return []string{fmt.Sprintf("the refraction exponent stays %v per km, which belongs to a surface refractivity of %v; --refraction-exponent auto makes it follow",
		defaults.RefractionExponent, defaults.SurfaceRefractivity)}
}

func ductWarning(ducts []solvers.Duct) []string {
	if len(ducts) == 0 {
		return nil
	}
	const most = 5
	var spans []string
	for _, duct := range ducts[:min(len(ducts), most)] {
		spans = append(spans, fmt.Sprintf("%.0f to %.0f m", duct.Bottom, duct.Top))
	}
	if len(ducts) > most {
		spans = append(spans, fmt.Sprintf("%d more", len(ducts)-most))
	}
	return []string{"the profile has " + counted(int64(len(ducts)), "duct") + " (" + strings.Join(spans, ", ") + " above sea level): low rays may be trapped, and their heights depend strongly on the sounding"}
}

func (m Model) lowAntennaWarning(antennaAltitude float64) []string {
	const margin = 100 // metres
	if m.Profile == nil || len(m.Profile.Levels) == 0 || !(antennaAltitude < m.Profile.Levels[0].Altitude-margin) {
		return nil
	}
	return []string{fmt.Sprintf("an antenna stands at %.0f m above sea level, more than %d m below the profile's lowest level at %.0f m; if the ground is not at that height, give --ground-altitude",
		antennaAltitude, margin, m.Profile.Levels[0].Altitude)}
}
