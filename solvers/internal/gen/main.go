// Command gen writes the AVX2 assembly of package fast. It translates that package's Go kernels,
// so that each is written once, and adds the loops that are not row-by-row arithmetic.
// Run it through "go generate ./solvers/...". It is a module of its own, so that users of
// range2height do not depend on avo.
package main

import (
	"flag"
	"log"

	"github.com/mmcloughlin/avo/build"
)

func main() {
	dir := flag.String("source", "", "the folder of package fast")
	flag.Parse()
	src, err := load(*dir)
	if err != nil {
		log.Fatal(err)
	}
	build.ConstraintExpr("!purego")
	for _, k := range src.kernels {
		translate(src, k)
	}
	evaluate(src, "evaluateAVX2", 8, 4)
	evaluate(src, "evaluateLeanAVX2", src.constant("leanLow"), src.constant("leanHigh"))
	allAtLeast(src)
	build.Generate()
}
