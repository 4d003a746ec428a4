package vmem

// A Plain is a non-atomic variable that the simulator watches: two accesses,
// one of them a Set, with neither happening before the other, are reported as
// a data race. Natively it is an ordinary variable. The zero value holds T's
// zero value. It must not be copied after first use.
type Plain[T any] struct {
	_ noCopy
	v T
}

// Get returns the variable's value.
func (p *Plain[T]) Get() T {
	if simulated {
		if t := current(); t != nil {
			return simGet(t, &p.v)
		}
	}
	return p.v
}

// Set sets the variable to v.
func (p *Plain[T]) Set(v T) {
	if simulated {
		if t := current(); t != nil {
			simSet(t, &p.v, v)
			return
		}
	}
	p.v = v
}
