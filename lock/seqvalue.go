package lock

import (
	"encoding/binary"
	"reflect"
	"unsafe"

	"github.com/viewfront/viewfront/internal/pointers"
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A SeqValue holds a pointer-free value of any size behind a [Seq]. Load never
// returns it torn, and neither allocates nor writes to shared memory, so
// readers do not slow each other. Use it for small values that are seldom
// written, such as a clock reading or a set of counters.
//
// It is blocking: Load waits while a write is under way. A Store or Update
// happens before the return of each Load that sees its value, and of every
// later Store or Update.
//
// Make one with [NewSeqValue]. It must not be copied.
type SeqValue[T any] struct {
	lock  Seq
	words []vmem.Uint64 // the value's bytes; atomic because readers race with writers
}

const wordSize = 8

// NewSeqValue returns a SeqValue that holds v. It panics if T contains a
// pointer, string, slice, map, channel, function or interface, since the
// garbage collector would not see them.
func NewSeqValue[T any](v T) *SeqValue[T] {
	if pointers.In[T]() {
		panic("lock: SeqValue needs a pointer-free type, and " + reflect.TypeFor[T]().String() + " contains pointers")
	}
	c := &SeqValue[T]{words: make([]vmem.Uint64, (unsafe.Sizeof(v)+wordSize-1)/wordSize)}
	c.write(bytesOf(&v))
	return c
}

// Load returns the value.
func (c *SeqValue[T]) Load() T {
	var b wait.Retry
	for b.Reset(); ; b.Spin() {
		var v T
		stamp := c.lock.BeginRead()
		c.read(bytesOf(&v))
		if c.lock.Validate(stamp) {
			return v
		}
	}
}

// Store replaces the value with v.
func (c *SeqValue[T]) Store(v T) {
	c.lock.Lock()
	c.write(bytesOf(&v))
	c.lock.Unlock()
}

// Update replaces the value with f's result, as one atomic step. It calls f
// once, with the lock held: f must be quick and must not use c. If f panics,
// the value stays as it was.
func (c *SeqValue[T]) Update(f func(T) T) {
	c.lock.Lock()
	defer c.lock.Unlock()
	var v T
	c.read(bytesOf(&v))
	v = f(v)
	c.write(bytesOf(&v))
}

func (c *SeqValue[T]) read(to []byte) {
	c.mustBeMade()
	for i := 0; len(to) > 0; i++ {
		word := c.words[i].Load(vmem.Relaxed)
		if len(to) < wordSize {
			var last [wordSize]byte
			binary.LittleEndian.PutUint64(last[:], word)
			copy(to, last[:])
			return
		}
		binary.LittleEndian.PutUint64(to, word)
		to = to[wordSize:]
	}
}

func (c *SeqValue[T]) write(from []byte) {
	c.mustBeMade()
	var last [wordSize]byte
	for i := 0; len(from) > 0; i++ {
		if len(from) < wordSize {
			copy(last[:], from)
			from = last[:]
		}
		c.words[i].Store(binary.LittleEndian.Uint64(from), vmem.Relaxed)
		from = from[wordSize:]
	}
}

func (c *SeqValue[T]) mustBeMade() {
	if c.words == nil {
		panic("lock: a SeqValue must be made with NewSeqValue")
	}
}

func bytesOf[T any](p *T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(*p))
}
