package main

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strconv"
)

// What each operator is changed to. An ordering is both moved by one and reversed.
var (
	conditionChanges = map[token.Token][]token.Token{
		token.EQL: {token.NEQ}, token.NEQ: {token.EQL}, token.LAND: {token.LOR}, token.LOR: {token.LAND},
		token.LSS: {token.LEQ, token.GTR}, token.LEQ: {token.LSS, token.GEQ},
		token.GTR: {token.GEQ, token.LSS}, token.GEQ: {token.GTR, token.LEQ},
	}
	arithmeticChanges = map[string]string{
		"+": "-", "-": "+", "*": "/", "/": "*", "%": "/", "&": "|", "|": "&", "&^": "&", "min": "max", "max": "min",
	}
)

func (r *rewriter) mutateFile() {
	for _, declaration := range r.file.Decls {
		r.function = "var"
		if f, ok := declaration.(*ast.FuncDecl); ok {
			r.function = f.Name.Name
		}
		r.walk(declaration)
	}
}

func (r *rewriter) walk(n ast.Node) { ast.Inspect(n, r.visit) }

// visit adds the mutants of n itself, and reports whether its parts are still to be visited.
func (r *rewriter) visit(n ast.Node) bool {
	if e, ok := n.(ast.Expr); ok {
		switch known := r.info.Types[e]; {
		case known.IsType():
			return false
		case known.Value != nil:
			r.mutateConstant(e, known)
			return false
		}
	}
	switch n := n.(type) {
	case *ast.GenDecl:
		return n.Tok == token.VAR // a constant is mutated where it is used
	case *ast.BlockStmt:
		r.dropStatements(n.List)
	case *ast.CaseClause:
		r.dropStatements(n.Body)
	case *ast.IfStmt:
		r.mutateCondition(n.Cond, "never true", "false")
	case *ast.ReturnStmt:
		for _, result := range r.meaningfulResults(n) {
			r.walk(result)
		}
		return false
	case *ast.UnaryExpr:
		if n.Op == token.NOT {
			r.mutateCondition(n, "! dropped", r.text(n.X))
		}
	case *ast.BinaryExpr:
		r.mutateOperator(n)
	case *ast.CallExpr:
		r.mutateCall(n)
		return false
	case *ast.KeyValueExpr:
		r.dropField(n)
		r.walk(n.Value) // a key may have to be constant
		return false
	}
	return true
}

// meaningfulResults leaves out the constants that only fill the places beside an error.
func (r *rewriter) meaningfulResults(s *ast.ReturnStmt) []ast.Expr {
	if len(s.Results) < 2 {
		return s.Results
	}
	last := r.info.Types[s.Results[len(s.Results)-1]]
	errorType := types.Universe.Lookup("error").Type()
	if last.IsNil() || !types.AssignableTo(last.Type, errorType) {
		return s.Results
	}
	return slices.DeleteFunc(slices.Clone(s.Results), func(e ast.Expr) bool { return r.info.Types[e].Value != nil })
}

func (r *rewriter) dropStatements(statements []ast.Stmt) {
	for _, s := range statements {
		if r.canBeDropped(s) {
			r.wrap(s, fmt.Sprintf("if !mutantOn(%d) { ", r.add(s, "dropped")), " }")
		}
	}
}

// canBeDropped is false where the code would no longer compile.
func (r *rewriter) canBeDropped(s ast.Stmt) bool {
	switch s := s.(type) {
	case *ast.AssignStmt:
		return s.Tok != token.DEFINE
	case *ast.BranchStmt:
		return s.Tok == token.BREAK || s.Tok == token.CONTINUE
	case *ast.ExprStmt:
		call, ok := s.X.(*ast.CallExpr)
		return ok && r.text(call.Fun) != "panic"
	case *ast.IncDecStmt:
		return true
	}
	return false
}

// mutateCondition evaluates either e or its replacement, never both.
func (r *rewriter) mutateCondition(e ast.Expr, change, replacement string) {
	basic, ok := r.info.TypeOf(e).(*types.Basic)
	if !ok || basic.Info()&types.IsBoolean == 0 {
		return
	}
	id := r.add(e, change)
	r.wrap(e, fmt.Sprintf("(mutantOn(%d) && (%s) || mutantActive != %[1]d && (", id, replacement), "))")
}

func (r *rewriter) mutateOperator(e *ast.BinaryExpr) {
	for _, other := range conditionChanges[e.Op] {
		r.mutateCondition(e, fmt.Sprintf("%v to %v", e.Op, other), fmt.Sprintf("(%s) %v (%s)", r.text(e.X), other, r.text(e.Y)))
	}
	if call, ok := r.operation(e, e.Op.String()); ok {
		r.wrap(e, call, ")")
		r.replace(e.OpPos, e.OpPos+token.Pos(len(e.Op.String())), ",")
	}
}

// operation returns the start of a call that takes the two operands of e.
func (r *rewriter) operation(e ast.Expr, operator string) (call string, ok bool) {
	other, changes := arithmeticChanges[operator]
	typeName, named := r.spell(r.info.TypeOf(e))
	if !changes || !named || !isOf(r.info.TypeOf(e), types.IsInteger) {
		return "", false
	}
	return fmt.Sprintf("mutantOperate[%s](%d, %q, %q, ", typeName, r.add(e, operator+" to "+other), other, operator), true
}

