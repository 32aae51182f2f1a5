package pipeline

import (
	"cmp"
	"context"
	"math"
	"strconv"
	"strings"

	"github.com/range2height/range2height/io/store"
	"github.com/range2height/range2height/pipeline/internal/units"
	"github.com/range2height/range2height/solvers"
)

// recipe is checked settings with all that they name loaded. The files of a job
// share it, and so the solver's set-up.
type recipe struct {
	// Settings has its defaults filled in, so that equal effects compare equal.
	Settings
	solver      solvers.Model
	sites       *siteTable
	inputs      [inputCount]Source
	givenUnits  [inputCount]*units.Unit
	nullNumbers []float64
	heightUnit  units.Unit
	outputs     []output
	wants       [outputCount]bool
	warnings    []string
}

func newRecipe(ctx context.Context, files *store.Store, given Settings) (*recipe, error) {
	var err error
	if given.ProfileFile != "" {
		if given.Model.Profile, err = ReadProfile(ctx, given.ProfileFile); err != nil {
			return nil, err
		}
	}
	r := &recipe{Settings: given}
	r.HeightColumn = cmp.Or(r.HeightColumn, "height")
	r.BelowGround = cmp.Or(strings.ToLower(r.BelowGround), "keep")
	r.inputs = [inputCount]Source{r.Range, r.Elevation, r.AntennaHeight, r.Azimuth, r.Latitude, r.Longitude, {Column: r.SurfaceRefractivityColumn}}

	if r.solver, err = given.Model.Solver(); err != nil {
		return nil, err
	}
	if r.Model, _, err = given.Model.resolve(); err != nil {
		return nil, err
	}
	if err := cmp.Or(r.readNulls(), r.checkInputs(), r.chooseOutputs()); err != nil {
		return nil, err
	}
	if r.Sites != "" {
		if r.sites, err = readSites(ctx, files, r.Sites, given); err != nil {
			return nil, err
		}
		r.solver, r.warnings = r.sites.network, r.sites.warnings
	}
	if err := r.checkNeeds(given.Model); err != nil {
		return nil, err
	}

	antennaHeight := math.Inf(1)
	if r.AntennaHeight.Constant != nil {
		antennaHeight = *r.AntennaHeight.Constant
	}
	r.warnings = append(r.warnings, given.Model.Warnings(antennaHeight)...)
	if r.SurfaceRefractivityColumn != "" {
		r.warnings = append(r.warnings, given.Model.exponentHint()...)
	}
	return r, nil
}

func (r *recipe) readNulls() error {
	given := r.NullValues
	r.NullValues = nil
	for _, text := range given {
		text = strings.TrimSpace(text)
		r.NullValues = append(r.NullValues, text)
		plain := strings.NewReplacer("−", "-", ",", ".").Replace(text)
		if value, err := strconv.ParseFloat(plain, 64); err == nil {
			// A float32 column holds -999.9 only to its own precision.
			r.nullNumbers = append(r.nullNumbers, value, float64(float32(value)))
		} else if strings.Contains(text, ",") && strings.Trim(text, "0123456789+-., ") == "" {
			return usagef("--null-value %q: give the flag once for each value", text)
		}
	}
	return nil
}

func (r *recipe) checkInputs() error {
	for i, source := range r.inputs {
		q := quantities[i]
		switch {
		case source.Constant != nil && source.Column != "":
			return usagef("give %s or %s-column, not both", q.flag, q.flag)
		case source.Constant != nil && source.Unit != "":
			return usagef("%s-unit is the unit of a column: put the unit after the constant, as in %s 10%s", q.flag, q.flag, q.Kind[1].Name)
		case source.Constant != nil && !q.holds(*source.Constant):
			return usagef("%s %v: must be from %v to %v %s", q.flag, *source.Constant, q.least, q.most, q.Kind.Default().Name)
		case source.Unit != "":
			unit, err := q.Kind.Parse(source.Unit)
			if err != nil {
				return usagef("%s-unit: %w", q.flag, err)
			}
			r.givenUnits[i] = &unit
		}
	}
	switch {
	case (r.Sites == "") != (r.SiteColumn == ""):
		return usagef("--sites and --site-column go together: one names the table, the other the column or Hive key with each row's site")
	case r.Sites != "" && r.AntennaHeight != Source{}:
		return usagef("the antenna height comes from --sites: drop the --antenna-height flags")
	case r.SurfaceRefractivityColumn != "" && r.Model.Method != "crpl":
		return usagef("the %s method does not use --surface-refractivity-column: drop it, or give --method crpl", r.Model.Method)
	case r.BelowGround != "keep" && r.BelowGround != "null" && r.BelowGround != "zero":
		return usagef("--below-ground %q: use keep, null or zero", r.BelowGround)
	}
	return nil
}

// checkNeeds holds what is added against what it needs. given has no defaults filled in.
func (r *recipe) checkNeeds(given Model) error {
	for _, i := range []int{inAzimuth, inLatitude, inLongitude} {
		flag, set := quantities[i].flag, r.inputs[i] != Source{}
		if set && !r.wants[outLatitude] {
			return usagef("the %s flags are used only with --add position", flag)
		}
		if !set && r.wants[outLatitude] && i != inAzimuth && !r.sites.gives(i) {
			return usagef("--add position needs the radar's %s: give %s, %s-column, or a --sites table with a column named %s", quantities[i].Name, flag, flag, quantities[i].Name)
		}
	}
	switch {
	case r.SurfaceRefractivityColumn != "" && given.SurfaceRefractivity != nil:
		return usagef("give --surface-refractivity or --surface-refractivity-column, not both")
	case r.wants[outAltitude] && given.GroundAltitude == nil && (r.sites == nil || !r.sites.hasGround):
		return usagef("--add altitude needs --ground-altitude (0 for sea level), or a --sites table that has it for every site")
	case r.wants[outBeamBottom] && r.Beamwidth == nil:
		return usagef("--add beam needs --beamwidth")
	case r.Beamwidth != nil && !r.wants[outBeamBottom]:
		return usagef("--beamwidth is used only with --add beam")
	case r.Beamwidth != nil && !(*r.Beamwidth > 0 && *r.Beamwidth <= 180):
		return usagef("--beamwidth %v: must be above 0 and at most 180 degrees", *r.Beamwidth)
	}
	return nil
}

// reads reports whether the rows or a constant give an input, rather than the sites or nothing.
func (r *recipe) reads(input int) bool {
	switch input {
	case inRange, inElevation:
		return true
	case inAntennaHeight:
		return r.sites == nil
	case inAzimuth:
		return r.wants[outLatitude]
	case inLatitude, inLongitude:
		return r.inputs[input].Column != "" || r.inputs[input].Constant != nil && !r.sites.gives(input)
	}
	return r.inputs[input] != Source{}
}
