// Package weaken finds out which memory orderings a package's checks need.
//
// It reads the source for the sites, and builds the tests as they are. A first run
// records which tests reach which site. Then the simulator makes each site a step
// weaker, and the tests that reach it run again, quickest first, until one fails.
package weaken

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/trace"
	"github.com/viewfront/viewfront/vmem"
)

// A Site is an order argument in the source.
type Site struct {
	Package      string
	File         string
	Line, Column int
	Operation    trace.Operation
	Call         string // such as "q.tail.Load"

	// Order is 0 for an argument that is not constant and was never evaluated.
	// If it was, there is a site for each order that it had.
	Order vmem.Order

	// Stays is the reason that a comment gives for keeping the order.
	Stays string

	callFile string
	callLine int
}

// simulated returns s as the simulator knows it. A running program has no columns, so
// sites with one operation and order on one line are one to it.
func (s Site) simulated() trace.Site {
	return trace.Site{File: s.callFile, Line: s.callLine, Operation: s.Operation, Order: trace.Order(s.Order)}
}

// A Place selects sites. The zero value selects all.
type Place struct {
	File         string // the end of a path
	Line, Column int    // 0 for any
}

// ParsePlace reads FILE, FILE:LINE or FILE:LINE:COLUMN.
func ParsePlace(text string) (Place, error) {
	bad := fmt.Errorf("want FILE.go, FILE.go:LINE or FILE.go:LINE:COLUMN")
	end := strings.LastIndex(text, ".go")
	if end < 0 {
		return Place{}, bad
	}
	p := Place{File: filepath.Clean(text[:end+len(".go")])}
	parts := strings.Split(text[end+len(".go"):], ":")
	if parts[0] != "" || len(parts) > 3 {
		return Place{}, bad
	}
	for i, part := range parts[1:] {
		n, err := strconv.Atoi(part)
		if err != nil || n < 1 {
			return Place{}, bad
		}
		*[]*int{&p.Line, &p.Column}[i] = n
	}
	return p, nil
}

func (p Place) holds(s Site) bool {
	inFile := p.File == "" || s.File == p.File || strings.HasSuffix(s.File, string(filepath.Separator)+p.File)
	return inFile && (p.Line == 0 || p.Line == s.Line) && (p.Column == 0 || p.Column == s.Column)
}
