package stack

import "github.com/viewfront/viewfront/vmem"

// A box is a reusable Treiber node, since allocating a node costs more than all
// the rest of a push and a pop. A box is only ever pushed on the node that it
// was made for, so its own node never changes and reuse brings no ABA problem.
type box[T any] struct {
	node  node[*box[T]] // whose item is this box
	item  vmem.Plain[T] // belongs to whoever made or claimed the box, then to whoever pops it
	free  vmem.Uint32
	depth uint8                // the box's place in the stack, modulo 256
	above vmem.Pointer[box[T]] // the box to reuse on top of this one
}

// newBox makes a claimed box to push on below, and leaves it at link for reuse.
func newBox[T any](below *node[*box[T]], link *vmem.Pointer[box[T]]) *box[T] {
	b := &box[T]{depth: 1}
	if below != nil {
		b.depth += below.item.Get().depth
	}
	b.node.item.Set(b)
	b.node.below.Set(below)
	// Breaking the chain now and then bounds the spare boxes above the top.
	if b.depth != 0 {
		link.Store(b, vmem.Relaxed) // others touch only free until release publishes the box
	}
	return b
}

// claim reports whether the box was free and is now the caller's.
func (b *box[T]) claim() bool {
	return b.free.Swap(0, vmem.Acquire) != 0 // pairs with release
}

// release frees a box that is not on the stack, and lets go of its item.
func (b *box[T]) release() {
	var zero T
	b.item.Set(zero)
	b.free.Store(1, vmem.Release) // hands the box to its next user
}
