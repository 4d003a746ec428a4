package suite

import (
	"slices"

	"github.com/viewfront/viewfront/bench/internal/contender"
	"github.com/viewfront/viewfront/bench/internal/results"
)

// QueueLoad returns the load of word-sized items moved one at a time.
func QueueLoad(producers, consumers, capacity int) results.Load {
	return results.Load{Kind: results.Queue, Producers: producers, Consumers: consumers, Capacity: capacity}
}

// Busy returns l beside goroutines that compute.
func Busy(l results.Load) results.Load {
	l.Busy = true
	return l
}

// WithWork returns l with private work between its calls.
func WithWork(l results.Load) results.Load {
	l.Work = true
	return l
}

// Wide returns l with 64-byte items.
func Wide(l results.Load) results.Load {
	l.Wide = true
	return l
}

// WithWorkInside returns l with a little work under the lock.
func WithWorkInside(l results.Load) results.Load {
	l.Held = true
	return l
}

// Crowd returns a load of goroutines that have no roles.
func Crowd(kind results.Kind, goroutines int) results.Load {
	return results.Load{Kind: kind, Goroutines: goroutines}
}

// The loads that are shaped like programs.
var (
	RoundTrip   = results.Load{Kind: results.RoundTrip, Capacity: 16, Wide: true}
	Pipeline    = results.Load{Kind: results.Pipeline, Capacity: 128, Wide: true}
	SmallPool   = results.Load{Kind: results.Pool, Producers: 1, Consumers: 8, Capacity: 16, Wide: true}
	LargePool   = results.Load{Kind: results.Pool, Producers: 1, Consumers: 64, Capacity: 1024, Wide: true}
	FanIn       = results.Load{Kind: results.FanIn, Producers: 100, Consumers: 1, Capacity: 128, Wide: true}
	Select      = results.Load{Kind: results.Select, Capacity: 128}
	RoomySelect = results.Load{Kind: results.Select, Capacity: contender.Roomy}
	Rendezvous  = QueueLoad(1, 1, 0)

	applications = []results.Load{RoundTrip, Pipeline, SmallPool, LargePool, FanIn}
)

// loads returns every load for the given shapes. Those with a shape of their own come
// with 1×1.
func loads(shapes []Shape) []results.Load {
	all := []results.Load{{Kind: results.Floor}, backend}
	for _, s := range shapes {
		if s.Consumers > 0 {
			all = append(all, queueLoads(s)...)
		}
	}
	if slices.Contains(shapes, Shape{1, 1}) {
		latency, trickle := pair, pair
		latency.Kind, trickle.Kind = results.Latency, results.Trickle
		all = append(all, latency, trickle)
		for _, l := range append(slices.Clip(applications), Select, WithWork(Select), RoomySelect, Rendezvous) {
			all = append(all, l, Busy(l))
		}
		all = append(all, WithWork(Rendezvous), QueueLoad(1, 1, 8), Wide(QueueLoad(1, 1, 8)))
	}
	for _, kind := range []results.Kind{results.Lock, results.LockContext, results.ReadMostly, results.Stack} {
		for _, s := range shapes {
			if s.Consumers == 0 {
				all = append(all, crowdLoads(Crowd(kind, s.Producers))...)
			}
		}
	}
	return append(all, owner, Crowd(results.Exchanger, 2), Busy(Crowd(results.Exchanger, 2)), ShortBacklog, LongBacklog)
}

func queueLoads(s Shape) (all []results.Load) {
	for _, capacity := range []int{contender.Roomy, 64, 1} {
		plain := QueueLoad(s.Producers, s.Consumers, capacity)
		all = append(all, plain, Wide(plain), WithWork(plain))
		if capacity == contender.Roomy {
			plain.Batch = true
			all = append(all, plain)
		}
	}
	if s != (Shape{1, 1}) { // which has more of them
		all = append(all, QueueLoad(s.Producers, s.Consumers, 0))
	}
	return all
}

// crowdLoads varies l. A busy turn is long, so there is only one busy variant, and
// none for a goroutine or two, which seldom run at the same time there.
func crowdLoads(l results.Load) []results.Load {
	all := []results.Load{l, WithWork(l)}
	if l.Kind == results.ReadMostly {
		all = append(all, WithWorkInside(l))
	}
	switch {
	case l.Goroutines <= 2:
		return all
	case l.Kind == results.Stack:
		return append(all, Busy(WithWork(l)))
	}
	return append(all, Busy(l))
}
