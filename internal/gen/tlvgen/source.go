package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// source is the hand-written type declarations of a package. They are parsed
// and not type-checked, since the package need not compile before generation.
type source struct {
	types map[string]ast.Expr
	// plain holds the generated types, and whether each is free of pointers.
	plain map[string]bool
	// ruled holds the types that have a method breach.
	ruled map[string]bool
	ident *source
}

func readSource(dir string) (*source, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	s := &source{types: map[string]ast.Expr{}, plain: map[string]bool{}, ruled: map[string]bool{}}
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, suffix) || strings.HasSuffix(name, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, name), nil, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok && decl.Name.Name == "breach" && decl.Recv != nil {
				s.ruled[strings.TrimPrefix(types.ExprString(decl.Recv.List[0].Type), "*")] = true
			}
			if decl, ok := decl.(*ast.GenDecl); ok && decl.Tok == token.TYPE {
				for _, spec := range decl.Specs {
					spec := spec.(*ast.TypeSpec)
					s.types[spec.Name.Name] = spec.Type
				}
			}
		}
	}
	return s, nil
}

// isPlain reports whether a type is certainly free of pointers.
func (s *source) isPlain(t ast.Expr) bool {
	switch t := t.(type) {
	case *ast.Ident:
		if declared, ok := s.types[t.Name]; ok {
			return s.isPlain(declared)
		}
		scalars := []string{"bool", "byte", "uint8", "uint16", "uint32", "uint64", "int8", "int16", "int32", "int64"}
		return s.plain[t.Name] || slices.Contains(scalars, t.Name)
	case *ast.SelectorExpr:
		pkg, ok := t.X.(*ast.Ident)
		return ok && pkg.Name == "ident" && s.ident != nil && s.ident.isPlain(t.Sel)
	case *ast.ArrayType:
		return t.Len != nil && s.isPlain(t.Elt)
	case *ast.StructType:
		return !slices.ContainsFunc(t.Fields.List, func(f *ast.Field) bool { return !s.isPlain(f.Type) })
	}
	return false
}

// isSlice reports whether a type is a slice, whose nil can stand for absence.
func (s *source) isSlice(t ast.Expr) bool {
	switch t := t.(type) {
	case *ast.Ident:
		return s.isSlice(s.types[t.Name])
	case *ast.SelectorExpr:
		return t.Sel.Name == "Octets"
	case *ast.ArrayType:
		return t.Len == nil
	}
	return false
}
