package queue

import (
	"math/bits"
	"reflect"

	"github.com/viewfront/viewfront/vmem"
)

// maxCapacity keeps distances between positions, and the slots' length, in range.
const maxCapacity = 1 << min(bits.UintSize-2, 62-flagBits)

// slots is the storage of a bounded queue. It holds bare items, with no flag or
// stamp among them, so that as few cache lines as possible move between cores.
// The queue's positions say who owns which.
type slots[T any] struct {
	items    []vmem.Plain[T] // the capacity rounded up to a power of two, so that positions may wrap
	capacity int
	scrub    bool // T holds pointers, so a slot is zeroed when it is read
}

func checkCapacity(constructor string, capacity int) {
	if capacity < 1 {
		panic("queue: " + constructor + ": capacity must be at least 1")
	}
	if capacity > maxCapacity {
		panic("queue: " + constructor + ": capacity is too large")
	}
}

func makeSlots[T any](constructor string, capacity int) slots[T] {
	checkCapacity(constructor, capacity)
	return slots[T]{
		items:    make([]vmem.Plain[T], 1<<bits.Len(uint(capacity-1))),
		capacity: capacity,
		scrub:    holdsPointers(reflect.TypeFor[T]()),
	}
}

func (s *slots[T]) mustBeMade() {
	if s.capacity == 0 {
		panic(notMade)
	}
}

const notMade = "queue: the zero value is not a queue; use its New function"

func (s *slots[T]) at(p position) *vmem.Plain[T] {
	return &s.items[p>>flagBits&uint64(len(s.items)-1)]
}

// write copies vs into the slots from p on.
func (s *slots[T]) write(p position, vs []T) {
	items := s.items
	for i := range vs {
		items[(int(p>>flagBits)+i)&(len(items)-1)].Set(vs[i])
	}
}

// read fills buf from the slots from p on, and lets go of those items.
func (s *slots[T]) read(p position, buf []T) {
	items := s.items
	for i := range buf {
		buf[i] = items[(int(p>>flagBits)+i)&(len(items)-1)].Get()
	}
	if s.scrub {
		s.clear(p, len(buf))
	}
}

// clear zeroes n slots from p on.
func (s *slots[T]) clear(p position, n int) {
	var zero T
	for i := range n {
		s.at(p + steps(i)).Set(zero)
	}
}

// holdsPointers reports whether a value of type t can keep memory alive. If it
// cannot, consumers only read the slots, and never take their lines from producers.
func holdsPointers(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return t.Len() > 0 && holdsPointers(t.Elem())
	case reflect.Struct:
		for i := range t.NumField() {
			if holdsPointers(t.Field(i).Type) {
				return true
			}
		}
		return false
	}
	return t.Kind() > reflect.Complex128 // the kinds up to it are the booleans and numbers
}
