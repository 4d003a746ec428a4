// Package names gives memory the names that the user knows it by, for traces: q.tail,
// node#2.next, mu, results[0].
//
// A cell is named by its object, where that object's type is known: from its
// allocation, or from a typed pointer that leads to it. Any other cell goes by the
// expression through which it was first used.
package names

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// A Book learns of objects while an execution runs, and names them when it is over.
// The zero value is ready.
type Book struct {
	Sources
	objects objects
	learnt  []*object      // in order
	sites   map[string]int // how many were allocated at each site
}

// Allocated notes a new variable of type t or, unless count is negative, so many in
// a row. The stack holds the user's frames, innermost first.
func (b *Book) Allocated(p unsafe.Pointer, t reflect.Type, count int, stack []trace.Source) {
	o := &object{base: p, of: t, count: max(count, single), stack: stack}
	if len(stack) > 0 {
		if b.sites == nil {
			b.sites = map[string]int{}
		}
		o.site = fmt.Sprint(t, stack)
		o.nth = b.sites[o.site]
		b.sites[o.site]++
		if o.count == single && b.appends(stack[0]) && t.Kind() != reflect.Struct {
			o.count = 1
		}
	}
	if b.objects.add(o) == o {
		b.learnt = append(b.learnt, o)
	}
}

// Points notes that p, unless it is nil, points to a t.
func (b *Book) Points(p unsafe.Pointer, t reflect.Type) { b.Allocated(p, t, single, nil) }

// Variable returns the variable that the size bytes at p are, or the slice that they
// are a part of, and its type. That is nil if it is not known.
func (b *Book) Variable(p unsafe.Pointer, size uintptr) (unsafe.Pointer, reflect.Type) {
	if o := b.objects.find(p); o != nil {
		if _, t, offset := o.part(p, size); !isPrimitive(t) && (t.Size() == size || t.Kind() == reflect.Slice && size < t.Size()) {
			return unsafe.Add(p, -int(offset)), t
		}
	}
	return p, nil
}

// InsideMap reports whether p is among a map's entries, whose layout is the runtime's affair.
func (b *Book) InsideMap(p unsafe.Pointer) bool {
	o := b.objects.find(p)
	return o != nil && isMapGroup(o.of)
}

// A Use is a step's mention of memory: an access, or a pointer among its values.
type Use struct {
	Address unsafe.Pointer
	Size    uintptr

	Reference  string // for a value, its kind, such as "pointer" or "chan"
	Expression string // for an access, if the source shows it
	Scope      string // uses with one Scope are likely to mean one thing by one variable
}

// Name returns a name for each use. One address has one name, and two have two.
// The memory must be as the execution left it.
func (b *Book) Name(uses []Use) []string {
	b.objects.follow(b.learnt)
	n := namer{Book: b, guesses: map[unsafe.Pointer]guess{}, latest: map[[2]string]*stranger{}}
	for _, use := range uses {
		n.meet(use)
	}
	n.nameObjects()
	names := make([]string, len(uses))
	for i, use := range uses {
		names[i] = n.name(use)
	}
	return names
}

type namer struct {
	*Book
	shown     []*object
	strangers []*stranger
	guesses   map[unsafe.Pointer]guess
	latest    map[[2]string]*stranger // by scope and expression
	pointers  map[unsafe.Pointer]int  // those to nothing that is known
}

// A stranger is an object of unknown type, seen only in expressions such as "slot.next".
type stranger struct {
	name   string
	fields map[string]bool
}

type guess struct {
	*stranger
	field string
}

func (n *namer) meet(use Use) {
	o := n.objects.find(use.Address)
	if o == nil {
		if use.Reference == "" && use.Expression != "" {
			n.guess(use)
		}
		return
	}
	n.show(o)
	o.isValue = o.isValue || use.Reference != ""
	path, _, _ := o.part(use.Address, use.Size)
	path, _, _ = strings.Cut(path, "[")
	expression, _, _ := strings.Cut(use.Expression, "[")
	if alias, ok := strings.CutSuffix(expression, path); ok && o.alias == "" {
		o.alias = alias
	}
}

