package queue_test

import (
	"context"
	"iter"
	"testing"

	"github.com/viewfront/viewfront/queue"
)

// blocking is what Ring, SPSC and Unbounded have in common.
type blocking[T any] interface {
	TryEnqueue(T) bool
	TryDequeue() (T, bool)
	Enqueue(context.Context, T) error
	Dequeue(context.Context) (T, error)
	EnqueueBatch(context.Context, []T) (int, error)
	DequeueBatch(context.Context, []T) (int, error)
	All(context.Context) iter.Seq[T]
	Readable() <-chan struct{}
	Close()
	Closed() bool
	Len() int
}

// A kind is one of those three.
type kind string

const (
	ring      kind = "Ring"
	spsc      kind = "SPSC"
	unbounded kind = "Unbounded"
)

var (
	everyKind    = []kind{ring, spsc, unbounded}
	boundedKinds = []kind{ring, spsc}
	sharedKinds  = []kind{ring, unbounded} // for many producers and consumers
)

// public makes a queue as users do. An Unbounded ignores capacity.
func public[T any](k kind, capacity int) blocking[T] {
	switch k {
	case ring:
		return queue.NewRing[T](capacity)
	case spsc:
		return queue.NewSPSC[T](capacity)
	}
	return queue.NewUnbounded[T]()
}

// wrapping makes a queue whose positions are about to wrap. size is its capacity,
// or the size of an Unbounded's segments.
func wrapping[T any](k kind, size int) blocking[T] {
	switch k {
	case ring:
		return queue.NewWrappingRing[T](size)
	case spsc:
		return queue.NewWrappingSPSC[T](size)
	}
	return queue.NewWrappingUnbounded[T](size)
}

func forKinds(t *testing.T, kinds []kind, test func(*testing.T, kind)) {
	for _, k := range kinds {
		t.Run(string(k), func(t *testing.T) { test(t, k) })
	}
}
