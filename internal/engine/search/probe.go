package search

// A path steers an exhaustive search down one random branch. If it passes forks of
// 2, 3 and 2 ways, it stands for 12 branches (Knuth, 1975).
type path struct {
	*estimate
	finding
	forks  int
	length int // of the latest graph
	work   int // the steps that the program has run

	// A fork is expanded twice: once to count its ways, and once to take one.
	ways, chosen int
}

// Values of path.chosen that name no way.
const (
	counting = -1
	ended    = -2
)

func (p *path) descend(cursor int) error {
	if size := p.g.Size(); size < p.length {
		p.work += size // a revisit: the program starts again
	} else {
		p.work += size - p.length
	}
	if p.length = p.g.Size(); p.runs >= vast {
		return errProbeOver
	}
	before := p.stats.Executions
	p.ways, p.chosen = 0, counting
	if err := p.expand(cursor, span{0, 1}); err != nil || p.chosen != counting {
		return err
	}
	if p.ways == 0 {
		p.executions, p.chosen = p.runs*float64(p.stats.Executions-before), ended
		return nil
	}
	p.runs *= float64(p.ways)
	if p.forks == len(p.levels) {
		p.levels = append(p.levels, 0)
	}
	p.levels[p.forks] += p.runs / paths
	p.forks++
	p.ways, p.chosen = 0, p.random.IntN(p.ways)
	return p.expand(cursor, span{0, 1})
}

// offer is shown each way out of the graph being expanded.
func (p *path) offer(cursor int, sp span) error {
	if only := sp.width == 1; p.chosen == ended || !only && p.ways != p.chosen {
		p.ways++
		return nil
	}
	return p.descend(cursor)
}

// A sweep steers an exhaustive search through about width nodes of each level of its
// tree. A node that is kept also stands for those left out. Large subtrees thus get
// their share of the walk, which a single path seldom gives them. It is stochastic
// enumeration (Rubinstein, 2013), done depth first.
type sweep struct {
	*estimate
	finding
	width   float64
	strata  []stratum
	whole   bool    // no node has been left out
	visited float64 // leaves

	forks  int     // above the node being expanded
	weight float64 // the nodes that it stands for
	leaf   bool    // it has offered no way out
}

// A stratum is the nodes that lie after one number of forks.
type stratum struct {
	nodes  float64 // so far
	credit float64 // a node is kept each time that this passes one
}

func (w *sweep) descend(cursor int) error {
	before := w.stats.Executions
	w.leaf = true
	err := w.expand(cursor, span{0, 1})
	if w.leaf {
		w.visited++
		w.runs += w.weight
		w.executions += w.weight * float64(w.stats.Executions-before)
	}
	w.leaf = false
	return err
}

func (w *sweep) offer(cursor int, sp span) error {
	if w.leaf = false; sp.width == 1 {
		return w.descend(cursor)
	}
	if w.forks == len(w.strata) {
		w.strata = append(w.strata, stratum{credit: w.random.Float64()})
	}
	level, weight := &w.strata[w.forks], w.weight
	level.nodes += weight
	expected := level.nodes
	if w.forks < len(w.estimate.levels) {
		expected = max(expected, w.estimate.levels[w.forks])
	}
	odds := min(weight*w.width/expected, 1)
	if level.credit += odds; level.credit < 1 {
		w.whole = false
		return nil
	}
	level.credit--
	w.whole = w.whole && odds == 1
	w.forks, w.weight = w.forks+1, weight/odds
	err := w.descend(cursor)
	w.forks, w.weight = w.forks-1, weight
	return err
}

func (w *sweep) levels() []float64 {
	levels := make([]float64, len(w.strata))
	for i, s := range w.strata {
		levels[i] = s.nodes
	}
	return levels
}
