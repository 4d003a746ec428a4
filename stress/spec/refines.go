package spec

import (
	"errors"
	"fmt"
	"hash/maphash"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/trace"
	"github.com/viewfront/viewfront/stress"
)

// Refines fails t if client can return an outcome with the object that concrete
// makes which it cannot return with the one that abstract makes. O is usually an
// interface that both satisfy, and the abstract object an [AbstractQueue],
// [AbstractStack] or [AbstractLock].
//
// The client is a body as for [stress.Run]; it waits for its threads before it
// returns. Outcomes are compared with ==, so they must not hold pointers. Only
// the simulator can list the abstract object's outcomes: on hardware Refines
// just runs the client with the concrete object.
func Refines[O any, R comparable](t testing.TB, concrete, abstract func() O, client func(*stress.T, O) R, options ...stress.Option) {
	t.Helper()
	config, err := configure(Refinement, options)
	if concrete == nil || abstract == nil || client == nil {
		err = errors.New("a refinement needs both objects and a client")
	}
	if err != nil {
		refuse(t, err)
		return
	}
	if !stress.Simulated() {
		t.Log("spec: outcomes are compared only with -tags vmem")
		stress.Run(t, func(t *stress.T) { client(t, concrete()) }, options...)
		return
	}
	harness.Simulate(t, config, func(run *harness.Check) {
		// An outcome counts only once its execution proves complete.
		body := func(create func() O, judge func(R) *sim.Violation) func(*sim.Thread) {
			return run.Body(func(t *harness.T) {
				outcome := client((*stress.T)(t), create())
				sim.Current().Run().OnComplete(func() *sim.Violation { return judge(outcome) })
			})
		}
		// An outcome lives in its execution's memory, so only its hash and text are kept.
		allowed, seed := map[uint64]string{}, maphash.MakeSeed()
		collect := func(outcome R) *sim.Violation {
			if key := maphash.Comparable(seed, outcome); allowed[key] == "" {
				allowed[key] = fmt.Sprintf("%+v", outcome)
			}
			return nil
		}
		if reference := exploreAbstract(run, 0, body(abstract, collect)); reference.Stop() {
			run.GiveUp(reference)
			return
		}
		run.Explore("", body(concrete, func(outcome R) *sim.Violation {
			if _, ok := allowed[maphash.Comparable(seed, outcome)]; ok {
				return nil
			}
			return &sim.Violation{Kind: trace.Spec, Message: fmt.Sprintf(
				"Refinement is broken (client outcome): the client shows %+v; with the abstract object it shows only %s", outcome, listOutcomes(allowed))}
		}))
	})
}

func listOutcomes(outcomes map[uint64]string) string {
	const most = 16
	texts := slices.Sorted(maps.Values(outcomes))
	if len(texts) > most {
		texts = append(texts[:most], fmt.Sprintf("and %d more", len(texts)-most))
	}
	return strings.Join(texts, "; ")
}
