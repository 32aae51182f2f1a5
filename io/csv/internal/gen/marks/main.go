// Command marks writes the assembly of package split. It is in a module of its own,
// so that users of range2height do not depend on avo.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	build.ConstraintExpr("!purego")
	build.TEXT("markAVX2", build.NOSPLIT, "func(dst [][4]uint64, text []byte, delimiter byte)")
	dst := build.Load(build.Param("dst").Base(), build.GP64())
	count := build.Load(build.Param("dst").Len(), build.GP64())
	text := build.Load(build.Param("text").Base(), build.GP64())
	delimiter := broadcast(build.Load(build.Param("delimiter"), build.GP32()))
	feed, quote, carriageReturn := constant('\n'), constant('"'), constant('\r')
	build.TESTQ(count, count)
	build.JZ(operand.LabelRef("done"))

	build.Label("loop")
	for half := range 2 {
		bytes := build.YMM()
		build.VMOVDQU(operand.Mem{Base: text, Disp: 32 * half}, bytes)
		returns := equal(bytes, carriageReturn)
		ends := equal(operand.Mem{Base: text, Disp: 32*half + 1}, feed)
		build.VPANDN(returns, ends, ends)
		build.VPOR(equal(bytes, feed), ends, ends)
		for field, matches := range []reg.VecVirtual{equal(bytes, delimiter), ends, equal(bytes, quote), returns} {
			mask := build.GP32()
			build.VPMOVMSKB(matches, mask)
			build.MOVL(mask, operand.Mem{Base: dst, Disp: 8*field + 4*half})
		}
	}
	build.ADDQ(operand.Imm(64), text)
	build.ADDQ(operand.Imm(32), dst)
	build.DECQ(count)
	build.JNZ(operand.LabelRef("loop"))

	build.Label("done")
	build.VZEROUPPER()
	build.RET()
	build.Generate()
}

func constant(c byte) reg.VecVirtual {
	value := build.GP32()
	build.MOVL(operand.U32(c), value)
	return broadcast(value)
}

func broadcast(value reg.Register) reg.VecVirtual {
	all := build.YMM()
	build.VMOVD(value, all.AsX())
	build.VPBROADCASTB(all.AsX(), all)
	return all
}

func equal(a operand.Op, b reg.VecVirtual) reg.VecVirtual {
	matches := build.YMM()
	build.VPCMPEQB(a, b, matches)
	return matches
}
