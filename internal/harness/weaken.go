package harness

import (
	"fmt"
	"os"
	"strings"

	"github.com/viewfront/viewfront/internal/sim"
)

// WeakenVariable is the environment variable by which "viewfront weaken" names
// the sites to weaken. It holds the result of [FormatWeakening].
const WeakenVariable = "VIEWFRONT_WEAKEN"

// Site is an order argument that "viewfront weaken" has numbered, with the
// vmem.Order that the program gave it.
type Site struct {
	ID    int
	Order uint8
}

const changeFormat = "%d:%d:%d"

// FormatWeakening encodes the order that each site is to have instead.
func FormatWeakening(changes map[Site]uint8) string {
	var words []string
	for site, order := range changes {
		words = append(words, fmt.Sprintf(changeFormat, site.ID, site.Order, order))
	}
	return strings.Join(words, " ")
}

var weakened = parseWeakening(os.Getenv(WeakenVariable))

func parseWeakening(text string) map[Site]uint8 {
	changes := map[Site]uint8{}
	for word := range strings.FieldsSeq(text) {
		var site Site
		var order uint8
		if _, err := fmt.Sscanf(word, changeFormat, &site.ID, &site.Order, &order); err == nil {
			changes[site] = order
		}
	}
	return changes
}

// reachedSites holds, for each site, a bit for each order with which the running
// check has reached it. Only simulated threads write to it, and they take turns.
var reachedSites []uint8

// OrderAt returns the order to use at a site. Instrumented code links to it.
// Outside a simulation the order is left alone, and the site is not reached.
func OrderAt(site int, written uint8) uint8 {
	t := sim.Current()
	if t == nil {
		return written
	}
	defer t.Enter().Leave()
	for site >= len(reachedSites) {
		reachedSites = append(reachedSites, 0)
	}
	reachedSites[site] |= 1 << written
	if order, ok := weakened[Site{site, written}]; ok {
		return order
	}
	return written
}

// IsWeakened reports whether a site has another order in this process.
// Instrumented code links to it.
func IsWeakened(site int) bool {
	for s := range weakened {
		if s.ID == site {
			return true
		}
	}
	return false
}

// takeReachedSites returns the sites reached since it was last called.
func takeReachedSites() (sites []Site) {
	for id, orders := range reachedSites {
		for order := range uint8(8) {
			if orders&(1<<order) != 0 {
				sites = append(sites, Site{id, order})
			}
		}
	}
	reachedSites = nil
	return sites
}
