package pipeline

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"github.com/range2height/range2height/io/store"
	"github.com/range2height/range2height/pipeline/internal/lookup"
	"github.com/range2height/range2height/pipeline/internal/sounding"
	"github.com/range2height/range2height/solvers"
)

// Profile is measured air.
type Profile struct {
	// Name stands for the profile in messages and metadata.
	Name string
	// Levels rise in altitude.
	Levels []solvers.Level
	// Summary says which of a file's columns were read, and how many levels were passed over.
	Summary string

	warnings []string
}

// ReadProfile reads a table of refractivity or a sounding, from a local file or from S3.
func ReadProfile(ctx context.Context, path string) (*Profile, error) {
	input, err := new(store.Store).Open(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("--profile: %w", err)
	}
	defer release(input)
	profile := &Profile{Name: filepath.Base(path)}
	err = guard(func() error {
		air, err := sounding.Read(input)
		profile.Levels, profile.warnings = air.Levels, air.Warnings
		profile.Summary = fmt.Sprintf("%d levels, %d passed over, from %s", len(air.Levels), air.PassedOver, strings.Join(air.Columns, ", "))
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("--profile %s: %w", shown(path), lookup.Explain(err))
	}
	return profile, nil
}

// MarshalJSON gives the profile's name, and the number and a digest of its levels.
func (p *Profile) MarshalJSON() ([]byte, error) {
	var levels []byte
	for _, level := range p.Levels {
		levels = binary.LittleEndian.AppendUint64(levels, math.Float64bits(level.Altitude))
		levels = binary.LittleEndian.AppendUint64(levels, math.Float64bits(level.Refractivity))
	}
	return json.Marshal(map[string]any{"name": p.Name, "levels": len(p.Levels), "sha256": fmt.Sprintf("%x", sha256.Sum256(levels))})
}

// air needs a resolved model with a profile.
func (m Model) air() solvers.Profile {
	return solvers.Profile{Levels: m.Profile.Levels, EarthRadius: *m.EarthRadius, GroundAltitude: *m.GroundAltitude}
}
