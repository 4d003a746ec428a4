package names

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync"
	"testing"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// line returns the place of one line of code.
func line(t *testing.T, code string) trace.Source {
	path := filepath.Join(t.TempDir(), "f.go")
	if err := os.WriteFile(path, []byte("\uFEFFpackage p; func f() {\r\n"+code+"\r\n}"), 0o600); err != nil {
		t.Fatal(err)
	}
	return trace.Source{File: path, Line: 2}
}

func TestOperand(t *testing.T) {
	place := line(t, "q.slots[i].turn.Store(q.head.Load()+q.tail.Load()); atomic.AddInt32(&s.n, 1)")
	for _, c := range []struct {
		callee string
		nth    int
		want   string
	}{
		{"example.com/vmem.(*Uint64).Store", 0, "q.slots[i].turn"},
		{"example.com/vmem.(*Pointer[...]).Load", 0, "q.head"},
		{"example.com/vmem.(*Pointer[...]).Load", 1, "q.tail"},
		{"sync/atomic.AddInt32", 0, "s.n"},
		{"example.com/vmem.(*Uint64).Swap", 0, ""},
	} {
		if got := new(Sources).Operand(place, c.callee, c.nth); got != c.want {
			t.Errorf("%s %d: got %q, want %q", c.callee, c.nth, got, c.want)
		}
	}
}

type node struct {
	value int
	next  *node
}

type ring struct {
	mu    sync.Mutex
	tail  int
	slots []node
}

var escape []any

func allocate[T any](b *Book, stack ...trace.Source) *T {
	p := new(T)
	escape = append(escape, p)
	b.Allocated(unsafe.Pointer(p), reflect.TypeFor[T](), -1, stack)
	return p
}

func access[T any](p *T, expression string) Use {
	return Use{Address: unsafe.Pointer(p), Size: unsafe.Sizeof(*p), Expression: expression}
}

func wantNames(t *testing.T, b *Book, uses []Use, want ...string) {
	t.Helper()
	if got := b.Name(uses); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCellsGoByTheirObjects(t *testing.T) {
	b, loop := new(Book), line(t, "n := new(node)")
	q, first, second := allocate[ring](b), allocate[node](b, loop), allocate[node](b, loop)
	q.slots = make([]node, 2)
	wantNames(t, b, []Use{
		access(&q.tail, "q.tail"), access(&q.mu, "r.mu"), access(&q.slots[1].value, "slot.value"),
		access(&first.next, "n.next"), access(&second.next, "n.next"), access(&first.value, "prev.value"),
		{Address: unsafe.Pointer(second), Size: unsafe.Sizeof(*second), Reference: "pointer"}, access(second, "*n"),
	}, "q.tail", "q.mu", "q.slots[1].value", "node#1.next", "node#2.next", "node#1.value", "node#2", "node#2")
}

func TestVariablesGoByTheirDeclarations(t *testing.T) {
	b, pair, made := new(Book), line(t, "from, to := newNode(), newNode()"), line(t, "return new(node)")
	mu, from, to := allocate[sync.Mutex](b, line(t, "var mu sync.Mutex")), allocate[node](b, made, pair), allocate[node](b, made, pair)
	declared := line(t, "results := make([]int, 3)")
	results := allocate[[]int](b, declared)
	*results = make([]int, 3)
	b.Allocated(unsafe.Pointer(&(*results)[0]), reflect.TypeFor[int](), 3, []trace.Source{declared})
	wantNames(t, b, []Use{access(mu, "lock"), access(&from.value, "a.value"), access(&to.value, "a.value"), access(results, ""), access(&(*results)[2], "")},
		"mu", "from.value", "to.value", "results", "results[2]")
}

func TestUnknownObjectsGoByTheirExpressions(t *testing.T) {
	nodes := new([2]node)
	escape = append(escape, nodes)
	wantNames(t, new(Book), []Use{
		access(&nodes[0].value, "n.value"), access(&nodes[1].value, "n.value"), access(&nodes[1].next, "n.next"),
		access(&nodes[0].value, "n.value"), access(&nodes[0].next, "n.next"), access(&nodes[1].value, "other.value"),
	}, "n#1.value", "n#2.value", "n#2.next", "n#1.value", "n#1.next", "n#2.value")
}
