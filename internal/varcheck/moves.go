package varcheck

import (
	"go/types"
)

// move notes an assignment, in whichever form: what from holds, to holds too.
func (f *flows) move(from, to value) {
	f.edge(from.place, to.place)
	if isLinear(to.typ) {
		f.edge(from.place, modelVariables)
	}
	if element(from.typ) != nil || types.IsInterface(from.typ) {
		f.edge(from.mapKeys(), to.mapKeys())
		f.edge(to.stores(), from.stores())
		f.edge(to.mapKeys().stores(), from.mapKeys().stores())
	}
	f.link(innermost(from.typ), innermost(to.typ))
}

// link joins the fields, parameters, results or methods of two types, one of
// which is assigned to the other.
func (f *flows) link(from, to types.Type) {
	pair := [2]types.Type{from, to}
	if from == to || f.linked[pair] {
		return
	}
	if f.linked == nil {
		f.linked = map[[2]types.Type]bool{}
	}
	f.linked[pair] = true
	switch to := to.Underlying().(type) {
	case *types.Struct:
		if from, ok := from.Underlying().(*types.Struct); ok {
			for i := range min(from.NumFields(), to.NumFields()) {
				f.moveBetween(from.Field(i), to.Field(i))
			}
		}
	case *types.Signature:
		if from, ok := from.Underlying().(*types.Signature); ok {
			for i := range min(from.Params().Len(), to.Params().Len()) {
				f.moveBetween(to.Params().At(i), from.Params().At(i))
			}
			for i := range min(from.Results().Len(), to.Results().Len()) {
				f.moveBetween(from.Results().At(i), to.Results().At(i))
			}
		}
	case *types.Interface:
		for method := range to.Methods() {
			if concrete, _, _ := types.LookupFieldOrMethod(from, true, method.Pkg(), method.Name()); concrete != nil {
				f.link(concrete.Type(), method.Type())
			}
		}
	}
}

func (f *flows) moveBetween(from, to *types.Var) {
	if from != to {
		f.move(f.variable(from), f.variable(to))
	}
}

// edge adds one step. What enters another package is followed no further: the
// type that it enters under says whether it reaches a model.
func (f *flows) edge(from, to place) {
	v, isVariable := to.of.(*types.Var)
	if isVariable && statesModels(v.Pkg()) && isBasic(v.Type(), types.IsFloat) {
		f.add(from, modelNumbers)
	}
	if isVariable && v.Pkg() != f.pkg {
		if mentions(v.Type(), isVar) || mentions(v.Type(), isLinear) {
			f.add(from, modelVariables)
		}
		return
	}
	f.add(from, to)
	if to.stored {
		f.add(to, place{of: to.of, keys: to.keys})
	}
}

// declare notes the ways in which a declaration lets a Var out of sight: to
// the packages that import this one, or to the methods of an embedded Var.
func (f *flows) declare(object types.Object) {
	if object == nil {
		return
	}
	escape := func(v *types.Var, stored bool) {
		if mentions(v.Type(), isVar) {
			f.add(place{of: v, stored: stored}, modelVariables)
			f.add(place{of: v, stored: stored, keys: true}, modelVariables)
		}
	}
	public := object.Exported() && f.pkg.Name() != "main"
	switch object := object.(type) {
	case *types.Const:
		if public && isVar(object.Type()) {
			f.add(place{of: object}, modelVariables)
		}
	case *types.Var:
		if object.Embedded() || public && (object.IsField() || object.Parent() == f.pkg.Scope()) {
			escape(object, false)
		}
	case *types.Func:
		if public {
			for result := range object.Signature().Results().Variables() {
				escape(result, false)
			}
			for parameter := range object.Signature().Params().Variables() {
				escape(parameter, true)
			}
		}
	}
}
