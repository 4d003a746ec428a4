package harness

import (
	"encoding/json"
	"maps"
	"os"
	"slices"

	"github.com/viewfront/viewfront/internal/sim/repair"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

const weakenVariable = "VIEWFRONT_WEAKEN"

// WeakeningEnv returns the environment in which a test process makes these changes, and
// reports the sites that each check reaches.
func WeakeningEnv(changes []trace.Change) []string {
	text, _ := json.Marshal(changes) // they are only strings and numbers
	return []string{weakenVariable + "=" + string(text)}
}

// A weakening is a check's part in "viewfront weaken".
type weakening struct {
	changes repair.Changes
	reached map[trace.Site]bool
}

// askedWeakening returns nil outside "viewfront weaken".
func askedWeakening() *weakening {
	w := &weakening{reached: map[trace.Site]bool{}}
	if json.Unmarshal([]byte(os.Getenv(weakenVariable)), &w.changes) != nil {
		return nil
	}
	return w
}

func (w *weakening) order(site trace.Site) trace.Order {
	site.Library = false // the command names a site by its position alone
	w.reached[site] = true
	return w.changes.Order(site)
}

func (w *weakening) sites() []trace.Site {
	if w == nil {
		return nil
	}
	return slices.Collect(maps.Keys(w.reached))
}
