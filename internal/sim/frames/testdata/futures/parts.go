package main

import "math/bits"

// What the generated programs are made of.

type pair struct{ x, y int }

type record struct {
	small uint8
	next  *int
	n     int
	f     float32
	rest  [3]int16
}

type stepper interface{ step(int) int }

func (p *pair) step(n int) int { p.x += n; return p.y }

func (p *pair) backOff() {
	if p.x < 5 {
		p.x++
		pause()
	} else {
		pauseFor(p.x)
	}
}

func carry(a, b int) int {
	high, low := bits.Mul64(uint64(a), 1<<62)
	_, c := bits.Add64(low, uint64(b)<<61, 0)
	return int(high + c)
}

func boolToInt(b bool) int {
	if b {
		return 1
	}
	return 0
}

//go:noinline
func add(p *int, n int) { *p += n }

//go:noinline
func get(p *int) int { return *p }

//go:noinline
func same(n int) int { return n }

//go:noinline
func scale(f float64, n int) float64 { return f/2 + float64(n) }

//go:noinline
func rotate(a [3]int, n int) [3]int { return [3]int{a[1], a[2], a[0] + n} }

//go:noinline
func last(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r int) int { return r + j }

//go:noinline
func sum(values ...int) (total int) {
	for _, v := range values {
		total += v
	}
	return total
}

//go:noinline
func generic[T int | uint8](a, b T) T { return a + b }

//go:noinline
func call(f func()) { f() }

//go:noinline
func pollInto(p *int) { *p += input() }

//go:noinline
func pollWith(a [3]int, f float64, n int) ([3]int, int) {
	if input() > 7 {
		a[1] += int(f)
	}
	return a, n
}

//go:noinline
func follow(r *record) { *r.next += int(r.small) }

//go:noinline
func twice(yield func(int) bool) { _ = yield(0) && yield(1) }

var (
	indirect       = same
	indirectRotate = rotate
	indirectPoll   = pollWith
)
