package language

import (
	"bytes"
	linked "container/list"
	"os"
	"reflect"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

var old = struct {
	numbers []int
	buffer  *bytes.Buffer
	set     map[int]bool
	queue   chan int
	once    sync.Once
	count   atomic.Int64
	pointer atomic.Pointer[int]
	cache   sync.Map
	list    *linked.List
	field   *struct{ N int }
}{
	numbers: append(make([]int, 0, 4), 1, 2), buffer: bytes.NewBufferString("a"), set: map[int]bool{1: true},
	queue: make(chan int, 2), list: linked.New(), field: new(struct{ N int }),
}

func init() { old.queue <- 7 }

func TestEveryKindOfWriteIsUndone(t *testing.T) {
	first := false
	old.once.Do(func() { first = true })
	_, cached := old.cache.LoadOrStore("key", 1)
	expect(t, "[1 2 0 0] a map[1:true] 1 7 true 1 <nil> false 0 0", old.numbers[:4], old.buffer, old.set, len(old.queue), <-old.queue,
		first, old.count.Add(1), old.pointer.Swap(new(int)), cached, old.list.Len(), old.field.N)
	expect(t, "", os.Getenv("LANGUAGE_UNDONE"))

	copy(append(old.numbers, 3, 4), []int{9})
	clear(old.numbers[1:])
	old.buffer.WriteString("enough text to make it grow")
	delete(old.set, 1)
	for i := range 100 {
		old.set[-i] = true
	}
	close(old.queue)
	old.list.PushBack(1)
	reflect.ValueOf(old.field).Elem().Field(0).SetInt(1)
	os.Setenv("LANGUAGE_UNDONE", "no")
	branch()
}

// A resident is a goroutine that an initialiser has started.
var (
	pokes     = make(chan struct{})
	poked     int
	reminders = make(chan string, 1)
)

func init() {
	go func() {
		for range pokes {
			poked++
		}
	}()
	time.AfterFunc(time.Hour, func() { reminders <- "due" })
}

func TestResident_race(t *testing.T) {
	pokes <- struct{}{}
	poked++
}

func TestTimerOfAnInitialiser(t *testing.T) {
	branch()
	expect(t, "due", <-reminders)
}
