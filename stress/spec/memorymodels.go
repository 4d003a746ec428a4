package spec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/stress/spec/internal/history"
)

const realTime = Specification(history.RealTime)

// narrow lists the specifications that only some memory models can judge in full.
var narrow = []struct {
	specifications Specification
	models         []string
}{
	{realTime, []string{"sc", "tso"}},
	{Refinement, []string{"rc11", "ra"}},
}

// definedUnder returns the part of s that a memory model can judge in full.
func (s Specification) definedUnder(model string) Specification {
	for _, n := range narrow {
		if !slices.Contains(n.models, model) {
			s &^= n.specifications
		}
	}
	return s
}

// defaultModels returns every model that a part of s would be explored under
// alone. Nil leaves the choice to the command.
func (s Specification) defaultModels() (models []string) {
	switch {
	case s&Linearizable != 0:
		models = []string{"sc", "tso"}
	case s&WeaklyLinearizable != 0:
		models = []string{"tso"}
	case s&Refinement == 0:
		return nil
	}
	if s&^realTime != 0 {
		models = append(models, "rc11")
	}
	return models
}

// chooseModels completes c, which holds the models that the test asked for, if any.
func (s Specification) chooseModels(c *harness.Config) error {
	switch {
	case len(c.Models) > 0:
		if err := s.suits(c.Models); err != nil {
			return err
		}
	case c.ExpectFault && s&realTime != 0 && s&^realTime != 0:
		// Every model would have to show the fault, and this one shows the others' too.
		c.Models = []string{"rc11"}
	default:
		c.Models = s.defaultModels()
		if s&^(realTime|Refinement) != 0 && !c.ExpectFault {
			c.OnRequest = model.Names()
		}
	}
	weak := slices.Contains(c.Models, "rc11") || slices.Contains(c.Models, "ra")
	c.Remark = func(model string) string {
		if s&realTime != 0 && !weak {
			return "not judged: missing releases and acquires, which spec.Recommended finds"
		}
		if rest := s &^ s.definedUnder(model); rest != 0 {
			return fmt.Sprintf("not judged under this model: %v", rest)
		}
		return ""
	}
	return nil
}

// suits says why not, if some model has nothing to judge or some part of s no model.
func (s Specification) suits(models []string) error {
	for _, n := range narrow {
		part := s & n.specifications
		judged := slices.ContainsFunc(models, func(m string) bool { return slices.Contains(n.models, m) })
		for _, m := range models {
			if part != 0 && (!judged || s.definedUnder(m) == 0) {
				return fmt.Errorf("%v is defined under the models %s, not %q", part, strings.Join(n.models, " and "), m)
			}
		}
	}
	return nil
}
