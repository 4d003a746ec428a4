package vmem_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"weak"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

type link struct{ next vmem.MarkedPointer[link] }

// Once a node's link is marked, nothing can be put after the node.
func ExampleMarkedPointer() {
	var node link
	node.next.Store(nil, true, vmem.Release)
	fmt.Println(node.next.CompareAndSwap(nil, false, new(link), false, vmem.Release, vmem.Relaxed))
	// Output: false
}

func TestMarkedPointerKeepsBothParts(t *testing.T) {
	type pair struct {
		p      *link
		marked bool
	}
	both := func(p *link, marked bool) pair { return pair{p, marked} }
	stress.Run(t, func(t *stress.T) {
		var x vmem.MarkedPointer[link]
		old, node := pair{}, new(link)
		for _, v := range []pair{{nil, true}, {node, true}, {node, false}, {nil, false}} {
			equal(t, "CompareAndSwap of the other mark", x.CompareAndSwap(old.p, !old.marked, v.p, v.marked, vmem.AcqRel, vmem.Relaxed), false)
			equal(t, "CompareAndExchange", both(x.CompareAndExchange(old.p, old.marked, v.p, v.marked, vmem.AcqRel, vmem.Relaxed)), old)
			equal(t, "Swap", both(x.Swap(old.p, old.marked, vmem.Relaxed)), v)
			x.Store(v.p, v.marked, vmem.Release)
			equal(t, "Load", both(x.Load(vmem.Acquire)), v)
			old = v
		}
	})
}

func TestMarkedPointerKeepsItsObjectAlive(t *testing.T) {
	var x vmem.MarkedPointer[link]
	node := new(link)
	watched := weak.Make(node)
	x.Store(node, true, vmem.Release)
	runtime.GC()
	if p, _ := x.Load(vmem.Acquire); watched.Value() != p {
		t.Error("the object was collected")
	}
}

func TestMarkedPointerRefusesATypeWithoutASpareBit(t *testing.T) {
	defer func() {
		if message := fmt.Sprint(recover()); !strings.Contains(message, "alignment of at least 2") {
			t.Errorf("got %s", message)
		}
	}()
	new(vmem.MarkedPointer[byte]).Store(new(byte), false, vmem.Relaxed)
}

func TestSeededMarkLosesAnInsertion(t *testing.T) {
	markBeside := func(mark func(*link) (next *link)) func(*stress.T) {
		return func(t *stress.T) {
			node, added, inserted := new(link), new(link), false
			t.Go(func() { inserted = node.next.CompareAndSwap(nil, false, added, false, vmem.Release, vmem.Relaxed) })
			next := mark(node)
			t.Wait()
			equal(t, "seeing the insertion", next == added, inserted)
		}
	}
	stress.Run(t, markBeside(func(n *link) *link {
		next, _ := n.next.CompareAndExchange(nil, false, nil, true, vmem.Acquire, vmem.Acquire)
		return next
	}))
	stress.Run(t, markBeside(func(n *link) *link {
		next, _ := n.next.Load(vmem.Acquire)
		n.next.Store(next, true, vmem.Release)
		return next
	}), stress.ExpectFault(stress.Assertion))
}
