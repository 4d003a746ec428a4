package workload

import "fmt"

// Item is what travels through a structure: a word, or 64 bytes.
type Item interface{ Word | Wide }

type (
	// Word is an 8-byte item. It is passed in a register, like a uint64.
	Word [1]uint64
	// Wide is a 64-byte item.
	Wide [8]uint64
)

// Stop is the number of the item that ends a run. Real items count from 1.
const Stop = 0

// Make returns the item with the given number at both of its ends.
func Make[T Item](number uint64) (item T) {
	item[0] = number
	item[len(item)-1] = number
	return item
}

// A Tally is a checksum of items, in any order. The squares tell a lost item
// made up for by repeated ones, and an item whose two ends do not match.
type Tally struct{ count, sum, squares uint64 }

// Add returns t with one more item.
func Add[T Item](t Tally, item T) Tally {
	return Tally{t.count + 1, t.sum + item[0], t.squares + item[0]*item[len(item)-1]}
}

func (t Tally) plus(u Tally) Tally {
	return Tally{t.count + u.count, t.sum + u.sum, t.squares + u.squares}
}

// series returns the tally of the n items numbered from first.
func series(first, n uint64) Tally {
	// The sums of i and of i² for i below n. Dividing before multiplying keeps
	// them right modulo 2⁶⁴.
	a, b, c := n, n-1, 2*n-1
	if a%2 == 0 {
		a /= 2
	} else {
		b /= 2
	}
	sum := a * b
	switch {
	case a%3 == 0:
		a /= 3
	case b%3 == 0:
		b /= 3
	default:
		c /= 3
	}
	return Tally{n, n*first + sum, n*first*first + 2*first*sum + a*b*c}
}

// firstOf gives each goroutine its own range of item numbers.
func firstOf(id int) uint64 { return uint64(id)<<40 + 1 }

// SenderOf returns the goroutine in whose range an item's number is. That of Stop is 0.
func SenderOf(number uint64) int { return int(number >> 40) }

// reconcile checks that what goroutines received is what they sent, given how
// many items each one sent.
func reconcile(sent []uint64, received []Tally) (items uint64, err error) {
	var want, got Tally
	for id, n := range sent {
		want = want.plus(series(firstOf(id), n))
	}
	for _, t := range received {
		got = got.plus(t)
	}
	switch {
	case got.count != want.count:
		return 0, fmt.Errorf("%d items went in and %d came out", want.count, got.count)
	case got != want:
		return 0, fmt.Errorf("the %d items that came out are not those that went in", got.count)
	}
	return got.count, nil
}
