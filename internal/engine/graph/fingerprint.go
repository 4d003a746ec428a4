package graph

// Fingerprint returns a hash of an event's causal past, short of barriers. An event that
// is taken back and added again with the same past has the same one.
func (g *Graph) Fingerprint(id ID) uint64 {
	e := &g.events[id]
	if e.fingerprint != 0 {
		return e.fingerprint
	}
	sum := uint64(e.Kind)
	switch {
	case e.racing: // a past does not say in which order such writes came
		sum = Mix(sum, e.Serial)
	case e.Thread == NoThread, e.Kind == Choose:
		sum = Mix(sum, e.Value)
	case e.From != None:
		sum = Mix(sum, g.Fingerprint(e.From))
	}
	if e.After != 0 {
		sum = Mix(sum, g.Fingerprint(e.After))
	}
	if e.Index > 0 {
		sum = Mix(sum, g.Fingerprint(g.threads[e.Thread].events[e.Index-1]))
	}
	e.fingerprint = Mix(sum, uint64(e.Thread))
	return e.fingerprint
}

// Mix adds a word to a hash.
func Mix(sum, word uint64) uint64 {
	x := (sum+1)*0x9e3779b97f4a7c15 ^ word
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
