package main

import (
	"math"
	"testing"

	"github.com/range2height/range2height/pipeline"
)

func FuzzSeries(f *testing.F) {
	for _, seed := range []string{"1,2,5", "0:0.1:5", "5km:-1km:0", "1:1e-300:1", "1e308:1e308:1.7e308", "0:5e-324:1e-322", "1:2", ","} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		values, err := series(pipeline.ParseLength)(text)
		if err == nil && len(values) == 0 {
			t.Fatal("no values and no error")
		}
		for _, value := range values {
			if math.IsNaN(value) || math.IsInf(value, 0) {
				t.Fatalf("it gives %v", value)
			}
		}
	})
}
