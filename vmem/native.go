//go:build !vmem

package vmem

import "unsafe"

// Without the tag vmem the compiler drops every "if simulated" block before it
// weighs a method for inlining. The rest of this file only lets those blocks
// type-check, so that each method is declared and documented once.
const simulated = false

type (
	thread struct{}
)

var markedNil = new(uint16)

func current() *thread { return nil }

func simLoad[W any](*thread, *W, Order) (_ W)                            { return }
func simStore[W any](*thread, *W, W, Order)                              {}
func simSwap[W any](*thread, *W, W, Order) (_ W)                         { return }
func simAdd[W any](*thread, *W, W, Order) (_ W)                          { return }
func simAnd[W any](*thread, *W, W, Order) (_ W)                          { return }
func simOr[W any](*thread, *W, W, Order) (_ W)                           { return }
func simCompareAndSwap[W any](*thread, *W, W, W, Order, Order) (_ bool)  { return }
func simCompareAndExchange[W any](*thread, *W, W, W, Order, Order) (_ W) { return }
func simPointsTo[T any](*thread) (_ *thread)                             { return }
func simCompanion[T any](*thread, unsafe.Pointer) (_ *T)                 { return }
func simGet[T any](*thread, *T) (_ T)                                    { return }
func simSet[T any](*thread, *T, T)                                       {}
func simFence(*thread, Order)                                            {}
func simSpin(*thread)                                                    {}

var (
	simLoadPointer               = simLoad[unsafe.Pointer]
	simStorePointer              = simStore[unsafe.Pointer]
	simSwapPointer               = simSwap[unsafe.Pointer]
	simCompareAndExchangePointer = simCompareAndExchange[unsafe.Pointer]
	simCompareAndSwapPointer     = simCompareAndSwap[unsafe.Pointer]
)