func (n *namer) show(o *object) {
	if !o.shown {
		if o.shown = true; o.goesByOwner() {
			n.show(o.owner)
		}
		n.shown = append(n.shown, o)
	}
}

// guess takes a new cell to belong to what its variable last meant, unless that
// already has such a field.
func (n *namer) guess(use Use) {
	variable, field := use.Expression, ""
	if dot := strings.LastIndex(variable, "."); dot > strings.LastIndexAny(variable, "])") {
		variable, field = variable[:dot], variable[dot:]
	}
	key := [2]string{use.Scope, variable}
	if g, known := n.guesses[use.Address]; known {
		n.latest[key] = g.stranger
		return
	}
	s := n.latest[key]
	for i := len(n.strangers) - 1; i >= 0 && s == nil; i-- {
		if n.strangers[i].name == variable {
			s = n.strangers[i]
		}
	}
	if s == nil || s.fields[field] {
		s = &stranger{variable, map[string]bool{}}
		n.strangers = append(n.strangers, s)
	}
	s.fields[field], n.latest[key], n.guesses[use.Address] = true, s, guess{s, field}
}

// isRecord reports whether o is one of the user's structs, which goes by its type
// where there are several.
func (o *object) isRecord() bool {
	return o.count == single && o.of.Kind() == reflect.Struct && o.of.Name() != "" && !isPrimitive(o.of)
}

func (o *object) goesByOwner() bool { return !o.isRecord() && o.owner != nil && o.ownerPath != "" }

func (o *object) typeName() string {
	switch {
	case o.isClosure():
		return "func"
	case isRuntimes(o.of) && strings.Contains(o.of.Name(), "chan"):
		return "chan"
	case isRuntimes(o.of):
		return "map"
	}
	name, _, _ := strings.Cut(cmp.Or(o.of.Name(), o.of.Kind().String()), "[")
	return name
}

func (n *namer) nameObjects() {
	type key struct {
		name string
		row  bool // a slice's variable and its elements share a name
	}
	peers, variables := map[string][]*object{}, map[key]int{}
	for _, o := range n.shown {
		o.name = n.variable(o.stack, o.nth, n.sites[o.site])
		variables[key{o.name, o.count != single}]++
		peers[o.typeName()] = append(peers[o.typeName()], o)
	}
	sharers := map[key][]*string{}
	for _, o := range n.shown {
		switch {
		case o.goesByOwner():
			continue
		case !o.isRecord():
			o.name = cmp.Or(o.name, o.alias, o.typeName())
		case o.isValue && o.name == "" && len(peers[o.typeName()]) == 1:
			o.name = o.typeName() + "#1" // a receiver's name would not read as a value
		case len(peers[o.typeName()]) == 1:
			o.name = cmp.Or(o.alias, o.name, o.typeName())
		case o.name == "" || variables[key{o.name, false}] > 1:
			o.name = o.typeName()
		}
		k := key{o.name, o.count != single}
		sharers[k] = append(sharers[k], &o.name)
	}
	for _, s := range n.strangers {
		sharers[key{name: s.name}] = append(sharers[key{name: s.name}], &s.name)
	}
	for _, names := range sharers {
		for i := 0; i < len(names) && len(names) > 1; i++ {
			*names[i] += fmt.Sprint("#", i+1)
		}
	}
	for _, o := range n.shown { // an owner comes first
		if o.goesByOwner() {
			o.name = o.owner.name + o.ownerPath
		}
	}
}

func (n *namer) name(use Use) string {
	if o := n.objects.find(use.Address); o != nil {
		path, _, _ := o.part(use.Address, use.Size)
		switch {
		case use.Reference == "":
			return o.name + path
		case use.Address == o.base && (o.isRecord() || use.Reference != "pointer"):
			return o.name
		}
		return "&" + o.name + path
	}
	if g, ok := n.guesses[use.Address]; ok && use.Reference != "pointer" {
		return g.name + g.field
	}
	if n.pointers == nil {
		n.pointers = map[unsafe.Pointer]int{}
	}
	if n.pointers[use.Address] == 0 {
		n.pointers[use.Address] = len(n.pointers) + 1
	}
	return fmt.Sprint(cmp.Or(use.Reference, "memory"), "#", n.pointers[use.Address])
}
