// This program uses the structures without importing vmem, as most users do.
package main

import (
	"github.com/viewfront/viewfront/exchanger"
	"github.com/viewfront/viewfront/lock"
	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stack"
)

type item [2]int32

var structures = []any{
	new(queue.Ring[item]), new(queue.SPSC[item]), new(queue.Unbounded[item]),
	new(queue.MichaelScott[item]), new(queue.HerlihyWing[item]), new(queue.Deque[item]),
	new(stack.Treiber[item]), new(stack.Elimination[item]),
	new(exchanger.Exchanger[item]), new(lock.SeqValue[item]),
}

func main() {
	var l lock.Spin
	l.Lock()
	println(len(structures))
	l.Unlock()
}
