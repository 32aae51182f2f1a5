package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// evaluate emits the look-up of patches. Each row has a patch of its own, so a vector runs along the
// powers of x in one row, which needs no gather; a transpose then sums those powers for four rows.
func evaluate(src *source, name string, lowRows, highRows int) {
	src.begin(name, "evaluateGo")
	block := build.Load(build.Param("b"), build.GP64())
	cells := build.Load(build.Param("cells"), build.GP64())
	plane := build.Load(build.Param("plane"), build.GP64())
	out := build.Load(build.Param("out"), build.GP64())
	build.IMUL3Q(operand.U32(src.size("polynomial")), plane, plane)

	forRows(lanes, func(row reg.Register) {
		field := func(name string, lane int) operand.Mem {
			return element8(block, row, src.offset("Block", name)+8*lane)
		}
		e := emitter{lanes}
		var polynomials [lanes]reg.Register
		for lane := range polynomials {
			p := build.GP64()
			build.MOVQ(field("cell", lane), p)
			build.MOVQ(element8(cells, p, 0), p) // on amd64, an atomic load
			build.TESTQ(p, p)
			build.JZ(operand.LabelRef("no"))
			build.ADDQ(plane, p)
			polynomials[lane] = p
		}
		spread := func(name string) value {
			return e.each(func(lane int, result reg.VecVirtual) { build.VBROADCASTSD(field(name, lane), result) })
		}
		y := spread("yLocal").shared()
		horner := func(part string, powers int) value {
			terms := func(power int) (v value) {
				for _, p := range polynomials {
					v.operands = append(v.operands, operand.Mem{Base: p, Disp: src.offset("polynomial", part) + power*vectorBytes})
				}
				return v
			}
			sum := e.copied(terms(powers - 1))
			for power := powers - 2; power >= 0; power-- {
				sum = e.fma(sum, y, terms(power))
			}
			return sum
		}
		low, high := horner("low", lowRows), horner("high", highRows)
		terms := transpose(e.fma(high, spread("xLocalFourth"), low).operands)

		x := build.YMM()
		build.VMOVUPD(field("xLocal", 0), x)
		for power := lanes - 2; power >= 0; power-- {
			build.VFMADD213PD(terms[power], x, terms[lanes-1])
		}
		build.VMOVUPD(terms[lanes-1], element8(out, row, 0))
	})
	returnYesOrNo()
}

func transpose(rows []operand.Op) (columns [lanes]operand.Op) {
	for odd, unpack := range [...]instruction{build.VUNPCKLPD, build.VUNPCKHPD} {
		first, second := build.YMM(), build.YMM()
		unpack(rows[1], rows[0], first)
		unpack(rows[3], rows[2], second)
		columns[odd], columns[odd+2] = build.YMM(), build.YMM()
		build.VPERM2F128(operand.U8(0x20), second, first, columns[odd])
		build.VPERM2F128(operand.U8(0x31), second, first, columns[odd+2])
	}
	return columns
}

func allAtLeast(src *source) {
	src.begin("allAtLeastAVX2", "allAtLeastGo")
	values := build.Load(build.Param("values"), build.GP64())
	least := build.YMM()
	build.VBROADCASTSD(build.Load(build.Param("least"), build.XMM()), least)
	forRows(lanes, func(row reg.Register) {
		passed, mask := build.YMM(), build.GP32()
		compare(lessOrEqual)(element8(values, row, 0), least, passed)
		build.VMOVMSKPD(passed, mask)
		build.CMPL(mask, operand.U8(1<<lanes-1))
		build.JNE(operand.LabelRef("no"))
	})
	returnYesOrNo()
}

// returnYesOrNo returns true, or false from the label "no".
func returnYesOrNo() {
	answer := func(truth operand.U8) {
		result := build.GP8()
		build.MOVB(truth, result)
		build.Store(result, build.ReturnIndex(0))
		build.VZEROUPPER()
		build.RET()
	}
	answer(1)
	build.Label("no")
	answer(0)
}
