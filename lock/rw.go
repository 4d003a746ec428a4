package lock

import (
	"context"
	"math"

	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// An RW is a reader-writer lock for data that is read far more often than written. Any
// number of readers may hold it, or one writer. Unlike those of [sync.RWMutex], readers
// count themselves on separate cache lines, so they do not slow each other; a writer has
// to look at each of those lines.
//
// Nobody starves. A writer waits only for the readers that came before it, and a reader
// that has been passed over twice goes ahead of the next writer. So a goroutine that holds
// a read lock must not ask for another: a writer may have come between.
//
// An Unlock happens before the return of every later call that takes the lock, and an
// RUnlock before that of every later call that takes it for writing.
//
// The zero value is unlocked. Its first use allocates 256 to 512 bytes for each
// processor, up to 16 KiB. An RW must not be copied after first use.
type RW struct {
	writers Mutex     // held from before writing is set until after it is cleared
	writing vmem.Bool // a writer holds the lock, or waits for the readers to leave
	room    lazy[readingRoom]
}

// A Reader is one hold of an [RW] for reading. Pass it to [RW.RUnlock], once, from any
// goroutine.
type Reader struct{ desk *desk }

// RLock waits until no writer holds the lock or is next to, and takes it for reading.
func (rw *RW) RLock() Reader {
	room := rw.room.peek()
	if room == nil {
		room = rw.room.get(newReadingRoom)
	}
	d := room.choose()
	// A reader sits down and then looks for a writer; a writer announces itself and then
	// looks for readers. One of them sees the other.
	if d.sit(); rw.hasWriter() {
		rw.awaitWriter(forever, d)
	}
	return Reader{d}
}

// RLockContext is RLock, but gives up and returns ctx's error if ctx has ended or ends
// first. The caller holds the lock exactly if the error is nil.
func (rw *RW) RLockContext(ctx context.Context) (Reader, error) {
	if err := vmem.Err(ctx); err != nil {
		return Reader{}, err
	}
	d := rw.room.get(newReadingRoom).choose()
	if d.sit(); rw.hasWriter() {
		if err := rw.awaitWriter(ctx, d); err != nil {
			return Reader{}, err
		}
	}
	return Reader{d}, nil
}

// TryRLock takes the lock for reading unless a writer holds it or is trying to, and
// reports whether it did.
func (rw *RW) TryRLock() (Reader, bool) {
	d := rw.room.get(newReadingRoom).choose()
	if d.sit(); rw.hasWriter() {
		rw.RUnlock(Reader{d})
		return Reader{}, false
	}
	return Reader{d}, true
}

// RUnlock gives up a hold for reading. It panics if r is the zero Reader, or it can tell
// that r has been given up already.
func (rw *RW) RUnlock(r Reader) {
	if r.desk == nil || !r.desk.leave() {
		panic("lock: RUnlock of unlocked RW")
	}
	if rw.hasWriter() { // or else the writer will see that this reader has left
		rw.room.peek().left.notify()
	}
}

func (rw *RW) hasWriter() bool { return rw.writing.Load(vmem.SeqCst) } // see RLock; also pairs with Unlock

// awaitWriter has a reader that found a writer leave desk d, and return to it afterwards.
//
// At first it only tries again when the writer has gone. After that it insists: it parks
// with its desk, and Unlock seats it. Were every sleeper seated, each writer would wait
// for the scheduler to run them all, and meanwhile send the other readers to sleep.
func (rw *RW) awaitWriter(ctx context.Context, d *desk) error {
	l := &rw.room.peek().outside
	gone := func() bool { return !rw.writing.Load(vmem.Relaxed) }
	for vain := 0; ; vain++ {
		rw.RUnlock(Reader{d})
		insists := vain >= mostVainReads()
		if insists || !l.spinner.Contend(1, gone) {
			w := l.waiter(ctx)
			if insists {
				w.Item.Set(d)
			}
			var err error
			if l.JoinUnless(w, gone) {
				err = l.sleep(ctx, w)
			}
			seated := w.Served.Get()
			if l.Put(w); seated || err != nil {
				return err
			}
		}
		if d.sit(); !rw.hasWriter() {
			return nil
		}
	}
}

// mostVainReads is how often a reader may be passed over. One shows a simulation each path.
func mostVainReads() int {
	if wait.Native {
		return 2
	}
	return 1
}

// Lock waits until nobody else holds the lock, and takes it for writing.
func (rw *RW) Lock() {
	rw.writers.Lock()
	rw.awaitReaders(forever)
}

// LockContext is Lock, but gives up and returns ctx's error if ctx has ended or ends
// first. The caller holds the lock exactly if the error is nil.
func (rw *RW) LockContext(ctx context.Context) error {
	if err := rw.writers.LockContext(ctx); err != nil {
		return err
	}
	return rw.awaitReaders(ctx)
}

// TryLock takes the lock for writing unless another call holds it or is trying to, and
// reports whether it did.
func (rw *RW) TryLock() bool {
	if !rw.writers.TryLock() {
		return false
	}
	if !rw.announce().empty() {
		rw.Unlock()
		return false
	}
	return true
}

// announce turns away new readers.
func (rw *RW) announce() *readingRoom {
	room := rw.room.get(newReadingRoom)
	rw.writing.Store(true, vmem.SeqCst) // see RLock
	return room
}

// awaitReaders finishes a Lock. If it fails, it undoes the beginning too.
func (rw *RW) awaitReaders(ctx context.Context) error {
	room := rw.announce()
	if wait.Native && room.empty() { // await begins with the same look
		return nil
	}
	err := room.left.await(ctx, 1, room.empty)
	if err != nil {
		rw.Unlock()
	}
	return err
}

// Unlock frees the lock from its writer. It panics if there is none.
func (rw *RW) Unlock() {
	if !rw.writing.Load(vmem.Relaxed) {
		panic("lock: unlock of unlocked RW")
	}
	rw.writing.Store(false, vmem.Release) // publishes the critical section
	room := rw.room.peek()
	var admitted *wait.Waiter[*desk]
	if room.outside.Expects() {
		// Those who insist are seated before the next writer can begin, and shut them out.
		admitted = room.outside.Take(math.MaxInt)
		for w := admitted; w != nil; w = w.Next() {
			if d := w.Item.Get(); d != nil {
				d.sit()
				w.Served.Set(true)
			}
		}
	}
	rw.writers.Unlock()
	admitted.Wake()
}
