package contender

import (
	"context"
	"time"

	"github.com/viewfront/viewfront/bench/internal/results"
	"github.com/viewfront/viewfront/bench/internal/workload"
)

// cancellable is a context that could end, as a server's can, and never does.
var cancellable, _ = context.WithCancelCause(context.Background())

// applications enters the queues that wait by themselves for a load that is shaped like a
// program. Ours are given a context that can end, and the channel is used without one.
func applications(l results.Load) (entries []Entry) {
	type item = workload.Wide
	s := setup{ctx: cancellable, capacity: l.Capacity}
	enter := func(name string, build func(setup) workload.Pipe) {
		entries = append(entries, Entry{Name: name, Ours: name != Channel, Measure: func(length time.Duration) (results.Sample, error) {
			switch l.Kind {
			case results.RoundTrip:
				return workload.RoundTrips(build(s), build(s), length)
			case results.Pipeline:
				return workload.Stages(build(s), build(s), length)
			case results.Pool:
				return workload.Throughput(workload.Paced(build(s), 0, workload.JobSteps), l.Producers, l.Consumers, length)
			}
			return workload.Throughput(workload.Paced(build(s), workload.WorkSteps, 0), l.Producers, l.Consumers, length)
		}})
	}
	enter(Ring, ring[item])
	if l.Kind == results.RoundTrip || l.Kind == results.Pipeline {
		enter(SPSC, spsc[item])
	}
	// A dispatcher that nothing holds back would queue jobs for many turns.
	if l.Kind != results.Pool {
		enter(Unbounded, unbounded[item])
	}
	enter(Channel, channel[item])
	return entries
}
