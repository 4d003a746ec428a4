package litmus

import (
	"sync"

	"github.com/viewfront/viewfront/internal/engine/search"
)

// progress adds up how far the workers are.
type progress struct {
	name   string
	report func(name string, executions int64, fraction float64)
	orders int

	mutex   sync.Mutex
	order   int
	earlier int64 // executions of the orders of evaluation before this one
	workers []search.Stats
}

func (p *progress) begin(order, workers int) {
	p.earlier, _ = p.total()
	p.order, p.workers = order, make([]search.Stats, workers)
}

func (p *progress) update(worker int, stats search.Stats, announce bool) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.workers[worker] = stats
	if announce && p.report != nil {
		executions, fraction := p.total()
		p.report(p.name, executions, fraction)
	}
}

// total takes the hindmost worker's place for the fraction: all before it is done.
func (p *progress) total() (executions int64, fraction float64) {
	executions, fraction = p.earlier, 1
	for _, stats := range p.workers {
		executions += stats.Executions
		fraction = min(fraction, stats.Fraction)
	}
	return executions, (float64(p.order) + fraction) / float64(p.orders)
}
