package varcheck

import (
	"go/ast"
	"go/types"
)

// laterResult is the place of a call's second or later result.
type laterResult struct {
	call  *ast.CallExpr
	index int
}

// insideOf is the place of what a call has handed to a function whose body is out of sight.
type insideOf struct{ call *ast.CallExpr }

func (f *flows) result(call *ast.CallExpr, index int) value {
	v := f.read(call)
	if tuple, ok := v.typ.(*types.Tuple); ok {
		v.typ = tuple.At(index).Type()
	}
	if index > 0 {
		v.of = laterResult{call, index}
	}
	return v
}

func (f *flows) call(call *ast.CallExpr) {
	args, whole := f.readAll(call.Args), f.read(call)
	if converted(f.info, call) != nil {
		f.conversion(args[0], whole)
		return
	}
	switch builtinName(f.info, call) {
	case "":
		f.functionCall(call, args)
	case "append", "min", "max", "new":
		for _, arg := range args {
			f.move(arg, whole)
		}
	case "copy":
		f.move(elements(args[1], false), elements(args[0], true))
	}
}

func (f *flows) conversion(from, to value) {
	if isModelType(to.typ, "Const") {
		f.add(to.place, modelNumbers)
	}
	if !isBasic(to.typ, types.IsString) {
		f.move(from, to)
	}
}

func (f *flows) functionCall(call *ast.CallExpr, args []value) {
	signature, ok := f.read(call.Fun).typ.Underlying().(*types.Signature)
	if !ok {
		return // the function's type is a type parameter
	}
	generic := f.foreignGeneric(call)
	if isDot(generic) {
		f.add(args[0].place, modelNumbers)
	}
	// A generic function elsewhere, such as slices.Clone, is taken to hand its Vars on.
	inside := place{of: insideOf{call}}
	for i, arg := range args {
		at := min(i, signature.Params().Len()-1)
		parameter := f.variable(signature.Params().At(at))
		if generic != nil && !types.Identical(parameter.typ, generic.Signature().Params().At(at).Type()) {
			f.handOn(arg, inside)
			continue
		}
		if signature.Variadic() && at == signature.Params().Len()-1 && !call.Ellipsis.IsValid() {
			parameter = elements(parameter, false)
		}
		f.move(arg, parameter)
	}
	for i := range signature.Results().Len() {
		result := f.result(call, i)
		if generic == nil {
			f.move(f.variable(signature.Results().At(i)), result)
		} else if mentions(result.typ, isVar) {
			f.add(inside, varsOf(result))
		}
	}
}

// handOn lets the Vars of an argument into a generic function, and out again if the argument is a callback.
func (f *flows) handOn(arg value, inside place) {
	if mentions(arg.typ, isVar) {
		f.add(varsOf(arg), inside)
	}
	if callback, ok := arg.typ.Underlying().(*types.Signature); ok {
		for parameter := range callback.Params().Variables() {
			if mentions(parameter.Type(), isVar) {
				f.edge(inside, f.variable(parameter).place)
			}
		}
		for result := range callback.Results().Variables() {
			if mentions(result.Type(), isVar) {
				f.add(f.variable(result).place, inside)
			}
		}
	}
}

// varsOf is where a value that holds Vars has them.
func varsOf(v value) place {
	if m, ok := v.typ.Underlying().(*types.Map); ok && !mentions(m.Elem(), isVar) {
		return v.mapKeys()
	}
	return v.place
}

// foreignGeneric is the generic function of another package that is called, or nil.
func (f *flows) foreignGeneric(call *ast.CallExpr) *types.Func {
	function, ok := objectOf(f.info, call.Fun).(*types.Func)
	if !ok || function.Pkg() == f.pkg || function.Signature().TypeParams().Len() == 0 {
		return nil
	}
	return function
}

func isDot(function *types.Func) bool {
	return function != nil && statesModels(function.Pkg()) && function.Name() == "Dot"
}
