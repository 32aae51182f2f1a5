package main

import (
	"go/ast"
	gobuild "go/build"
	"go/constant"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/mmcloughlin/avo/build"
)

// source is package fast, parsed and type-checked without its assembly.
type source struct {
	fset      *token.FileSet
	pkg       *types.Package
	info      types.Info
	functions map[string]*ast.FuncDecl
	kernels   []kernel
}

// kernel is a function to translate, and the number of vectors to interleave.
type kernel struct {
	decl    *ast.FuncDecl
	vectors int
}

var (
	kernelMark  = regexp.MustCompile(`(?m)^kernel: ([124])$`)
	pointerType = regexp.MustCompile(`\*\w+`)
	sizes       = types.SizesFor("gc", "amd64")
)

func load(dir string) (*source, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	// The importer reads the default context, and finds the module from its folder.
	gobuild.Default.Dir, gobuild.Default.BuildTags, gobuild.Default.CgoEnabled = dir, []string{"purego"}, false
	listing, err := gobuild.ImportDir(dir, 0)
	if err != nil {
		return nil, err
	}
	s := &source{
		fset:      token.NewFileSet(),
		info:      types.Info{Types: map[ast.Expr]types.TypeAndValue{}},
		functions: map[string]*ast.FuncDecl{},
	}
	var files []*ast.File
	for _, name := range listing.GoFiles {
		file, err := parser.ParseFile(s.fset, filepath.Join(dir, name), nil, parser.ParseComments)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
		for _, decl := range file.Decls {
			function, ok := decl.(*ast.FuncDecl)
			if !ok || function.Recv != nil {
				continue
			}
			s.functions[function.Name.Name] = function
			if mark := kernelMark.FindStringSubmatch(function.Doc.Text()); mark != nil {
				vectors, _ := strconv.Atoi(mark[1]) // the pattern admits only digits
				s.kernels = append(s.kernels, kernel{function, vectors})
			}
		}
	}
	config := types.Config{Importer: importer.ForCompiler(s.fset, "source", nil), Sizes: sizes}
	s.pkg, err = config.Check(listing.Name, s.fset, files, &s.info)
	return s, err
}

// begin starts an assembly function with the signature of its Go twin.
func (s *source) begin(name, twin string) {
	build.Function(name)
	build.Attributes(build.NOSPLIT)
	// avo needs only the sizes of the parameters.
	build.SignatureExpr(pointerType.ReplaceAllString(types.ExprString(s.functions[twin].Type), "uintptr"))
}

// offset returns where a field lies in a struct type, given the names that lead to it.
func (s *source) offset(typeName string, path ...string) int {
	offset, current := 0, s.pkg.Scope().Lookup(typeName).Type()
	for _, name := range path {
		structure := current.Underlying().(*types.Struct)
		fields := slices.Collect(structure.Fields())
		i := slices.IndexFunc(fields, func(field *types.Var) bool { return field.Name() == name })
		offset += int(sizes.Offsetsof(fields)[i])
		current = fields[i].Type()
	}
	return offset
}

func (s *source) size(typeName string) int {
	return int(sizes.Sizeof(s.pkg.Scope().Lookup(typeName).Type()))
}

func (s *source) constant(name string) int {
	value, _ := constant.Int64Val(s.pkg.Scope().Lookup(name).(*types.Const).Val())
	return int(value)
}
