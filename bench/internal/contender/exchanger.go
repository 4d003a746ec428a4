package contender

import (
	"time"

	"github.com/viewfront/viewfront/bench/internal/results"
	"github.com/viewfront/viewfront/bench/internal/workload"
	"github.com/viewfront/viewfront/exchanger"
)

func exchangers() []Entry {
	return []Entry{
		{Name: Exchanger, Ours: true, Measure: func(length time.Duration) (results.Sample, error) {
			return workload.Swaps(exchangerSwap(), length)
		}},
		{Name: Channel, Measure: func(length time.Duration) (results.Sample, error) {
			return workload.Swaps(channelSwap(), length)
		}},
	}
}

//go:noinline
func exchangerSwap() workload.Swap {
	e := exchanger.New[workload.Word]()
	return func(_ int, first uint64, n int) (t workload.Tally) {
		for i := range uint64(n) {
			v, err := e.Exchange(ctx, workload.Word{first + i})
			must(err)
			if v[0] == workload.Stop {
				break
			}
			t = workload.Add(t, v)
		}
		return t
	}
}

// channelSwap gives each side a fixed role, which spares the channels a select.
//
//go:noinline
func channelSwap() workload.Swap {
	there, back := make(chan workload.Word), make(chan workload.Word)
	return func(side int, first uint64, n int) (t workload.Tally) {
		for i := range uint64(n) {
			var v workload.Word
			if side == 0 {
				there <- workload.Word{first + i}
				v = <-back
			} else {
				v = <-there
				back <- workload.Word{first + i}
			}
			if v[0] == workload.Stop {
				break
			}
			t = workload.Add(t, v)
		}
		return t
	}
}
