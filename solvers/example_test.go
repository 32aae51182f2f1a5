package solvers_test

import (
	"fmt"
	"log"

	"github.com/range2height/range2height/solvers"
)

func ExampleRange2Height() {
	heights, err := solvers.Range2Height([]float64{300e3}, []float64{10}, []float64{0.5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", heights[0])
	// Output: 7932.5
}

func ExampleRange2Height_crpl() {
	heights, err := solvers.Range2Height([]float64{200e3}, []float64{100}, []float64{0, 1, 5},
		solvers.WithMethod(solvers.MethodCRPL), solvers.WithSurfaceRefractivity(350))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", heights)
	// Output: [2293.6 5917.6 20152.2]
}

func ExampleModel() {
	model, err := solvers.NewCRPL(solvers.DefaultCRPL())
	if err != nil {
		log.Fatal(err)
	}
	rays := solvers.Rays{
		Range:         solvers.Values([]float64{300e3, 2e3, -9999, 100e3}),
		AntennaHeight: solvers.Constant(10),
		Elevation:     solvers.Values([]float64{0.5, -1, 2, -20}),
	}
	targets := solvers.Targets{Height: make([]float64, 4), Status: make([]solvers.Status, 4)}
	if err := model.Solve(targets, rays); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n%v\n", targets.Height, targets.Status)
	// Output:
	// [8069.79 -24.67 NaN NaN]
	// [ok below_ground out_of_domain underground]
}

func ExampleNewNetwork() {
	var sites []solvers.Site
	for _, refractivity := range []float64{280, 380} {
		air := solvers.DefaultCRPL()
		air.SurfaceRefractivity, air.AutoExponent = refractivity, true
		model, err := solvers.NewCRPL(air)
		if err != nil {
			log.Fatal(err)
		}
		sites = append(sites, solvers.Site{Model: model, AntennaHeight: 25})
	}
	network, err := solvers.NewNetwork(sites)
	if err != nil {
		log.Fatal(err)
	}
	rays := solvers.Rays{Range: solvers.Constant(200e3), Elevation: solvers.Constant(0.5), Site: []int32{0, 1}}
	targets := solvers.Targets{Height: make([]float64, 2), Status: make([]solvers.Status, 2)}
	if err := network.Solve(targets, rays); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f\n", targets.Height)
	// Output: [4251 3767]
}

func ExampleProfile_Ducts() {
	profile := solvers.Profile{
		Levels: []solvers.Level{
			{Altitude: 0, Refractivity: 340},
			{Altitude: 500, Refractivity: 320},
			{Altitude: 600, Refractivity: 280},
		},
		EarthRadius: solvers.EarthRadius,
	}
	fmt.Printf("%.0f\n", profile.Ducts())
	// Output: [{292 600}]
}

func ExampleRangeAt() {
	model, err := solvers.NewCRPL(solvers.DefaultCRPL())
	if err != nil {
		log.Fatal(err)
	}
	r, err := solvers.RangeAt(model, 1000, 10, 2)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f\n", r)
	// Output: 27171
}

func ExamplePosition() {
	lat, lon := solvers.Position(48, 9, 90, 0.5, 111e3)
	fmt.Printf("%.3f %.3f\n", lat, lon)
	// Output: 47.990 10.487
}
