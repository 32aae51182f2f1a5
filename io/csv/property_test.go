package csv

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/range2height/range2height/io/table"
)

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// savedLog is a table with a column of ranges, saved in a random mix of ordinary ways.
type savedLog struct {
	text   string
	names  []string
	column int
	unit   string
	ranges []float64
}

func randomLog(random *rand.Rand) savedLog {
	delimiter := pick(random, ",", ",", ", ", ";", "\t", "|", "   ")
	aligned, decimal := delimiter == "   ", "."
	if delimiter[0] != ',' {
		decimal = pick(random, ".", ",")
	}
	quoteAll, trailing := !aligned && random.IntN(5) == 0, pick(random, "", "", "", delimiter)
	line := func(cells []string) string {
		cells = slices.Clone(cells)
		for i, cell := range cells {
			if quoteAll || strings.Contains(cell, delimiter[:1]) {
				cells[i] = `"` + cell + `"`
			}
		}
		return strings.Join(cells, delimiter) + trailing
	}
	float := func(value float64) string {
		return strings.Replace(strconv.FormatFloat(value, 'f', 2, 64), ".", decimal, 1)
	}
	others := map[string]func() string{
		"time":      func() string { return fmt.Sprintf("2026-03-01 10:00:%02d", random.IntN(60)) },
		"day":       func() string { return fmt.Sprintf("%02d.03.2026", 1+random.IntN(28)) },
		"Site name": func() string { return pick(random, "North Cape", "Köln", "B 2") },
		"track":     func() string { return strconv.Itoa(random.IntN(1000)) },
		"address":   func() string { return pick(random, "4CA123", "400123", "7E1234") },
		"note":      func() string { return pick(random, "NA", "ok", "rain, heavy", "a;b", "x|y") },
		"snr":       func() string { return pick(random, "NA", float(random.Float64()*40)) },
	}
	log := savedLog{names: []string{"range", "el"}, unit: pick(random, "", "", "km")}
	for _, name := range []string{"time", "day", "Site name", "track", "address", "note", "snr"} {
		if random.IntN(3) == 0 {
			log.names = append(log.names, name)
		}
	}
	random.Shuffle(len(log.names), func(i, j int) { log.names[i], log.names[j] = log.names[j], log.names[i] })
	log.column = slices.Index(log.names, "range")

	lines := pick(random, nil, nil, []string{"Radar log"}, []string{"Radar log, 1 March; mode 2", ""}, []string{"# gain 30", "# a, b; c"},
		[]string{"Operator" + delimiter + "A", "Date" + delimiter + "2026-03-01", "Gain" + delimiter + "30", ""}, []string{"Station: X", "Gain: 30"})
	lines = append(lines, line(log.names))
	if log.unit != "" {
		units := slices.Repeat([]string{"-"}, len(log.names))
		units[log.column] = pick(random, "km", "[km]")
		lines = append(lines, line(units))
	}
	for range pick(random, 1, 2, 3, 10, 40) {
		log.ranges = append(log.ranges, float64(random.IntN(40_000))/4)
		var cells []string
		for _, name := range log.names {
			switch name {
			case "range":
				cells = append(cells, float(log.ranges[len(log.ranges)-1]))
			case "el":
				cells = append(cells, float(random.Float64()*20-1))
			default:
				cells = append(cells, others[name]())
			}
		}
		lines = append(lines, line(cells))
	}
	end := pick(random, "\n", "\r\n", "\r")
	log.text = strings.Join(lines, end) + pick(random, "", end, end+end)
	return log
}

func TestAnyMixOfOrdinaryWays(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 4000 {
		log := randomLog(random)
		reader, err := Open(strings.NewReader(log.text), Options{IsUnit: isUnit})
		if err != nil {
			t.Errorf("%.300q: %v", log.text, err)
			continue
		}
		names := reader.table.Names
		if expect(t, "close", reader.Close(), nil); !slices.Equal(names, log.names) {
			t.Errorf("%.300q: names %q", log.text, names)
			continue
		}
		r, err := readFrom(t, strings.NewReader(log.text), Options{}, table.Plan{Values: true, Numbers: []int{log.column}})
		unit, _ := r.schema.Field(log.column).Metadata.GetValue("unit")
		expect(t, log.text, []any{err, r.numbers[0], unit, r.padded}, []any{nil, log.ranges, log.unit, "[]"})
	}
}
