package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	c "github.com/viewfront/viewfront/bench/internal/contender"
	"github.com/viewfront/viewfront/bench/internal/results"
	"github.com/viewfront/viewfront/bench/internal/suite"
)

// tables returns those of a run's tables that have rows. The targets come last,
// where a terminal leaves them in view.
func tables(run results.Run) []table {
	return slices.DeleteFunc([]table{
		floor(run),
		ratios(run, "applications", "Queues in a program: throughput over a channel's", c.Channel, applicationKinds...),
		ratios(run, "queues", "Queues: throughput over a channel's", c.Channel, results.Queue),
		waiting(run),
		ratios(run, "locks", "Locks: throughput over sync.Mutex's", c.SyncMutex, results.Lock),
		fairness(run),
		ratios(run, "contexts", "Locks taken with a context: throughput over a semaphore's", c.Semaphore, results.LockContext),
		ratios(run, "readers", "99% reads: throughput over sync.RWMutex's", c.SyncRWMutex, results.ReadMostly),
		ratios(run, "stacks", "Stacks: throughput over a mutex and slice's", c.MutexSlice, results.Stack),
		elimination(run),
		ratios(run, "exchanger", "The exchanger: throughput over a pair of channels'", c.Channel, results.Exchanger),
		allocations(run),
		flatness(run),
		targets(run),
	}, func(t table) bool { return len(t.Rows) == 0 })
}

var applicationKinds = []results.Kind{results.RoundTrip, results.Pipeline, results.Pool, results.FanIn, results.Select}

// ofKind returns the series of some kinds of load, and their loads and contenders,
// ours first. It leaves out the second build that results of older versions have.
func ofKind(run results.Run, kinds ...results.Kind) (series []*results.Series, loads []results.Load, names []string) {
	for _, ours := range []bool{true, false} {
		for _, s := range run.Series {
			if !slices.Contains(kinds, s.Load.Kind) || s.Ours != ours || strings.HasSuffix(s.Contender, " (purego)") {
				continue
			}
			series = append(series, s)
			if !slices.Contains(loads, s.Load) {
				loads = append(loads, s.Load)
			}
			if !slices.Contains(names, s.Contender) {
				names = append(names, s.Contender)
			}
		}
	}
	return series, loads, names
}

func floor(run results.Run) table {
	t := table{key: "floor", Title: "The machine's floor", Head: []string{"Operation", "ns"}}
	series, _, _ := ofKind(run, results.Floor)
	for _, s := range series {
		t.add(s.Contender, figure(s, results.Time))
	}
	return t
}

// ratios sets each of ours, and the fastest of the other peers, beside base.
func ratios(run results.Run, key, title, base string, kinds ...results.Kind) table {
	series, loads, _ := ofKind(run, kinds...)
	var ours []string
	others := false
	for _, s := range series {
		if s.Ours && !slices.Contains(ours, s.Contender) {
			ours = append(ours, s.Contender)
		}
		others = others || !s.Ours && s.Contender != base
	}
	t := table{key: key, Title: title, Head: append([]string{"Load", base + ", ns"}, ours...)}
	if others {
		t.Head = append(t.Head, "Fastest other peer")
	}
	for _, l := range loads {
		baseline := run.Find(l, base)
		if baseline == nil {
			continue
		}
		cell := func(s *results.Series) string {
			if s == nil {
				return "–"
			}
			return fmt.Sprintf("%s ±%.0f%%", times(speedup(s, baseline)), 100*s.Spread(results.Time))
		}
		row := []string{l.String(), figure(baseline, results.Time)}
		if len(kinds) > 1 {
			row[0] = l.Name()
		}
		for _, name := range ours {
			row = append(row, cell(run.Find(l, name)))
		}
		var best *results.Series
		for _, s := range series {
			if s.Load == l && !s.Ours && s != baseline && (best == nil || speedup(s, best) > 1) {
				best = s
			}
		}
		if best != nil {
			row = append(row, times(speedup(best, baseline))+" "+best.Contender)
		} else if others {
			row = append(row, "–")
		}
		t.add(row...)
	}
	return t
}

