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

// CopyFrom is Set(*src), with no copy of a large value on the caller's stack.
func (p *Plain[T]) CopyFrom(src *T) {
	if simulated {
		setFrom(p, src)
		return
	}
	p.v = *src
}

// CopyTo is *dst = Get(), with no copy of a large value on the caller's stack.
func (p *Plain[T]) CopyTo(dst *T) {
	if simulated {
		getTo(p, dst)
		return
	}
	*dst = p.v
}

// Assign is Set(src.Get()), with no copy of a large value on the caller's stack.
func (p *Plain[T]) Assign(src *Plain[T]) {
	if simulated {
		assign(p, src)
		return
	}
	p.v = src.v
}

//go:noinline
func assign[T any](p, src *Plain[T]) { p.Set(src.Get()) }

//go:noinline
func setFrom[T any](p *Plain[T], src *T) { p.Set(*src) }

//go:noinline
func getTo[T any](p *Plain[T], dst *T) { *dst = p.Get() }
