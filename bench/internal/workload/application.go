package workload

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/viewfront/viewfront/bench/internal/results"
)

// JobSteps is the length of a worker's job, in steps of Burn: a microsecond or so.
const JobSteps = 7 * WorkSteps

// Busy runs a turn beside goroutines that compute, one for each processor, and adds
// their progress to its figures.
func Busy(turn func() (results.Sample, error)) (results.Sample, error) {
	var stop atomic.Bool
	var jobs atomic.Uint64
	var computing sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		computing.Go(func() {
			var done uint64
			for ; done == 0 || !stop.Load(); done++ {
				Burn(JobSteps)
			}
			jobs.Add(done)
		})
	}
	start := time.Now()
	sample, err := turn()
	elapsed := time.Since(start)
	stop.Store(true)
	if computing.Wait(); err == nil {
		sample[results.Computing] = float64(elapsed.Nanoseconds()) / float64(jobs.Load())
	}
	return sample, err
}

// relay works on each item of in and passes it on, until Stop.
func relay(in, out Pipe) {
	for t := in.Receive(1); t.count > 0; t = in.Receive(1) {
		Burn(WorkSteps)
		out.Send(t.sum, 1)
	}
}

// RoundTrips has a client wait for a server's answer to each request.
func RoundTrips(requests, replies Pipe, length time.Duration) (results.Sample, error) {
	return warmed(length, func(length time.Duration) (results.Sample, error) {
		var sent uint64
		var answered Tally
		used := together(2, length, func(id int, deadline time.Time) {
			if id == 1 {
				relay(requests, replies)
				return
			}
			var t Tally
			sent = repeat(deadline, func(done uint64, n int) {
				for i := range uint64(n) {
					requests.Send(firstOf(0)+done+i, 1)
					t = t.plus(replies.Receive(1))
				}
			})
			requests.Send(Stop, 1)
			answered = t
		})
		trips, err := reconcile([]uint64{sent}, []Tally{answered})
		return used.per(trips), err
	})
}

// Stages moves items through three stages, each of which works on every item.
func Stages(first, second Pipe, length time.Duration) (results.Sample, error) {
	chain := Pipe{Send: Paced(first, WorkSteps, 0).Send, Receive: func(limit int) Tally {
		var middle sync.WaitGroup
		defer middle.Wait()
		middle.Go(func() {
			relay(first, second)
			second.Send(Stop, 1)
		})
		return Paced(second, 0, WorkSteps).Receive(limit)
	}}
	return Throughput(chain, 1, 1, length)
}

// Paced returns p with so many steps of work to make each item, and to use it.
func Paced(p Pipe, toMake, toUse int) Pipe {
	return Pipe{
		Send: func(first uint64, n int) {
			for i := range uint64(n) {
				Work(toMake)
				p.Send(first+i, 1)
			}
		},
		Receive: func(limit int) (all Tally) {
			for range limit {
				t := p.Receive(1)
				if t.count == 0 {
					break
				}
				all = all.plus(t)
				Work(toUse)
			}
			return all
		},
	}
}
