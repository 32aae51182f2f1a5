package pipeline

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/range2height/range2height/solvers"
)

// Model names a method and its parameters. The zero value is CRPL with its
// defaults. A parameter that the method does not use is an error.
type Model struct {
	// Method is crpl, curved, flat or profile, in any letter case. Empty means
	// profile if there is a Profile, and crpl otherwise.
	Method string `json:"method"`
	// EffectiveEarthRadius is for curved.
	EffectiveEarthRadius *float64 `json:"effective_earth_radius,omitempty"`
	// SurfaceRefractivity, RefractionExponent (per km), AutoExponent, MaxIterations
	// and Tolerance are for crpl, as in [solvers.CRPL].
	SurfaceRefractivity *float64 `json:"surface_refractivity,omitempty"`
	RefractionExponent  *float64 `json:"refraction_exponent,omitempty"`
	AutoExponent        bool     `json:"auto_exponent,omitempty"`
	MaxIterations       *int     `json:"max_iterations,omitempty"`
	Tolerance           *float64 `json:"tolerance,omitempty"`
	// EarthRadius is for crpl and profile.
	EarthRadius *float64 `json:"earth_radius,omitempty"`
	// Profile is for profile.
	Profile *Profile `json:"profile,omitempty"`
	// GroundAltitude is the ground above sea level, for every method.
	GroundAltitude *float64 `json:"ground_altitude,omitempty"`
}

// method is one row of the table of methods.
type method struct {
	name string
	// take copies the parameters that the method uses.
	take func(m Model) Model
	// fill sets those that are nil to their defaults.
	fill  func(m *Model)
	build func(m Model) (solvers.Model, error)
}

var methods = []method{
	{
		name:  "flat",
		take:  func(Model) Model { return Model{} },
		fill:  func(*Model) {},
		build: func(Model) (solvers.Model, error) { return solvers.NewFlat(), nil },
	},
	{
		name:  "curved",
		take:  func(m Model) Model { return Model{EffectiveEarthRadius: m.EffectiveEarthRadius} },
		fill:  func(m *Model) { orDefault(&m.EffectiveEarthRadius, solvers.DefaultEffectiveEarthRadius) },
		build: func(m Model) (solvers.Model, error) { return solvers.NewCurved(*m.EffectiveEarthRadius) },
	},
	{
		name: "crpl",
		take: func(m Model) Model {
			m.EffectiveEarthRadius, m.Profile = nil, nil
			return m
		},
		fill: func(m *Model) {
			defaults := solvers.DefaultCRPL()
			orDefault(&m.SurfaceRefractivity, defaults.SurfaceRefractivity)
			if !m.AutoExponent {
				orDefault(&m.RefractionExponent, defaults.RefractionExponent)
			}
			orDefault(&m.MaxIterations, defaults.MaxIterations)
			orDefault(&m.Tolerance, defaults.Tolerance)
			orDefault(&m.EarthRadius, defaults.EarthRadius)
		},
		build: func(m Model) (solvers.Model, error) {
			return solvers.NewCRPL(solvers.CRPL{
				SurfaceRefractivity: *m.SurfaceRefractivity,
				RefractionExponent:  orZero(m.RefractionExponent),
				AutoExponent:        m.AutoExponent,
				MaxIterations:       *m.MaxIterations,
				Tolerance:           *m.Tolerance,
				EarthRadius:         *m.EarthRadius,
				GroundAltitude:      *m.GroundAltitude,
			})
		},
	},
	{
		name: "profile",
		take: func(m Model) Model { return Model{EarthRadius: m.EarthRadius, Profile: m.Profile} },
		fill: func(m *Model) { orDefault(&m.EarthRadius, solvers.EarthRadius) },
		build: func(m Model) (solvers.Model, error) {
			if m.Profile == nil {
				return nil, errors.New("--method profile needs --profile FILE")
			}
			return solvers.NewProfile(m.air())
		},
	},
}

// parameter is one row of the table of parameters.
type parameter struct {
	// field is the name that [solvers.ParameterError] uses.
	field, flag, unit string
	// value is empty for a parameter that is not set.
	value string
}

