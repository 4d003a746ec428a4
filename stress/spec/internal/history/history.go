// Package history judges the calls of one execution against specifications.
// It knows nothing of how they ran: a runner supplies the orders among them.
package history

import (
	"fmt"
	"strings"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// History is the completed calls of one execution, at most 64. Each check says
// which relations it reads; the others may be nil.
type History struct {
	Object *object.Object
	Calls  []object.Call

	// Program holds the calls that the client itself finishes before each
	// call. It is transitive.
	Program Relation
	// HappensBefore holds the calls whose last step happens before each
	// call's first. It contains Program.
	HappensBefore Relation
	// Seen holds the calls whose beginning happens before each call's end:
	// those whose callers' earlier writes it passes on to its own caller.
	Seen Relation
}

// Violation is a broken condition.
type Violation struct {
	Claim     string // the specification, once Judge has named it
	Condition string
	Detail    string
	Culprits  Set
}

// Error names the condition and explains it.
func (v *Violation) Error() string {
	return fmt.Sprintf("%s is broken (%s): %s", v.Claim, v.Condition, v.Detail)
}

// violation fills each verb of format with one of the calls, and blames them.
func (h *History) violation(condition, format string, calls ...int) *Violation {
	labels := make([]any, len(calls))
	for i, c := range calls {
		labels[i] = h.Calls[c].Describe()
	}
	return &Violation{Condition: condition, Detail: fmt.Sprintf(format, labels...), Culprits: Of(calls...)}
}

func (h *History) list(calls []int) string {
	labels := make([]string, len(calls))
	for i, c := range calls {
		labels[i] = h.Calls[c].Describe()
	}
	return strings.Join(labels, ", ")
}

func (h *History) all() Set { return 1<<len(h.Calls) - 1 }

// where returns the calls with the given success and one of the given actions.
func (h *History) where(ok bool, actions ...object.Action) Set {
	var s Set
	for i, c := range h.Calls {
		for _, action := range actions {
			if c.Op.Action == action && c.Result.OK == ok {
				s |= Of(i)
			}
		}
	}
	return s
}

func (h *History) puts() Set { return h.where(true, object.Put) }

func (h *History) takes() Set { return h.where(true, object.TakeOldest, object.TakeNewest) }
