// Package copies takes one of each type by value, which go vet must flag.
package copies

import (
	"github.com/viewfront/viewfront/exchanger"
	"github.com/viewfront/viewfront/lock"
	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stack"
	"github.com/viewfront/viewfront/vmem"
)

func _(vmem.Bool)                {}
func _(vmem.Uint32)              {}
func _(vmem.Uint64)              {}
func _(vmem.Int64)               {}
func _(vmem.Int32)               {}
func _(vmem.Uintptr)             {}
func _(vmem.MarkedPointer[int])  {}
func _(vmem.Parker)              {}
func _(vmem.Pointer[int])        {}
func _(vmem.Plain[int])          {}
func _(lock.Spin)                {}
func _(lock.Ticket)              {}
func _(lock.Seq)                 {}
func _(lock.SeqValue[int])       {}
func _(lock.Peterson)            {}
func _(lock.Dekker)              {}
func _(queue.Ring[int])          {}
func _(queue.SPSC[int])          {}
func _(queue.Unbounded[int])     {}
func _(queue.MichaelScott[int])  {}
func _(queue.HerlihyWing[int])   {}
func _(queue.Deque[int])         {}
func _(stack.Treiber[int])       {}
func _(stack.Elimination[int])   {}
func _(exchanger.Exchanger[int]) {}