func (m Model) parameters() []parameter {
	exponent, perKilometre, profile := spell(m.RefractionExponent), " per km", ""
	if m.AutoExponent {
		exponent, perKilometre = "auto", ""
	}
	if m.Profile != nil {
		profile = strconv.Quote(m.Profile.Name)
	}
	return []parameter{
		{"EffectiveEarthRadius", "--effective-earth-radius (or --k-factor)", " m", spell(m.EffectiveEarthRadius)},
		{"SurfaceRefractivity", "--surface-refractivity", "", spell(m.SurfaceRefractivity)},
		{"RefractionExponent", "--refraction-exponent", perKilometre, exponent},
		{"MaxIterations", "--max-iterations", "", spell(m.MaxIterations)},
		{"Tolerance", "--tolerance", "", spell(m.Tolerance)},
		{"EarthRadius", "--earth-radius", " m", spell(m.EarthRadius)},
		{"Levels", "--profile", "", profile},
		{"GroundAltitude", "--ground-altitude", " m", spell(m.GroundAltitude)},
	}
}

func (m Model) method() (method, error) {
	name := strings.ToLower(m.Method)
	if name == "" && m.Profile != nil {
		name = "profile"
	}
	at := slices.IndexFunc(methods, func(known method) bool { return known.name == cmp.Or(name, "crpl") })
	if at < 0 {
		return method{}, usagef("--method %q: use crpl, curved, flat or profile", m.Method)
	}
	return methods[at], nil
}

// For gives the model of another method, with the parameters that this method uses.
func (m Model) For(name string) Model {
	m.Method = name
	chosen, err := m.method()
	if err != nil {
		return m
	}
	taken := chosen.take(m)
	taken.Method, taken.GroundAltitude = chosen.name, m.GroundAltitude
	return taken
}

// resolve checks that the method uses every parameter given, and fills in the rest.
func (m Model) resolve() (Model, method, error) {
	chosen, err := m.method()
	if err != nil {
		return m, chosen, err
	}
	taken := m.For(chosen.name)
	used := taken.parameters()
	for i, given := range m.parameters() {
		if given != used[i] {
			var users []string
			for _, other := range methods {
				if m.For(other.name).parameters()[i] == given {
					users = append(users, other.name)
				}
			}
			return m, chosen, usagef("the %s method does not use %s: drop it, or give --method %s", chosen.name, given.flag, strings.Join(users, " or "))
		}
	}
	if m.AutoExponent && m.RefractionExponent != nil {
		return m, chosen, usagef("--refraction-exponent is either a number or auto")
	}
	chosen.fill(&taken)
	orDefault(&taken.GroundAltitude, 0)
	if altitude := *taken.GroundAltitude; math.IsNaN(altitude) || math.IsInf(altitude, 0) {
		return m, chosen, usagef("--ground-altitude %v: must be finite", altitude)
	}
	return taken, chosen, nil
}

// Solver makes the solver that the model describes. Its errors are [ErrUsage].
func (m Model) Solver() (solvers.Model, error) {
	m, chosen, err := m.resolve()
	if err != nil {
		return nil, err
	}
	solver, err := chosen.build(m)
	if err == nil {
		return solver, nil
	}
	if bad, ok := errors.AsType[*solvers.ParameterError](err); ok {
		for _, p := range m.parameters() {
			if strings.EqualFold(p.field, bad.Parameter) {
				return nil, usagef("%s %v: %s", p.flag, bad.Value, bad.Reason)
			}
		}
	}
	return nil, usageError{err}
}

// String names the method and the parameters that shape its rays.
func (m Model) String() string {
	resolved, chosen, err := m.resolve()
	if err != nil {
		return m.Method
	}
	usual, _, _ := Model{Method: chosen.name}.resolve()
	parts := []string{chosen.name}
	for i, p := range resolved.parameters() {
		always := strings.Contains(p.field, "Refract") || p.field == "EffectiveEarthRadius"
		if p.field == "Levels" && p.value != "" {
			parts[0] += " " + p.value
		} else if p.value != "" && (always || p != usual.parameters()[i]) {
			name := strings.ReplaceAll(strings.Fields(p.flag)[0][2:], "-", " ")
			parts = append(parts, name+" "+p.value+p.unit)
		}
	}
	return strings.Join(parts, ", ")
}

func orDefault[T any](field **T, value T) {
	if *field == nil {
		*field = &value
	}
}

func orZero(value *float64) float64 {
	if value == nil {
		return 0
	}
	return *value
}

func spell[T int | float64](value *T) string {
	if value == nil {
		return ""
	}
	return spellNumber(float64(*value))
}

func spellNumber(value float64) string { return strconv.FormatFloat(value, 'g', 10, 64) }
