package vmem_test

import (
	"fmt"
	"testing"
	"unsafe"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

type cell[T any] interface {
	Load(vmem.Order) T
	Store(T, vmem.Order)
	Swap(T, vmem.Order) T
	CompareAndSwap(old, new T, success, failure vmem.Order) bool
	CompareAndExchange(old, new T, success, failure vmem.Order) T
}

type integerCell[T any] interface {
	cell[T]
	Add(T, vmem.Order) T
	And(T, vmem.Order) T
	Or(T, vmem.Order) T
}

func equal[T comparable](t *stress.T, what string, got, want T) {
	if got != want {
		t.Errorf("%s gave %v, want %v", what, got, want)
	}
}

func exercise[T comparable](t *stress.T, x cell[T], v T) {
	var zero T
	for _, order := range []vmem.Order{vmem.Relaxed, vmem.Release, vmem.SeqCst} {
		equal(t, "Load", x.Load(vmem.Relaxed), zero)
		x.Store(v, order)
		equal(t, "Load after Store", x.Load(vmem.Acquire), v)
		equal(t, "CompareAndSwap of another value", x.CompareAndSwap(zero, zero, order, vmem.Relaxed), false)
		equal(t, "Swap", x.Swap(zero, order), v)
		equal(t, "CompareAndSwap", x.CompareAndSwap(zero, v, order, vmem.Relaxed), true)
		equal(t, "Load after CompareAndSwap", x.Load(vmem.SeqCst), v)
		equal(t, "CompareAndExchange of another value", x.CompareAndExchange(zero, zero, order, vmem.Acquire), v)
		equal(t, "CompareAndExchange", x.CompareAndExchange(v, zero, order, vmem.Relaxed), v)
		equal(t, "CompareAndExchange again", x.CompareAndExchange(v, v, order, vmem.Relaxed), zero)
	}
}

func exerciseInteger[T uint32 | uint64 | int32 | int64 | uintptr](t *stress.T, x integerCell[T]) {
	ones := ^T(0)
	exercise(t, x, ones)
	equal(t, "Add", x.Add(ones, vmem.AcqRel), ones)
	equal(t, "And", x.And(6, vmem.Relaxed), ones)
	equal(t, "Or", x.Or(3, vmem.SeqCst), 6)
	equal(t, "Add that wraps", x.Add(ones, vmem.Relaxed), 6)
}

func TestCellsComputeTheSameOnBothBackEnds(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		// Neighbours show a store of the wrong width, and on 32-bit platforms a
		// misaligned 64-bit cell panics.
		var s struct {
			flag   vmem.Bool
			small  vmem.Uint32
			narrow vmem.Int32
			guard  vmem.Uint32
			wide   vmem.Uint64
			_      uint32
			signed vmem.Int64
			word   vmem.Uintptr
			link   vmem.Pointer[int]
			text   vmem.Plain[string]
			empty  [2]vmem.Plain[struct{}]
		}
		s.guard.Store(7, vmem.Relaxed)
		exerciseInteger(t, &s.small)
		exerciseInteger(t, &s.narrow)
		exerciseInteger(t, &s.word)
		exerciseInteger(t, &s.wide)
		exerciseInteger(t, &s.signed)
		exercise(t, &s.flag, true)
		exercise(t, &s.link, new(int))
		s.text.Set("hello")
		equal(t, "Get", s.text.Get(), "hello")
		equal(t, "a neighbour", s.small.Load(vmem.Relaxed), 6)
		equal(t, "a neighbour", s.guard.Load(vmem.Relaxed), 7)

		// Empty variables share an address, and yet do not race.
		t.Go(func() { s.empty[0].Set(struct{}{}) })
		s.empty[1].Set(struct{}{})
	})
}

func TestCellsAreAsSmallAsTheirValues(t *testing.T) {
	got := fmt.Sprint(unsafe.Sizeof(vmem.Bool{}), unsafe.Sizeof(vmem.Uint32{}), unsafe.Sizeof(vmem.Uint64{}),
		unsafe.Sizeof(vmem.Int64{}), unsafe.Sizeof(vmem.Plain[[3]byte]{}), unsafe.Sizeof(vmem.Pointer[string]{}))
	if want := fmt.Sprint(4, 4, 8, 8, 3, unsafe.Sizeof(uintptr(0))); got != want {
		t.Errorf("sizes are %s, want %s", got, want)
	}
}

func TestOrderString(t *testing.T) {
	got := fmt.Sprint(vmem.Order(0), vmem.Relaxed, vmem.Acquire, vmem.Release, vmem.AcqRel, vmem.SeqCst, vmem.Order(6))
	if want := "Order(0) Relaxed Acquire Release AcqRel SeqCst Order(6)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSenselessOrdersAreReported(t *testing.T) {
	if !stress.Simulated() {
		t.Skip("only the simulator looks at orders")
	}
	for i, misuse := range []func(){
		func() { new(vmem.Uint32).Load(vmem.Release) },
		func() { new(vmem.Pointer[int]).Load(vmem.AcqRel) },
		func() { new(vmem.Bool).Store(true, vmem.Acquire) },
		func() { new(vmem.Int64).CompareAndSwap(0, 1, vmem.SeqCst, vmem.Release) },
		func() { new(vmem.Uint64).Add(1, vmem.SeqCst+1) },
		func() { vmem.Fence(0) },
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			stress.Run(t, func(*stress.T) { misuse() }, stress.ExpectFault(stress.Panic))
		})
	}
}

func TestNarrowAndAddressCellsKeepTheirOrders(t *testing.T) {
	publishes(t, func() integerCell[int32] { return new(vmem.Int32) })
	publishes(t, func() integerCell[uintptr] { return new(vmem.Uintptr) })
}

func publishes[T int32 | uintptr](t *testing.T, newCell func() integerCell[T]) {
	post := func(order vmem.Order) func(*stress.T) {
		return func(t *stress.T) {
			var letter vmem.Plain[int]
			count := newCell()
			t.Go(func() {
				letter.Set(1)
				count.Add(1, order)
			})
			if count.Load(vmem.Acquire) == 1 {
				equal(t, "the letter", letter.Get(), 1)
			}
		}
	}
	stress.Run(t, post(vmem.Release))
	stress.Run(t, post(vmem.Relaxed), stress.ExpectFault(stress.Race))
}
