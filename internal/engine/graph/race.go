package graph

// HasRace reports whether two accesses to one location, one of them a write and
// one of them plain, are unordered by happens-before.
func (g *Graph) HasRace() bool {
	for l := range g.locations {
		users := g.locations[l].users
		if len(users) < 2 {
			continue
		}
		for i := range users {
			for _, id := range users[i].Events {
				if g.events[id].Order == Plain && g.races(id, users) {
					return true
				}
			}
		}
	}
	return false
}

func (g *Graph) races(a ID, users []Accesses) bool {
	writes := g.events[a].Kind == Write
	for i := range users {
		for _, b := range users[i].Events {
			conflict := a != b && (writes || g.events[b].Kind == Write)
			if conflict && !g.HappensBefore(a, b) && !g.HappensBefore(b, a) {
				return true
			}
		}
	}
	return false
}
