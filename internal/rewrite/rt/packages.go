package rt

import (
	"flag"
	"slices"
)

// Package describes a translated package.
type Package struct {
	Path      string
	Built     string // the path under which it is compiled
	Imports   []string
	Borrows   []string // the packages whose variables it names
	Overrides []string // the "Type.Method" of each method that is declared on a struct with embedded fields
	Ran       *bool    // each of its functions sets this
	Zero      func()   // zeroes its variables
	Init      []func() // its initialisers and init functions, in order

	SendsSignals bool // it may send on a chan struct{}
	UsesFlags    bool
}

type registered struct {
	Package
	imports  []*registered
	volatile bool // it is initialised for every execution
	stale    bool
}

// program holds the packages, each after those that it imports.
var program struct {
	packages     []*registered
	sendsSignals bool
	usesFlags    bool
	flags        *flag.FlagSet // as they were before any package defined its own
}

// Register adds a package to those whose state starts fresh in each execution.
func Register(p Package) {
	r := &registered{Package: p, volatile: p.UsesFlags}
	for _, other := range program.packages {
		if slices.Contains(p.Imports, other.Path) {
			r.imports = append(r.imports, other)
		}
		other.volatile = other.volatile || slices.Contains(p.Borrows, other.Path)
	}
	*p.Ran = true
	program.packages = append(program.packages, r)
	program.sendsSignals = program.sendsSignals || p.SendsSignals
	program.usesFlags = program.usesFlags || p.UsesFlags
}

// Zero sets a variable to its zero value.
func Zero[T any](p *T) {
	var zero T
	*p = zero
}

// initialize gives every package its initial state. Most of a test's imports are
// never called, and a package that nothing has touched still has that state.
func (g *Goroutine) initialize() {
	if program.usesFlags {
		resetFlags()
	}
	for _, p := range program.packages {
		p.stale = p.stale || p.volatile || *p.Ran || slices.ContainsFunc(p.imports, func(q *registered) bool { return q.stale })
		if p.stale {
			p.Zero()
		}
	}
	for _, p := range program.packages {
		if !p.stale {
			continue
		}
		before := g.footprint()
		for _, init := range p.Init {
			init()
		}
		p.volatile = p.volatile || g.footprint() != before
		*p.Ran, p.stale = false, false
	}
}

// footprint changes whenever g makes something that belongs to this execution alone.
func (g *Goroutine) footprint() [7]int {
	e := g.execution
	return [...]int{g.Point().Index, g.Effects(), g.draws, len(e.channels), len(e.keys), len(e.alarms), len(undo)}
}

// resetFlags forgets the flags that packages defined, so that they can do so again.
func resetFlags() {
	if program.flags == nil {
		program.flags = flag.CommandLine
	}
	flag.CommandLine = flag.NewFlagSet(program.flags.Name(), flag.ContinueOnError)
	program.flags.VisitAll(func(f *flag.Flag) { flag.Var(f.Value, f.Name, f.Usage) })
	_ = flag.CommandLine.Parse(nil) // no arguments, so no error
}
