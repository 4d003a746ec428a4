// Package spec checks a concurrent object against abstract specifications.
//
// Describe the object as a [Queue], [Map], [Lock] or another kind of [Object], or
// by an ordinary sequential type with [Model]. Then [Check] makes small
// client programs from its operations, runs them, judges every execution, and
// shrinks a failure to a test that is ready to paste:
//
//	spec.Check(t, spec.Queue[*Ring]{
//		New:        func() *Ring { return NewRing(2) },
//		TryEnqueue: (*Ring).TryEnqueue,
//		TryDequeue: (*Ring).TryDequeue,
//		Capacity:   2,
//	}, spec.Recommended, spec.UpTo{Threads: 3, Calls: 4})
//
// Like package stress, it explores simulated weak memory under the build tag
// vmem or "viewfront check", and runs real goroutines otherwise. The command
// simulates any Go, and plain go test only what is built on package vmem.
//
// [Fuzz] lets "go test -fuzz" choose scenarios and schedules, [Soak] makes
// millions of calls on hardware, and [Refines] compares an object with an
// abstract one under a client of your own.
package spec
