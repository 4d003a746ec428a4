// Package results holds what a benchmark run measured, and saves and loads it.
package results

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
)

// version is that of the saved format. Raise it when a field changes meaning.
const version = 1

// A Unit names a figure, as benchstat shows it.
type Unit string

// The figures. Lower is better for all but Fairness and Eliminated.
const (
	Time        Unit = "ns/op"
	Allocations Unit = "allocs/op"
	MedianTrip  Unit = "p50-ns"
	SlowTrip    Unit = "p99-ns"
	CPU         Unit = "cpu-%"
	Fairness    Unit = "fairness"
	Computing   Unit = "compute-ns" // for a job of the goroutines that compute beside a busy load
	Eliminated  Unit = "eliminated" // the share of a stack's items that never touched it
)

// Main returns the figure by which contenders of this kind are ranked.
func (k Kind) Main() Unit {
	switch k {
	case Latency:
		return MedianTrip
	case Trickle:
		return CPU
	}
	return Time
}

// A Sample is the figures of one turn.
type Sample map[Unit]float64

// A Series is all the turns of one contender under one load.
type Series struct {
	Load      Load               `json:"load"`
	Contender string             `json:"contender"`
	Ours      bool               `json:"ours,omitempty"`
	Backoff   string             `json:"backoff,omitempty"` // the best of those tried, if it has only try calls
	Figures   map[Unit][]float64 `json:"figures"`
}

// Add records one turn.
func (s *Series) Add(sample Sample) {
	if s.Figures == nil {
		s.Figures = map[Unit][]float64{}
	}
	for unit, v := range sample {
		s.Figures[unit] = append(s.Figures[unit], v)
	}
}

// Median returns the median of a figure over the turns.
func (s *Series) Median(u Unit) float64 { return Quantile(s.Figures[u], 0.5) }

// Spread returns half the interquartile range, as a fraction of the median.
func (s *Series) Spread(u Unit) float64 {
	if s.Median(u) == 0 {
		return 0
	}
	return (Quantile(s.Figures[u], 0.75) - Quantile(s.Figures[u], 0.25)) / 2 / s.Median(u)
}

// Quantile interpolates the q-quantile of values, which is 0 if there are none.
func Quantile(values []float64, q float64) float64 {
	if len(values) == 0 {
		return 0
	}
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	at := q * float64(len(sorted)-1)
	i := int(at)
	return sorted[i] + (at-float64(i))*(sorted[min(i+1, len(sorted)-1)]-sorted[i])
}

// A Run is everything measured at one GOMAXPROCS.
type Run struct {
	Procs  int       `json:"procs"`
	Series []*Series `json:"series"`
}

// Find returns a contender's series under a load, or nil if it was not run.
func (r Run) Find(l Load, contender string) *Series {
	for _, s := range r.Series {
		if s.Load == l && s.Contender == contender {
			return s
		}
	}
	return nil
}

// A Machine is where and with what the figures were taken.
type Machine struct {
	CPU   string `json:"cpu"`
	Cores int    `json:"cores"`
	OS    string `json:"os"`
	Arch  string `json:"arch"`
	Go    string `json:"go"`
}

func (m Machine) String() string {
	return fmt.Sprintf("%s, %d cores, %s/%s, %s", m.CPU, m.Cores, m.OS, m.Arch, m.Go)
}

// Results is the outcome of the whole benchmark.
type Results struct {
	Machine Machine `json:"machine"`
	Runs    []Run   `json:"runs"`
}

type saved struct {
	Version int `json:"version"`
	Results
}

// Save writes r as JSON.
func (r Results) Save(w io.Writer) error { return json.NewEncoder(w).Encode(saved{version, r}) }

// Read reads what Save wrote.
func Read(r io.Reader) (Results, error) {
	var s saved
	err := json.NewDecoder(r).Decode(&s)
	switch {
	case s.Version != 0 && s.Version != version:
		return Results{}, fmt.Errorf("the results have format version %d, and this program reads version %d", s.Version, version)
	case err != nil:
		return Results{}, fmt.Errorf("not saved benchmark results: %w", err)
	case s.Version == 0 || len(s.Runs) == 0:
		return Results{}, fmt.Errorf("not saved benchmark results: no version or no runs")
	}
	for _, run := range s.Runs {
		for _, series := range run.Series {
			if series == nil || len(series.Figures[series.Load.Kind.Main()]) == 0 {
				return Results{}, fmt.Errorf("the results hold a series without figures")
			}
		}
	}
	return s.Results, nil
}
