package primitives

import (
	"io"
	"net"
	"os"
	"os/exec"
	"reflect"
	"runtime"
	"testing"
)

func TestSubtestsAndCleanups(t *testing.T) {
	order := make(chan string, 5)
	t.Run("group", func(t *testing.T) {
		t.Cleanup(func() { order <- "cleanup:" + t.Context().Err().Error() })
		for _, name := range []string{"a", "b"} {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				order <- name
			})
		}
		t.Run("skipped", func(t *testing.T) { t.SkipNow() })
		order <- t.Name()
	})
	const first, last = "TestSubtestsAndCleanups/group ", " cleanup:context canceled"
	outcome(t, first+"a b"+last+"|"+first+"b a"+last, <-order, <-order, <-order, <-order)
}

func TestParallelSubtests_race(t *testing.T) {
	x := 0
	for range 2 {
		t.Run("", func(t *testing.T) { t.Parallel(); x++ })
	}
}

func TestErrorInCleanup_assertion(t *testing.T) { t.Cleanup(func() { t.Error("late") }) }

func TestGoroutine_panic(t *testing.T) { together(func() { panic("boom") }) }

func TestExit_panic(t *testing.T) { os.Exit(0) }

func TestAlways_skip(t *testing.T) { t.Skip("not today") }

func TestEnvironmentIsFresh(t *testing.T) {
	before := os.Getenv("PRIMITIVES")
	t.Setenv("PRIMITIVES", "set")
	TestSendersInAnyOrder(t)
	if before != "" {
		t.Error("the variable survived an execution")
	}
}

func TestLibraryVariableIsFresh_verified(t *testing.T) {
	if io.ErrNoProgress == nil {
		t.Error("the assignment survived an execution")
	}
	TestSendersInAnyOrder(t)
	io.ErrNoProgress = nil
}

func TestAllStacks_refused(t *testing.T) { runtime.Stack(nil, true) }

var listen = net.Listen

func TestNetwork_refused(t *testing.T) { listen("no such network", "") }
func TestProcess_refused(t *testing.T) { exec.Command("").Run() }
func TestPipe_refused(t *testing.T)    { io.Pipe() }
func TestFiles_refused(t *testing.T)   { t.TempDir() }
func TestReflect_refused(t *testing.T) { reflect.ValueOf(make(chan int)).Close() }
func TestForeign_refused(t *testing.T) {
	<-reflect.MakeChan(reflect.TypeFor[chan int](), 0).Interface().(chan int)
}