func waiting(run results.Run) table {
	t := table{key: "waiting", Title: "Round trips, and CPU at about 1,000 items a second",
		Head: []string{"Queue", "Median trip, ns", "p99 trip, ns", "CPU, % of a core"}}
	series, _, _ := ofKind(run, results.Latency)
	for _, s := range series {
		trickle := s.Load
		trickle.Kind = results.Trickle
		t.add(s.Contender, figure(s, results.MedianTrip), figure(s, results.SlowTrip), figure(run.Find(trickle, s.Contender), results.CPU))
	}
	return t
}

func fairness(run results.Run) table {
	_, loads, names := ofKind(run, results.Lock)
	t := table{key: "fairness", Title: "Lock fairness: Jain's index, 1 for equal shares", Head: append([]string{"Load"}, names...)}
	for _, l := range loads {
		if !suite.ShowsFairness(l) {
			continue
		}
		row := []string{l.String()}
		for _, name := range names {
			if s := run.Find(l, name); s != nil {
				row = append(row, fmt.Sprintf("%.2f", s.Median(results.Fairness)))
			} else {
				row = append(row, "–")
			}
		}
		t.add(row...)
	}
	return t
}

func elimination(run results.Run) table {
	t := table{key: "elimination", Title: "Items that went from a push to a pop without touching the stack",
		Head: []string{"Load", "Eliminated", "Throughput over Treiber's"}}
	for _, s := range run.Series {
		if plain := run.Find(s.Load, c.Treiber); plain != nil && s.Load.Goroutines > 1 && s.Figures[results.Eliminated] != nil {
			t.add(s.Load.String(), fmt.Sprintf("%.1f%%", 100*s.Median(results.Eliminated)), times(speedup(s, plain)))
		}
	}
	return t
}

func allocations(run results.Run) table {
	t := table{key: "allocations", Title: "Allocations for an operation", Head: []string{"Ours", "Load", "Allocations", "Below", ""}}
	for _, a := range suite.Allowances {
		if s := run.Find(a.Load, a.Ours); s != nil {
			n := s.Median(results.Allocations)
			t.add(a.Ours, a.Load.String(), fmt.Sprintf("%.5f", n), strconv.FormatFloat(a.Below, 'f', -1, 64), verdict(n < a.Below))
		}
	}
	return t
}

func flatness(run results.Run) table {
	t := table{key: "flatness", Title: "Time for an item at ten times the length",
		Head: []string{"Ours", fmt.Sprintf("%d items, ns", suite.ShortBacklog.Length), fmt.Sprintf("%d items, ns", suite.LongBacklog.Length), "Growth", fmt.Sprintf("At most %g×", suite.Flat)}}
	_, _, names := ofKind(run, results.Backlog)
	for _, name := range names {
		if short, long := run.Find(suite.ShortBacklog, name), run.Find(suite.LongBacklog, name); short != nil && long != nil {
			growth := speedup(short, long)
			t.add(name, figure(short, results.Time), figure(long, results.Time), fmt.Sprintf("%.2f×", growth), verdict(growth <= suite.Flat))
		}
	}
	return t
}

func targets(run results.Run) table {
	t := table{key: "targets", Title: "Targets, which are set for 2 cores",
		Head: []string{"Ours", "Load", "Peer", "Ours, ns", "Peer, ns", "Ratio", "Target", ""}}
	for _, target := range suite.Targets {
		if ours, peer := run.Find(target.Load, target.Ours), run.Find(target.Load, target.Peer); ours != nil && peer != nil {
			ratio := speedup(ours, peer)
			t.add(target.Ours, target.Label(), driven(peer), figure(ours, results.Time), figure(peer, results.Time),
				times(ratio), fmt.Sprintf("%g×", target.AtLeast), verdict(ratio >= target.AtLeast))
		}
	}
	return t
}

// everything lists each series, with nothing left out.
func everything(run results.Run) table {
	t := table{Title: "Every measurement", Head: []string{"Kind", "Load", "Contender", "Figure", "Unit", "Allocations", "Turns"}}
	for _, s := range run.Series {
		unit, allocated := s.Load.Kind.Main(), "–"
		if s.Figures[results.Allocations] != nil {
			allocated = fmt.Sprintf("%.5f", s.Median(results.Allocations))
		}
		t.add(string(s.Load.Kind), s.Load.String(), driven(s), figure(s, unit), string(unit), allocated, strconv.Itoa(len(s.Figures[unit])))
	}
	return t
}
