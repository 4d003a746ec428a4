package hardware

import (
	"errors"
	"fmt"
	"slices"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
	"github.com/viewfront/viewfront/stress/spec/internal/scenario"
)

// Records take about 200 bytes a call, so a longer run moves on to a fresh
// object. Porcupine's cost grows far faster than the history.
const (
	longestRound        = 1_000_000
	longestTimedCustom  = 1000
	longestCustomThread = 8 // without clocks, every interleaving is a candidate
)

// ErrNothingToRun says that an object has no operation fit for a long run.
var ErrNothingToRun = errors.New("a long run needs operations that do not wait, such as TryEnqueue and TryDequeue")

// Soak makes at least size.Calls calls on size.Threads goroutines, and checks them.
func (r *Runner) Soak(size scenario.Size) error {
	triesToPut := func(op *object.Op) bool { return op.Action == object.Put && !op.Waits }
	timed := r.Claims.Has(readsClock)
	perRound := longestRound
	switch {
	case r.Object.Kind.HoldsItems() && (r.Object.Drain() == nil || !slices.ContainsFunc(r.Object.Ops, triesToPut)):
		return ErrNothingToRun
	case needsSearch(r.Object.Kind) && timed:
		perRound = longestTimedCustom
	case needsSearch(r.Object.Kind):
		perRound = longestCustomThread * size.Threads
	}
	for left := size.Calls; left > 0; left -= perRound {
		s := scenario.Long(r.Object, scenario.Size{Threads: size.Threads, Calls: min(left, perRound)}, uint64(left))
		if len(s.Threads) == 0 {
			return ErrNothingToRun
		}
		plan := s.Plan(r.Object)
		long := newRound(r.Object, plan, r.Claims)
		long.timed, long.yields = timed, true
		if err := r.run(plan, []*round{long}); err != nil {
			return err
		}
		if err := r.judgeLong(long); err != nil {
			return err
		}
	}
	return nil
}

// needsSearch reports whether only a search for a legal order can judge a long run.
func needsSearch(kind object.Kind) bool { return kind.Modelled() || kind.SharesPermits() }

func (r *Runner) judgeLong(long *round) error {
	var err error
	switch kind := r.Object.Kind; {
	case needsSearch(kind):
		err = r.findOrder(long)
	case kind == object.Exchanger:
		err = long.checkPairs()
	case kind == object.Lock: // its counter is the check
	default:
		err = long.checkItems(r.Object.Capacity)
	}
	if err != nil {
		return err
	}
	return long.checkData()
}

func (r *round) checkPairs() error {
	const condition = "symmetric pairs"
	offer := make([]int, r.plan.Items+1)
	for i, step := range r.plan.Steps {
		offer[step.Arg] = i
	}
	for a, rec := range r.records {
		item, own := rec.result.Value, r.plan.Steps[a].Arg
		switch {
		case !rec.result.OK:
		case item < 1 || item > r.plan.Items || item == own:
			return r.broken(condition, "%s returned an item that no other call offered", a)
		case r.records[offer[item]].result != object.Result{OK: true, Value: own}:
			return r.broken(condition, "%s took the item of %s, which did not get its item in return", a, offer[item])
		case r.over(a, offer[item]) || r.plan.Precedes(a, offer[item]):
			return r.broken("real-time order", "%s was over before its partner %s began", a, offer[item])
		}
	}
	return nil
}

// Summary says how much has run.
func (r *Runner) Summary() string {
	return fmt.Sprintf("%d calls in %d rounds", r.Calls.Load(), r.Rounds.Load())
}
