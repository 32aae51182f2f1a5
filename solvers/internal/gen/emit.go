package main

import (
	"fmt"
	"go/token"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	lanes       = 4
	vectorBytes = 8 * lanes
	signBit     = 1 << 63
)

// value is an expression's result in each of the interleaved vectors, in registers or in memory.
type value struct {
	operands []operand.Op
	scratch  bool // nothing else refers to these registers, so an instruction may overwrite them
}

func (v value) shared() value { return value{operands: v.operands} }

func (v value) inMemory() bool { return operand.IsMem(v.operands[0]) }

func (v value) isLiteral() bool { return v.inMemory() && v.operands[0].(operand.Mem).Symbol.Static }

// emitter writes each operation once for every interleaved vector, which hides its latency.
type emitter struct{ vectors int }

// instruction takes its operands in the assembler's order: second, first, result.
type instruction func(...operand.Op)

func plain(f func(y, x, result operand.Op)) instruction {
	return func(ops ...operand.Op) { f(ops[0], ops[1], ops[2]) }
}

// The predicates of VCMPPD that are false for NaN, and quiet.
const (
	less           = 0x11
	lessOrEqual    = 0x12
	greaterOrEqual = 0x1d
	greater        = 0x1e
)

func compare(predicate operand.U8) instruction {
	return func(ops ...operand.Op) { build.VCMPPD(predicate, ops[0], ops[1], ops[2]) }
}

var floatInstructions = map[token.Token]instruction{
	token.ADD: build.VADDPD, token.SUB: build.VSUBPD, token.MUL: build.VMULPD, token.QUO: build.VDIVPD,
	token.LSS: compare(less), token.LEQ: compare(lessOrEqual),
	token.GTR: compare(greater), token.GEQ: compare(greaterOrEqual),
	token.LAND: build.VANDPD, token.LOR: build.VORPD,
}

var integerInstructions = map[token.Token]instruction{
	token.SUB: build.VPSUBQ, token.AND: plain(build.VPAND), token.OR: plain(build.VPOR),
	token.SHL: build.VPSLLVQ, token.SHR: build.VPSRLVQ,
}

// each makes a value of new registers, which emit fills.
func (e emitter) each(emit func(vector int, result reg.VecVirtual)) value {
	v := value{scratch: true}
	for vector := range e.vectors {
		result := build.YMM()
		emit(vector, result)
		v.operands = append(v.operands, result)
	}
	return v
}

// same makes a value of one operand for all vectors.
func (e emitter) same(op operand.Op) value {
	return value{operands: slices.Repeat([]operand.Op{op}, e.vectors)}
}

var constants = map[uint64]operand.Mem{}

func (e emitter) literal(bits uint64) value {
	if _, ok := constants[bits]; !ok {
		constants[bits] = build.GLOBL(fmt.Sprintf("x%016x", bits), build.RODATA|build.NOPTR)
		for lane := range lanes {
			build.DATA(8*lane, operand.U64(bits))
		}
	}
	return e.same(constants[bits])
}

func (e emitter) broadcast(place operand.Mem) value {
	result := build.YMM()
	build.VBROADCASTSD(place, result)
	return e.same(result)
}

func (e emitter) copied(v value) value {
	return e.each(func(i int, result reg.VecVirtual) { build.VMOVUPD(v.operands[i], result) })
}

func (e emitter) inRegisters(v value) value {
	switch {
	case !v.inMemory():
		return v
	case v.isLiteral():
		result := build.YMM()
		build.VMOVUPD(v.operands[0], result)
		return e.same(result)
	}
	return e.copied(v)
}

// loadedOnce spares the interleaved vectors a load each.
func (e emitter) loadedOnce(v value) value {
	if e.vectors > 1 && v.isLiteral() {
		return e.inRegisters(v)
	}
	return v
}

func (e emitter) binary(emit instruction, x, y value) value {
	x, y = e.inRegisters(x), e.loadedOnce(y)
	return e.each(func(i int, result reg.VecVirtual) { emit(y.operands[i], x.operands[i], result) })
}

func (e emitter) abs(x value) value { return e.binary(build.VANDPD, x, e.literal(signBit-1)) }

func (e emitter) sqrt(x value) value {
	return e.each(func(i int, result reg.VecVirtual) { build.VSQRTPD(x.operands[i], result) })
}

func (e emitter) choose(condition, yes, no value) value {
	no = e.inRegisters(no)
	return e.each(func(i int, result reg.VecVirtual) {
		build.VBLENDVPD(condition.operands[i], yes.operands[i], no.operands[i], result)
	})
}

// fma overwrites one operand, and can read one from memory.
func (e emitter) fma(a, b, c value) value {
	b, c = e.loadedOnce(b), e.loadedOnce(c)
	if b.scratch || (a.inMemory() && !b.inMemory()) {
		a, b = b, a
	}
	if c.scratch || (c.inMemory() && b.inMemory() && !a.scratch) {
		if !c.scratch {
			c = e.copied(c)
		}
		a = e.inRegisters(a)
		for i := range e.vectors {
			build.VFMADD231PD(b.operands[i], a.operands[i], c.operands[i])
		}
		return c
	}
	if !a.scratch {
		a = e.copied(a)
	}
	if c.inMemory() {
		b = e.inRegisters(b)
	}
	for i := range e.vectors {
		if b.inMemory() {
			build.VFMADD132PD(b.operands[i], c.operands[i], a.operands[i])
		} else {
			build.VFMADD213PD(c.operands[i], b.operands[i], a.operands[i])
		}
	}
	return a
}

// element8 addresses an element of an array of 8-byte values that lies offset bytes after base.
func element8(base, index reg.Register, offset int) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: 8, Disp: offset}
}

// forRows emits a loop over the parameter n, stride rows at a time.
func forRows(stride int, body func(row reg.Register)) {
	n, row := build.Load(build.Param("n"), build.GP64()), build.GP64()
	build.XORQ(row, row)
	build.JMP(operand.LabelRef("test"))
	build.Label("loop")
	body(row)
	build.ADDQ(operand.U8(stride), row)
	build.Label("test")
	build.CMPQ(row, n)
	build.JLT(operand.LabelRef("loop"))
}
