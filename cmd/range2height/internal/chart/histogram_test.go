package chart

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestHistogramKeepsEveryPointInItsCellAsItGrows(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	histogram := NewHistogram()
	var points [][2]float64
	for i := range 2000 {
		reach := math.Pow(10, float64(i/500+2))
		point := [2]float64{reach * random.Float64(), reach * (random.Float64() - 0.3) / 10}
		points = append(points, point)
		histogram.Add(point[0], point[1])
	}
	grid := histogram.Grid(50, 30)
	for _, point := range points {
		grid.Counts[int((point[1]-grid.Bottom)/grid.CellHeight)][int(point[0]/grid.CellWidth)]--
	}
	for row, counts := range grid.Counts {
		for column, excess := range counts {
			if excess != 0 {
				t.Fatalf("cell %d, %d is off by %d", column, row, excess)
			}
		}
	}
}
