package hardware

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// item is the life of one item: the steps that put and took it.
type item struct{ put, take int }

// timeline places calls in time. One call is over before another begins if its
// end is less than the other's beginning.
type timeline struct{ begin, end func(step int) int64 }

// checkItems checks a container's long history in O(n log n). Items are unique,
// so each fault shows as a small pattern, and no order has to be searched for.
func (r *round) checkItems(capacity int) error {
	items, err := r.matchItems()
	if err != nil {
		return err
	}
	// Program order is exact, but relates only one thread's calls.
	position := func(step int) int64 { return int64(step) }
	routes := map[[2]int][]item{}
	for _, it := range items {
		route := [2]int{r.plan.Steps[it.put].Thread, r.plan.Steps[it.take].Thread}
		routes[route] = append(routes[route], it)
	}
	for route, items := range routes {
		err = cmp.Or(err, r.checkFIFO(items, timeline{position, position}))
		if route[0] == route[1] {
			err = cmp.Or(err, r.checkLIFO(items, timeline{position, position}))
		}
	}
	if err != nil {
		return err
	}
	if !r.timed {
		return r.checkFull(items, capacity)
	}
	clock := timeline{
		begin: func(step int) int64 { return r.records[step].begin },
		end:   func(step int) int64 { return r.records[step].end },
	}
	return cmp.Or(r.checkFIFO(items, clock), r.checkLIFO(items, clock), r.checkEmpty(items), r.checkFull(items, capacity))
}

// matchItems finds the items that were invented, repeated or lost.
func (r *round) matchItems() ([]item, error) {
	const none = -1
	items := slices.Repeat([]item{{none, none}}, r.plan.Items+1)
	for i := range r.records {
		if step := &r.plan.Steps[i]; step.Op.Action == object.Put && r.records[i].result.OK {
			items[step.Arg].put = i
		}
	}
	for take := range r.records {
		result := r.records[take].result
		if !result.OK || !r.plan.Steps[take].Op.Action.Takes() {
			continue
		}
		if result.Value < 1 || result.Value >= len(items) || items[result.Value].put == none {
			return nil, r.broken("matching", "%s returned an item that no call put in", take)
		}
		it := &items[result.Value]
		if it.take != none {
			return nil, r.broken("at most once", "the item of %s went to both %s and %s", it.put, it.take, take)
		}
		if r.over(take, it.put) || r.plan.Precedes(take, it.put) {
			return nil, r.broken("matching", "%s was over before %s began", take, it.put)
		}
		it.take = take
	}
	items = slices.DeleteFunc(items, func(it item) bool { return it.put == none })
	for _, it := range items {
		if it.take == none {
			return nil, r.broken("loss", "the item of %s never came out, even in the final drain", it.put)
		}
	}
	return items, nil
}

func sortedBy(items []item, key func(item) int64) []item {
	type keyed struct {
		key int64
		item
	}
	all := make([]keyed, len(items))
	for i, it := range items {
		all[i] = keyed{key(it), it}
	}
	slices.SortFunc(all, func(a, b keyed) int { return cmp.Compare(a.key, b.key) })
	sorted := make([]item, len(items))
	for i := range all {
		sorted[i] = all[i].item
	}
	return sorted
}

func (r *round) takenBy(items []item, action object.Action) []item {
	return slices.DeleteFunc(slices.Clone(items), func(it item) bool { return r.plan.Steps[it.take].Op.Action != action })
}

// checkFIFO looks for an item that was put after another and taken before it.
func (r *round) checkFIFO(items []item, t timeline) error {
	taken := sortedBy(r.takenBy(items, object.TakeOldest), func(it item) int64 { return t.begin(it.put) })
	if len(taken) == 0 {
		return nil
	}
	older := sortedBy(items, func(it item) int64 { return t.end(it.put) })
	var slowest *item // of the items put before this one, the last to be taken
	for _, it := range taken {
		for ; len(older) > 0 && t.end(older[0].put) < t.begin(it.put); older = older[1:] {
			if slowest == nil || t.begin(older[0].take) > t.begin(slowest.take) {
				slowest = &older[0]
			}
		}
		if slowest != nil && t.end(it.take) < t.begin(slowest.take) {
			return r.broken("FIFO", "%s came before %s, but %s came before %s", slowest.put, it.put, it.take, slowest.take)
		}
	}
	return nil
}

