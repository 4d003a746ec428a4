//go:build !race

package flow

import (
	"reflect"
	"runtime"
	"testing"

	"github.com/viewfront/viewfront/internal/sim/frames/machine"
	"github.com/viewfront/viewfront/internal/sim/frames/symtab"
)

// A new compiler may emit code that cannot be followed. That would be safe, but no
// loop in such a function would be seen to wait. The race detector makes it too slow.
func TestEveryCompiledFunctionIsFollowed(t *testing.T) {
	arch := map[string]*machine.Arch{"amd64": &machine.AMD64, "arm64": &machine.ARM64}[runtime.GOARCH]
	if arch == nil {
		t.Skip("no decoder for", runtime.GOARCH)
	}
	table := symtab.Open()
	if table == nil {
		t.Fatal("the table of functions cannot be read")
	}
	p := NewProgram(arch, table, nil)
	pc := reflect.ValueOf(NewProgram).Pointer()
	for runtime.FuncForPC(pc-16) != nil {
		pc -= 16
	}
	loops := 0
	for f, ok := table.Find(pc); ok; f, ok = table.Find(f.Entry + uintptr(len(f.Code()))) {
		g := p.follow(f)
		if g == nil {
			if f.Compiled() {
				t.Errorf("%s cannot be followed", f.Name())
			}
			continue
		}
		for i, n := range g.nodes {
			if n.callee == nil {
				continue
			}
			if c := g.call(i); c.OnCycle {
				if loops++; c.Layout(0) == nil {
					t.Errorf("%s has no layout", f.Name())
				}
				break
			}
		}
	}
	if loops < 200 {
		t.Errorf("only %d loops were found", loops)
	}
}
