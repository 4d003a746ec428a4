package sim

import (
	"cmp"
	"fmt"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/search"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// program is the face that a Run shows to a search.
type program struct{ *Run }

func (p program) Start(g *graph.Graph) {
	p.g = g
	g.AddThread()
}

func (p program) Next(id graph.Thread, op *graph.Op) error {
	if err := p.sync(); err != nil {
		return err
	}
	t := p.threads[id]
	*op = t.op
	if op.IsAccess() {
		p.memory.resolve(t, op)
	}
	if op.Kind == graph.Read && t.loop.marked && t.access.direct && len(p.onState) == 0 {
		t.describeRound(op)
	}
	return p.err
}

func (p program) InitialValue(id graph.Thread) uint64 { return p.memory.initial(&p.threads[id].access) }

func (p program) Idle() (bool, error) {
	if err := p.settle(); err != nil {
		return false, err
	}
	return p.idle(), nil
}

func (p program) Complete() error {
	if p.settle() == nil {
		p.memory.audit(p.Run)
		p.auditScopes()
		if p.err == nil {
			p.err = cmp.Or(p.auditTwins(), p.noteFates())
		}
		p.judgeBy(p.onComplete)
	}
	return p.err
}

func (p program) Stuck() error {
	if err := p.settle(); err != nil {
		return err
	}
	if err := p.stuck(); err != nil {
		return err
	}
	return p.Complete()
}

// settle syncs with a graph in which no thread can step. The search remembers
// where threads stop, so this checks that they have stopped there again.
func (r *Run) settle() error {
	if err := r.sync(); err != nil {
		return err
	}
	for _, t := range r.live {
		if t.steps == 0 {
			continue
		}
		if next := r.g.Event(t.last).Next; next != t.op.Kind && (next != graph.Block || !t.op.Wait) {
			r.diverged(t)
		}
	}
	return r.err
}

func (r *Run) diverged(t *Thread) {
	advice := "Make its state inside the body, and keep clocks, random numbers and map order out of it"
	if gate.Linked {
		advice = "It depends on something outside the program, such as a file that it changes"
	}
	if r.err == nil {
		r.err = refusal(fmt.Sprintf("%s: given the same reads, %s did something else%s. %s",
			nondeterministic, t.label(), t.whereabouts(), advice))
	}
}

// endless explains a step limit by where the busiest thread stands.
func (r *Run) endless(limit *search.StepLimitError) string {
	where := ""
	if r.sprint != nil || r.sync() == nil {
		where = r.threads[limit.Thread].whereabouts()
	}
	if gate.Linked {
		return fmt.Sprintf("%v%s. The test is long, or has a loop that keeps counting or writing while it waits", limit, where)
	}
	return fmt.Sprintf("%v%s. A waiting loop needs a spin hint, and its rounds must neither write nor count", limit, where)
}