func (r *rewriter) mutateCall(e *ast.CallExpr) {
	switch name := r.text(e.Fun); {
	case name == "cmp.Compare" || name == "strings.Compare" || name == "bytes.Compare":
		r.wrap(e, fmt.Sprintf("mutantNegate(%d, ", r.add(e, "reversed")), ")")
	case len(e.Args) == 2:
		if call, ok := r.operation(e, name); ok {
			r.replace(e.Pos(), e.Lparen+1, call)
		}
	}
	r.walk(e.Fun)
	for _, argument := range e.Args[:r.argumentsBeforeWording(e)] {
		r.walk(argument)
	}
}

// argumentsBeforeWording leaves out what an error's message is formatted from.
func (r *rewriter) argumentsBeforeWording(e *ast.CallExpr) int {
	f, ok := r.info.TypeOf(e.Fun).(*types.Signature)
	if !ok || !f.Variadic() || f.Params().Len() < 2 {
		return len(e.Args)
	}
	format := f.Params().Len() - 2
	if f.Params().At(format).Name() != "format" || r.text(e.Fun) == "fmt.Sprintf" {
		return len(e.Args)
	}
	return min(format, len(e.Args))
}

// dropField leaves a field of a struct literal zero.
func (r *rewriter) dropField(pair *ast.KeyValueExpr) {
	key, ok := pair.Key.(*ast.Ident)
	if !ok {
		return
	}
	field, ok := r.info.Uses[key].(*types.Var)
	value := r.info.Types[pair.Value]
	if !ok || !field.IsField() || value.Value != nil || value.IsNil() {
		return
	}
	call := "mutantZero"
	if typeName, ok := r.spell(field.Type()); ok {
		call += "[" + typeName + "]"
	}
	r.wrap(pair.Value, fmt.Sprintf("%s(%d, ", call, r.add(pair, "dropped")), ")")
}

// mutateConstant swaps a named constant for its neighbour, and changes any other by one.
func (r *rewriter) mutateConstant(e ast.Expr, known types.TypeAndValue) {
	typeName, ok := r.spell(types.Default(known.Type))
	if !ok {
		return
	}
	pick := func(other string) {
		r.wrap(e, fmt.Sprintf("mutantPick[%s](%d, %s, ", typeName, r.add(e, "to "+other), other), ")")
	}
	switch neighbour, named := r.neighbour(e); {
	case named:
		pick(neighbour)
	case isOf(known.Type, types.IsBoolean):
		pick(strconv.FormatBool(!constant.BoolVal(known.Value)))
	case isOf(known.Type, types.IsInteger):
		r.wrap(e, fmt.Sprintf("mutantNext[%s](%d, ", typeName, r.add(e, "plus 1")), ")")
	}
}

// neighbour returns the next constant of the same type and another value, or after the
// last the one before. Untyped numbers have none, since they belong to no set.
func (r *rewriter) neighbour(e ast.Expr) (string, bool) {
	name, qualifier := e, ""
	if selector, ok := e.(*ast.SelectorExpr); ok {
		name, qualifier = selector.Sel, r.text(selector.X)+"."
	}
	ident, _ := name.(*ast.Ident)
	own, ok := r.info.Uses[ident].(*types.Const)
	if !ok || own.Pkg() == nil {
		return "", false
	}
	if _, basic := own.Type().(*types.Basic); basic && !isOf(own.Type(), types.IsString) {
		return "", false
	}
	var others []*types.Const
	for _, name := range own.Pkg().Scope().Names() {
		c, ok := own.Pkg().Scope().Lookup(name).(*types.Const)
		if ok && (c.Exported() || qualifier == "") && types.Identical(c.Type(), own.Type()) && constant.Compare(c.Val(), token.NEQ, own.Val()) {
			others = append(others, c)
		}
	}
	if len(others) == 0 {
		return "", false
	}
	slices.SortStableFunc(others, compareValues)
	next, _ := slices.BinarySearchFunc(others, own, compareValues)
	return qualifier + others[min(next, len(others)-1)].Name(), true
}

func compareValues(a, b *types.Const) int {
	switch {
	case isOf(a.Type(), types.IsBoolean), constant.Compare(a.Val(), token.EQL, b.Val()):
		return 0
	case constant.Compare(a.Val(), token.LSS, b.Val()):
		return -1
	}
	return 1
}

func isOf(t types.Type, kind types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&kind != 0
}

// spell returns the name of a type in this file, or false if the file does not import its package.
func (r *rewriter) spell(t types.Type) (name string, ok bool) {
	ok = true
	name = types.TypeString(t, func(p *types.Package) string {
		if p == r.types {
			return ""
		}
		imported := func(i *ast.ImportSpec) bool { return i.Name == nil && i.Path.Value == strconv.Quote(p.Path()) }
		ok = ok && slices.ContainsFunc(r.file.Imports, imported)
		return p.Name()
	})
	return name, ok
}
