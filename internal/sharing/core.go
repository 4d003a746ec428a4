package sharing

import "go/types"

// Core returns the underlying type of t or, for a type parameter, the one that
// all its types share. It returns nil if they differ.
func Core(t types.Type) types.Type {
	if t == nil {
		return nil
	}
	param, ok := types.Unalias(t).(*types.TypeParam)
	if !ok {
		return t.Underlying()
	}
	return coreOfConstraint(param.Constraint())
}

func coreOfConstraint(t types.Type) types.Type {
	switch t := t.Underlying().(type) {
	case *types.Interface:
		for embedded := range t.EmbeddedTypes() {
			if c := coreOfConstraint(embedded); c != nil {
				return c
			}
		}
		return nil
	case *types.Union:
		first := coreOfConstraint(t.Term(0).Type())
		for term := range t.Terms() {
			c := coreOfConstraint(term.Type())
			if c == nil || first == nil || !types.Identical(c, first) && !(Is[*types.Chan](c) && Is[*types.Chan](first)) {
				return nil
			}
		}
		return first
	default:
		return t
	}
}

// Is reports whether the core type of t is a T.
func Is[T types.Type](t types.Type) bool {
	_, ok := Core(t).(T)
	return ok
}
