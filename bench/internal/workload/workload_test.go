package workload

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/viewfront/viewfront/bench/internal/results"
)

const brief = 2 * time.Millisecond

func TestSeriesIsTheTallyOfItsItems(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		first := random.Uint64()
		var want Tally
		for n := range uint64(200) {
			if got := series(first, n); got != want {
				t.Fatalf("series(%d, %d) = %v, want %v", first, n, got, want)
			}
			want = Add(want, Make[Wide](first+n))
		}
	}
	// Here the product of the three factors overflows.
	const n = 1 << 30
	if got, want := series(1, 2*n), series(1, n).plus(series(1+n, n)); got != want {
		t.Errorf("a long series is %v, and its halves make %v", got, want)
	}
}

// faultyPipe delivers whatever fault makes of each item.
func faultyPipe(fault func(Wide) []Wide) Pipe {
	c := make(chan Wide, 1024)
	return Pipe{
		Send: func(first uint64, n int) {
			for i := range uint64(n) {
				for _, v := range fault(Make[Wide](first + i)) {
					c <- v
				}
			}
		},
		Receive: func(limit int) (t Tally) {
			for range limit {
				v := <-c
				if v[0] == Stop {
					break
				}
				t = Add(t, v)
			}
			return t
		},
	}
}

func TestThroughputChecksItsItems(t *testing.T) {
	for _, c := range []struct {
		name    string
		replace map[uint64][]Wide
		want    string
	}{
		{"sound", nil, ""},
		{"lost", map[uint64][]Wide{5: {}}, "went in and"},
		{"repeated", map[uint64][]Wide{5: {Make[Wide](5), Make[Wide](5)}}, "went in and"},
		{"torn", map[uint64][]Wide{5: {{0: 5, 7: 6}}}, "not those"},
		{"same count and sum", map[uint64][]Wide{4: {Make[Wide](5)}, 6: {Make[Wide](5)}}, "not those"},
	} {
		sample, err := Throughput(faultyPipe(func(v Wide) []Wide {
			if vs, ok := c.replace[v[0]]; ok {
				return vs
			}
			return []Wide{v}
		}), 3, 2, brief)
		switch {
		case c.want == "" && (err != nil || sample[results.Time] <= 0):
			t.Errorf("%s: got %v, %v", c.name, sample, err)
		case c.want != "" && (err == nil || !strings.Contains(err.Error(), c.want)):
			t.Errorf("%s: got error %v, want %q", c.name, err, c.want)
		}
	}
}

func TestEveryOtherLoadChecksItsItems(t *testing.T) {
	wrong := func() Pipe {
		return faultyPipe(func(v Wide) []Wide { return []Wide{Make[Wide](2 * v[0])} })
	}
	for name, run := range map[string]func() (results.Sample, error){
		"latency":     func() (results.Sample, error) { return Latency(wrong(), wrong(), brief) },
		"trickle":     func() (results.Sample, error) { return Trickle(wrong(), time.Millisecond, brief) },
		"backlog":     func() (results.Sample, error) { return Backlog(wrong(), 100, brief) },
		"round trips": func() (results.Sample, error) { return RoundTrips(wrong(), wrong(), brief) },
		"stages beside computing": func() (results.Sample, error) {
			return Busy(func() (results.Sample, error) { return Stages(wrong(), wrong(), brief) })
		},
		"a reader-writer lock that loses a write": func() (results.Sample, error) {
			return ReadMostly(Shared{func(uint64, int) uint64 { return 0 }, new(Record)}, 1, brief)
		},
		"a reader-writer lock that lets a reader in on a write": func() (results.Sample, error) {
			r := new(Record)
			return ReadMostly(Shared{func(first uint64, n int) uint64 {
				r.First = (first + uint64(n) + WriteEvery - 1) / WriteEvery
				defer func() { r.Second = r.First }()
				return r.Torn()
			}, r}, 1, brief)
		},
		"cycles": func() (results.Sample, error) {
			return Cycles(func(first uint64, n int) Tally { return series(first, uint64(n-1)) }, 2, brief)
		},
		"a swap that returns the caller's own items": func() (results.Sample, error) {
			return Swaps(func(_ int, first uint64, n int) Tally { return series(first, uint64(n)) }, brief)
		},
		"a lock that loses an update": func() (results.Sample, error) {
			var counter uint64
			return Contend(Guarded{func(_, n int) { counter += uint64(n - 1) }, &counter}, 1, brief)
		},
	} {
		if _, err := run(); err == nil {
			t.Errorf("%s: the seeded fault went unnoticed", name)
		}
	}
}

func TestJainsIndex(t *testing.T) {
	for want, counts := range map[float64][]uint64{1: {7, 7, 7}, 0.25: {0, 9, 0, 0}, 0.8: {1, 3}} {
		if got := jain(counts); got != want {
			t.Errorf("jain(%v) = %v, want %v", counts, got, want)
		}
	}
}
