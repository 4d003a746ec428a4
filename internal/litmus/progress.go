package litmus

import (
	"sync"

	"github.com/viewfront/viewfront/internal/engine/search"
)

// progress adds up how far the workers are.
type progress struct {
	name   string
	report func(name string, executions int64)

	mutex   sync.Mutex
	earlier int64 // executions of the orders of evaluation before this one
	workers []search.Stats
}

func (p *progress) begin(workers int) {
	p.earlier, p.workers = p.total(), make([]search.Stats, workers)
}

func (p *progress) update(worker int, stats search.Stats, announce bool) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.workers[worker] = stats
	if announce && p.report != nil {
		p.report(p.name, p.total())
	}
}

func (p *progress) total() int64 {
	executions := p.earlier
	for _, stats := range p.workers {
		executions += stats.Executions
	}
	return executions
}
