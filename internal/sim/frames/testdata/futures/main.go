// Futures checks that equal hashes mean equal futures, on generated programs.
//
// Each program is led to many moments by different inputs, and from each of them
// gets the same inputs. What it then emits must follow from the moment's hash.
package main

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/frames"
	_ "github.com/viewfront/viewfront/internal/sim/frames/testdata/hooks"
)

var blind = flag.Bool("blind", false, "take emit for idle, which is a fault that must be found")

var (
	programs = []func(){emitCount} // the generated file adds more
	reader   = frames.Reader{Idle: func(name string) bool {
		return strings.HasPrefix(name, "main.pause") || *blind && name == "main.emit"
	}}

	past, script []int
	calls        int
	state        frames.State
	future       uint64
	done         = make(chan bool) // a new one for each run would be in the hash
)

func emitCount() {
	for n := 0; input() < 14; n++ {
		emit(n)
	}
}

//go:noinline
func input() int {
	calls++
	switch at := calls - 1 - len(past); {
	case at < 0:
		if calls == 3 && len(past)%2 == 0 {
			growStack(40)
		}
		return past[calls-1]
	case at == 0:
		state, future = reader.State(1, frames.Mark{}), 0
		fallthrough
	case at < len(script):
		emit(-1)
		return script[at]
	}
	runtime.Goexit()
	return 0
}

//go:noinline
func emit(n int) { future = (future^uint64(n))*0x9e3779b97f4a7c15 + future>>31 + 1 }

//go:noinline
func pause() {}

//go:noinline
func pauseFor(int) {}

//go:noinline
func growStack(depth int) byte {
	var filler [1024]byte
	if depth > 0 {
		filler[depth] = growStack(depth - 1)
	}
	return filler[depth/2]
}

func run(program func()) {
	calls, state = 0, frames.State{}
	go func() {
		defer func() { done <- true }()
		program()
	}()
	<-done
}

// inputs are 0 but for about one in every so many.
func inputs(seed uint64, n int, every uint64) []int {
	values := make([]int, n)
	for i := range values {
		if seed = seed*6364136223846793005 + 1442695040888963407; seed>>40%every == 0 {
			values[i] = int(seed >> 60)
		}
	}
	return values
}

type moment struct {
	future uint64
	inputs int
}

func main() {
	flag.Parse()
	debug.SetGCPercent(-1) // so that no address is used twice
	moments, repeats, wrong := 0, 0, 0
	for p, program := range programs {
		futures := map[[2]uint64]moment{}
		for trial := range uint64(360) {
			which := trial % 2
			past = inputs(trial/60, int(trial/2%30), []uint64{1 << 20, 9, 3}[trial/60%3])
			script = inputs(which, 40, 2+4*which)
			if run(program); !state.Looping {
				continue
			}
			moments++
			key := [2]uint64{state.Hash, which}
			if earlier, ok := futures[key]; ok && earlier.future != future {
				fmt.Printf("program %d has two futures for one hash, after the inputs %v\n", p-1, past)
				wrong++
				break
			} else if !ok {
				futures[key] = moment{future, len(past)}
			} else if earlier.inputs != len(past) {
				repeats++
			}
		}
		runtime.GC()
	}
	fmt.Printf("%d moments, %d repeats, %d wrong\n", moments, repeats, wrong)
	if wrong > 0 || repeats < moments/10 {
		os.Exit(1)
	}
}
