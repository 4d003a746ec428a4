// Package language holds Go whose meaning the simulator could change. Its tests pass natively too.
package language

import (
	_ "embed"
	"encoding/binary"
	"flag"
	"regexp"
	"sync"
	"time"

	"programs/language/internal/dep"
)

//go:embed greeting.txt
var greeting string

var (
	total         = first + second
	first, second = pair()
	table         = map[string]int{"a": 1}
	found, ok     = table["a"]
	wrapped       = dep.ErrSentinel
	unnameable    = dep.New(1).Locked()
	order         = binary.BigEndian
	word          = regexp.MustCompile(`\w+`)
	verbose       = flag.Bool("language.verbose", false, "")
	_             = register("blank")
	timeout       = 3 * time.Second
	guarded       = struct {
		sync.Mutex
		n int
	}{n: 1}

	_ sync.Locker = (*sync.Mutex)(nil)
)

var requests, replies = make(chan int), make(chan string)

func pair() (int, int) { return 1, 2 }

func register(name string) bool {
	dep.Registered = append(dep.Registered, name)
	return true
}

func init() { register("init") }

func init() {
	go func() { replies <- string(rune('a' + <-requests)) }()
}
