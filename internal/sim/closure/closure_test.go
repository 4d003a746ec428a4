package closure

import "testing"

var sink int

//go:noinline
func adds(n int) func() { return func() { sink += n } }

//go:noinline
func subtracts(n int) func() { return func() { sink -= n } }

//go:noinline
func wide(p *int, a [11]int, flag bool) func() {
	return func() {
		if flag {
			*p = a[10]
		}
	}
}

//go:noinline
func counts() func() {
	n := 0
	return func() { n++ }
}

type counter struct{ n int }

func (c *counter) increment() { c.n++ }

var escaped []func()

func TestEqual(t *testing.T) {
	for range 2000 { // enough to be first and last in a span
		x, y, c, d := new(int), new(int), new(counter), new(counter)
		static, once := func() {}, counts()
		for name, test := range map[string]struct {
			f, g func()
			want bool
		}{
			"no captures":       {static, static, true},
			"one closure":       {once, once, true},
			"equal values":      {adds(1), adds(1), true},
			"different values":  {adds(1), adds(2), false},
			"different code":    {adds(1), subtracts(1), false},
			"own variables":     {counts(), counts(), false},
			"wide":              {wide(x, [11]int{10: 1}, true), wide(x, [11]int{10: 1}, true), true},
			"last element":      {wide(x, [11]int{10: 1}, true), wide(x, [11]int{10: 2}, true), false},
			"flag":              {wide(x, [11]int{}, true), wide(x, [11]int{}, false), false},
			"pointer":           {wide(x, [11]int{}, true), wide(y, [11]int{}, true), false},
			"one receiver":      {c.increment, c.increment, true},
			"another receiver":  {c.increment, d.increment, false},
			"nil and something": {nil, static, false},
		} {
			escaped = append(escaped[:0], test.f, test.g)
			if got := Equal(test.f, test.g); got != test.want {
				t.Fatalf("%s: got %t", name, got)
			}
		}
	}
}
