package trace

// Order is a memory ordering, numbered as in package vmem.
type Order uint8

// The orders.
const (
	Relaxed Order = iota + 1
	Acquire
	Release
	AcqRel
	SeqCst
)

// String returns the name of vmem's constant.
func (o Order) String() string {
	if o < Relaxed || o > SeqCst {
		return "invalid"
	}
	return [...]string{"Relaxed", "Acquire", "Release", "AcqRel", "SeqCst"}[o-Relaxed]
}

// Operation is the kind of access that an order applies to.
type Operation string

// The operations.
const (
	Load      Operation = "load"
	Store     Operation = "store"
	Update    Operation = "update"
	FailedCAS Operation = "failed cas"
	Fence     Operation = "fence"
)

// Site is an order argument: the line at which it reaches vmem, and its value there.
type Site struct {
	File      string
	Line      int
	Operation Operation
	Order     Order
	Library   bool // it is outside the module under test
}

// Weaker returns the orders that are one step below the site's. For a fence, Relaxed
// means that it is removed.
func (s Site) Weaker() []Order {
	switch {
	case s.Order == SeqCst && (s.Operation == Load || s.Operation == FailedCAS):
		return []Order{Acquire}
	case s.Order == SeqCst && s.Operation == Store:
		return []Order{Release}
	case s.Order == SeqCst:
		return []Order{AcqRel}
	case s.Order == AcqRel:
		return []Order{Acquire, Release}
	case s.Order == Acquire || s.Order == Release:
		return []Order{Relaxed}
	}
	return nil
}

// Change gives a site another order.
type Change struct {
	Site
	To Order
}

// Fix is the outcome of a search for the smallest change of orderings that removes
// a failure. With no Changes, the test fails even if every order is SeqCst.
type Fix struct {
	Changes    []Change
	Verdict    string // of the whole check with the changes: verified, sampled or incomplete
	Executions int64
}
