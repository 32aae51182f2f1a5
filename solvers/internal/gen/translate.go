package main

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"log"
	"math"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// translator turns the body of one kernel's loop into instructions.
type translator struct {
	*source
	emitter
	block, row reg.Register
}

// scope holds the variables of one function.
type scope map[string]value

func translate(src *source, k kernel) {
	src.begin(strings.TrimSuffix(k.decl.Name.Name, "Go")+"AVX2", k.decl.Name.Name)
	t := translator{source: src, emitter: emitter{k.vectors}}
	loop, ok := k.decl.Body.List[0].(*ast.RangeStmt)
	if !ok || len(k.decl.Body.List) != 1 {
		t.refuse(k.decl)
	}
	t.block = build.Load(build.Param("b"), build.GP64())
	forRows(lanes*k.vectors, func(row reg.Register) {
		t.row = row
		t.run(loop.Body, scope{"b": {}, "i": {}}) // these two may be passed on, under the same names
	})
	build.VZEROUPPER()
	build.RET()
}

func (t *translator) refuse(node ast.Node) value {
	log.Fatalf("%s: a kernel cannot hold this", t.fset.Position(node.Pos()))
	return value{}
}

// run translates statements, and returns the value of a return among them.
func (t *translator) run(body *ast.BlockStmt, variables scope) value {
	for _, statement := range body.List {
		switch s := statement.(type) {
		case *ast.AssignStmt:
			t.assign(s, variables)
		case *ast.ReturnStmt:
			return t.expression(s.Results[0], variables)
		case *ast.ExprStmt:
			t.expression(s.X, variables)
		case *ast.DeclStmt:
			if s.Decl.(*ast.GenDecl).Tok != token.CONST {
				t.refuse(s)
			}
		default:
			t.refuse(s)
		}
	}
	return value{}
}

func (t *translator) assign(s *ast.AssignStmt, variables scope) {
	if (s.Tok != token.ASSIGN && s.Tok != token.DEFINE) || len(s.Lhs) != len(s.Rhs) {
		t.refuse(s)
	}
	values := make([]value, len(s.Rhs))
	for i, e := range s.Rhs {
		values[i] = t.inRegisters(t.expression(e, variables))
	}
	for i, e := range s.Lhs {
		if name, ok := e.(*ast.Ident); ok {
			variables[name.Name] = values[i].shared()
			continue
		}
		for v, place := range t.column(e).operands {
			build.VMOVUPD(values[i].operands[v], place)
		}
	}
}

func (t *translator) expression(e ast.Expr, variables scope) value {
	if known := t.info.Types[e].Value; known != nil {
		if t.isInteger(e) {
			bits, _ := constant.Uint64Val(constant.ToInt(known))
			return t.literal(bits)
		}
		number, _ := constant.Float64Val(known)
		return t.literal(math.Float64bits(number))
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		return t.expression(e.X, variables)
	case *ast.Ident:
		if v, ok := variables[e.Name]; ok {
			return v
		}
	case *ast.IndexExpr:
		return t.column(e)
	case *ast.SelectorExpr:
		return t.broadcast(operand.Mem{Base: t.block, Disp: t.field(e)})
	case *ast.UnaryExpr:
		if e.Op == token.SUB {
			return t.binary(build.VXORPD, t.expression(e.X, variables), t.literal(signBit))
		}
	case *ast.BinaryExpr:
		instructions := floatInstructions
		if t.isInteger(e.X) {
			instructions = integerInstructions
		}
		if instruction, ok := instructions[e.Op]; ok {
			return t.binary(instruction, t.expression(e.X, variables), t.expression(e.Y, variables))
		}
	case *ast.CallExpr:
		return t.call(e, variables)
	}
	return t.refuse(e)
}

func (t *translator) isInteger(e ast.Expr) bool {
	basic, ok := t.info.TypeOf(e).Underlying().(*types.Basic)
	return ok && basic.Info()&types.IsInteger != 0
}

// field returns the offset of b.field or b.field.inner.
func (t *translator) field(e ast.Expr) int {
	return t.offset("Block", strings.Split(types.ExprString(e), ".")[1:]...)
}

// column returns the places of b.field[i].
func (t *translator) column(e ast.Expr) value {
	element, ok := e.(*ast.IndexExpr)
	if !ok || types.ExprString(element.Index) != "i" {
		return t.refuse(e)
	}
	var v value
	for vector := range t.vectors {
		v.operands = append(v.operands, element8(t.block, t.row, t.field(element.X)+vector*vectorBytes))
	}
	return v
}

func (t *translator) call(e *ast.CallExpr, variables scope) value {
	args := make([]value, len(e.Args))
	for i, arg := range e.Args {
		args[i] = t.expression(arg, variables)
	}
	name := types.ExprString(e.Fun)
	switch name {
	case "math.Float64bits", "math.Float64frombits":
		return args[0]
	case "math.Sqrt":
		return t.sqrt(args[0])
	case "math.Abs":
		return t.abs(args[0])
	case "math.Copysign":
		return t.binary(build.VORPD, t.abs(args[0]), t.binary(build.VANDPD, args[1], t.literal(signBit)))
	case "fma":
		return t.fma(args[0], args[1], args[2])
	case "lesser":
		return t.binary(build.VMINPD, args[0], args[1])
	case "greater":
		return t.binary(build.VMAXPD, args[0], args[1])
	case "choose":
		return t.choose(args[0], args[1], args[2])
	}
	function, ok := t.functions[name]
	if !ok {
		return t.refuse(e)
	}
	parameters := scope{}
	for _, field := range function.Type.Params.List {
		for _, parameter := range field.Names {
			parameters[parameter.Name] = args[len(parameters)].shared()
		}
	}
	return t.run(function.Body, parameters)
}