// checkLIFO looks for an item that was taken from under a newer one.
func (r *round) checkLIFO(items []item, t timeline) error {
	taken := sortedBy(r.takenBy(items, object.TakeNewest), func(it item) int64 { return -t.end(it.put) })
	if len(taken) == 0 {
		return nil
	}
	newer := sortedBy(items, func(it item) int64 { return -t.begin(it.put) })
	arrivals := make([]int64, len(items))
	for i, it := range items {
		arrivals[i] = t.end(it.put)
	}
	slices.Sort(arrivals)
	arrivedBefore := func(when int64) int { n, _ := slices.BinarySearch(arrivals, when); return n }

	// A Fenwick tree by time of arrival gives, of the items put after this one
	// and before its take, the last to be taken.
	slowest := make([]*item, len(items)+1)
	slower := func(a, b *item) *item {
		if a == nil || b != nil && t.begin(b.take) > t.begin(a.take) {
			return b
		}
		return a
	}
	for _, it := range taken {
		for ; len(newer) > 0 && t.begin(newer[0].put) > t.end(it.put); newer = newer[1:] {
			for i := arrivedBefore(t.end(newer[0].put)) + 1; i < len(slowest); i += i & -i {
				slowest[i] = slower(slowest[i], &newer[0])
			}
		}
		var above *item
		for i := arrivedBefore(t.begin(it.take)); i > 0; i -= i & -i {
			above = slower(above, slowest[i])
		}
		if above != nil && t.end(it.take) < t.begin(above.take) {
			return r.broken("LIFO", "%s, %s, %s and %s came in that order", it.put, above.put, it.take, above.take)
		}
	}
	return nil
}

// checkEmpty looks for an empty result during all of which some item or other
// was surely there.
func (r *round) checkEmpty(items []item) error {
	type stay struct {
		from, to int64
		first    int // the put that began it
	}
	var stays []stay
	for _, it := range sortedBy(items, func(it item) int64 { return r.records[it.put].end }) {
		from, to := r.records[it.put].end, r.records[it.take].begin
		if last := len(stays) - 1; last >= 0 && from < stays[last].to {
			stays[last].to = max(stays[last].to, to)
		} else if from < to {
			stays = append(stays, stay{from, to, it.put})
		}
	}
	for i, rec := range r.records {
		if !rec.made || rec.result.OK || !r.plan.Steps[i].Op.Action.Takes() {
			continue
		}
		n := sort.Search(len(stays), func(n int) bool { return stays[n].from >= rec.begin })
		if n > 0 && rec.end < stays[n-1].to {
			return r.broken("empty", "%s, although there had been items at every moment since %s", i, stays[n-1].first)
		}
	}
	return nil
}

// checkFull looks for a refused put during which there cannot have been
// capacity items. In an untimed round every item can have been there.
func (r *round) checkFull(items []item, capacity int) error {
	var arrivals, departures []int64
	for _, it := range items {
		arrivals, departures = append(arrivals, r.records[it.put].begin), append(departures, r.records[it.take].end)
	}
	slices.Sort(arrivals)
	slices.Sort(departures)
	for i, rec := range r.records {
		if rec.result.OK || r.plan.Steps[i].Op.Action != object.Put {
			continue
		}
		if capacity == 0 {
			return r.broken("full", "%s was refused although it can always succeed", i)
		}
		arrived, _ := slices.BinarySearch(arrivals, rec.end+1)
		left, _ := slices.BinarySearch(departures, rec.begin)
		if arrived-left < capacity {
			return fmt.Errorf("%w when at most %d of %d places can have been in use", r.broken("full", "%s was refused", i), arrived-left, capacity)
		}
	}
	return nil
}
