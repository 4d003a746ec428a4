// Package repair looks for the smallest change of orderings that makes a check pass.
//
// Searching is dear and replaying is cheap. So a candidate is the smallest change under
// which no failing execution found so far still fails, and only that is searched. If
// it fails in a new way, that execution joins the others.
package repair

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Changes has at most one change for each site.
type Changes []trace.Change

// Order returns the order that a site has after the changes.
func (changes Changes) Order(site trace.Site) trace.Order {
	for _, c := range changes {
		if c.Site == site {
			return c.To
		}
	}
	return site.Order
}

// A Witness is a failing execution.
type Witness struct {
	Sites      []trace.Site
	StillFails func(Changes) bool
}

// Find returns the smallest change that it finds for which search returns no witness:
// the fewest sites, and then the weakest orders. It changes libraries only if it must.
// It returns no changes if even SeqCst everywhere fails, and an error if ctx ends first.
func Find(ctx context.Context, first *Witness, search func(Changes) *Witness) (Changes, error) {
	f := finder{ctx: ctx, rejected: map[string]bool{}}
	for witness := first; ; {
		f.learn(witness)
		changes := f.propose()
		if changes == nil || ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if witness = search(changes); witness == nil {
			return changes, nil
		}
		f.rejected[fmt.Sprint(changes)] = true
	}
}

type finder struct {
	ctx       context.Context
	witnesses []*Witness
	sites     []trace.Site // that could be stronger
	rejected  map[string]bool
}

func (f *finder) learn(w *Witness) {
	f.witnesses = append(f.witnesses, w)
	for _, site := range w.Sites {
		if site.Order != trace.SeqCst && !slices.Contains(f.sites, site) {
			f.sites = append(f.sites, site)
		}
	}
}

func (f *finder) promising(changes Changes) bool {
	if len(changes) == 0 || f.rejected[fmt.Sprint(changes)] || f.ctx.Err() != nil {
		return false
	}
	return !slices.ContainsFunc(f.witnesses, func(w *Witness) bool { return w.StillFails(changes) })
}

func (f *finder) propose() Changes {
	own := slices.DeleteFunc(slices.Clone(f.sites), func(s trace.Site) bool { return s.Library })
	for _, sites := range [][]trace.Site{own, f.sites} {
		var strongest Changes
		for _, site := range sites {
			strongest = append(strongest, trace.Change{Site: site, To: trace.SeqCst})
		}
		if !f.promising(strongest) {
			continue
		}
		for changes := range small(sites) {
			if f.promising(changes) {
				return changes
			}
		}
		return f.reduce(strongest)
	}
	return nil
}

// mostPaired bounds the changes of which every pair is tried.
const mostPaired = 80

// small yields every change of one site and then of two, the weakest first.
func small(sites []trace.Site) iter.Seq[Changes] {
	return func(yield func(Changes) bool) {
		var singles, pairs []Changes
		for _, site := range sites {
			for _, to := range stronger(site) {
				singles = append(singles, Changes{{Site: site, To: to}})
			}
		}
		for i := 0; i < len(singles) && len(singles) <= mostPaired; i++ {
			for _, other := range singles[i+1:] {
				if other[0].Site != singles[i][0].Site {
					pairs = append(pairs, Changes{singles[i][0], other[0]})
				}
			}
		}
		for _, group := range [][]Changes{singles, pairs} {
			slices.SortStableFunc(group, func(a, b Changes) int { return cmp.Compare(a.cost(), b.cost()) })
			for _, changes := range group {
				if !yield(changes) {
					return
				}
			}
		}
	}
}

// reduce drops each change that it can, and then weakens each of the rest.
func (f *finder) reduce(changes Changes) Changes {
	for i := len(changes) - 1; i >= 0; i-- {
		if fewer := slices.Delete(slices.Clone(changes), i, i+1); f.promising(fewer) {
			changes = fewer
		}
	}
	for i := range changes {
		for _, to := range stronger(changes[i].Site) {
			if changes[i].To = to; to == trace.SeqCst || f.promising(changes) {
				break
			}
		}
	}
	return changes
}

var strength = [...]int{trace.Acquire: 1, trace.Release: 1, trace.AcqRel: 2, trace.SeqCst: 3}

// frailty breaks ties. An update or a fence that acquires covers whatever the update
// reads, while a load before it may do only because the test is small.
var frailty = map[trace.Operation]int{trace.Store: 1, trace.Load: 2, trace.FailedCAS: 3}

func (changes Changes) cost() (sum int) {
	for _, c := range changes {
		sum += 8*(strength[c.To]-strength[c.Order]) + frailty[c.Operation]
	}
	return sum
}

// stronger returns the orders above a site's own that suit its operation, weakest first.
func stronger(site trace.Site) []trace.Order {
	orders := []trace.Order{trace.Acquire, trace.Release, trace.AcqRel, trace.SeqCst}
	switch site.Operation {
	case trace.Load, trace.FailedCAS:
		orders = []trace.Order{trace.Acquire, trace.SeqCst}
	case trace.Store:
		orders = []trace.Order{trace.Release, trace.SeqCst}
	}
	return slices.DeleteFunc(orders, func(o trace.Order) bool { return strength[o] <= strength[site.Order] })
}
