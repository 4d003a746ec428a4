// Package view checks proof outlines whose assertions speak of threads' views
// of weak memory, in the language of "Owicki-Gries Reasoning for C11 RAR".
//
// An outline attaches assertions to points in its threads. Each must hold in
// every reachable state in which its thread stands at that point, whatever the
// other threads have done. That is a check of one program's reachable states,
// not a deductive proof: an outline can pass without being inductive.
//
// Views exist only on simulated memory, so the tests need "viewfront check" or
// "go test -tags vmem", and are skipped otherwise.
package view

import (
	"testing"

	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/stress"
)

// Run checks an outline in every state that its threads can reach. body runs
// afresh for each execution: it declares the variables and threads, and the
// threads start together when it returns.
//
// The options are those of [stress.Run]. The model is "rc11" unless
// [stress.Models] asks for "ra"; the others are not described by views.
func Run(t testing.TB, body func(o *Outline), options ...stress.Option) {
	t.Helper()
	if !stress.Simulated() {
		t.Skip(`view: assertions on views need simulated memory: use "viewfront check" or "go test -tags vmem"`)
	}
	config := harness.Config{Interleave: true}
	for _, option := range options {
		option(&config)
	}
	if config.Models == nil {
		config.Models = []string{"rc11"}
	}
	harness.Simulate(t, config, func(check *harness.Check) {
		if model := check.Model(); model != "rc11" && model != "ra" {
			check.Refuse("assertions on views have a meaning under rc11 and ra, and not under " + model)
		} else if harness.Vet(check, body) {
			check.Explore("", check.Body(func(t *harness.T) { execute((*stress.T)(t), body) }))
		}
	})
}
