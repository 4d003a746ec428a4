package unseen

import (
	"bytes"
	"crypto/aes"
	"crypto/sha256"
	"hash/crc32"
	"math/big"
	"math/rand/v2"
	"reflect"
	"strconv"
	"sync"
	"testing"
	"unsafe"
)

func both(f, g func()) {
	var wg sync.WaitGroup
	wg.Go(f)
	g()
	wg.Wait()
}

var (
	values = []int64{7}
	digest = sha256.New()
	data   = make([]byte, 128)
	mu     sync.Mutex
)

// want verified
func TestComputation(t *testing.T) {
	add := func() {
		if sum(first(values), 1) != 8 {
			t.Error("wrong sum")
		}
	}
	both(add, add)
}

// want verified
func TestWritesAreUndone(t *testing.T) {
	use := func() {
		mu.Lock()
		defer mu.Unlock()
		increment(&values[0])
		count()
		digest.Write(data[:64])
	}
	both(use, use)
	if sum := sha256.Sum256(data); values[0] != 9 || calls != 2 || !bytes.Equal(digest.Sum(nil), sum[:]) {
		t.Error("an earlier execution has left its writes")
	}
}

// want race
func TestAssemblyWrites(t *testing.T) {
	both(func() { increment(&values[0]) }, func() { first(values) })
}

// want race
func TestAssemblyWritesVariable(t *testing.T) { both(count, count) }

// want refused: assembly that synchronises or blocks cannot be simulated at unseen.go:26
func TestAtomicAssembly(t *testing.T) { atomicIncrement(&calls) }

// want refused: go:linkname that hides memory accesses cannot be simulated at unseen.go:29
func TestLink(t *testing.T) { move(unsafe.Pointer(&calls), unsafe.Pointer(&values[0]), 8) }

// want race
func TestNoRace(t *testing.T) {
	both(func() { quietIncrement(&calls) }, func() { quietIncrement(&calls) })
}

func change() { data[40]++ }

// want race
func TestHash(t *testing.T) { both(change, func() { sha256.Sum256(data) }) }

// want race
func TestChecksum(t *testing.T) { both(change, func() { crc32.ChecksumIEEE(data) }) }

// want race
func TestSearch(t *testing.T) { both(change, func() { bytes.IndexByte(data, 9) }) }

// want verified
func TestSearchStopsEarly(t *testing.T) { both(change, func() { bytes.IndexByte(data, 0) }) }

// want race
func TestCipher(t *testing.T) {
	block, _ := aes.NewCipher(data[:16])
	both(change, func() { block.Encrypt(data[32:], data[:16]) })
}

// want race
func TestBigNumber(t *testing.T) {
	words := []big.Word{1, 2, 3}
	n := new(big.Int).SetBits(words)
	both(func() { words[1]++ }, func() { new(big.Int).Add(n, n) })
}

// want race
func TestAppendNumber(t *testing.T) { both(change, func() { strconv.AppendInt(data[40:40], 7, 10) }) }

var generator = rand.NewChaCha8([32]byte{})

// want race
func TestGenerator(t *testing.T) { both(func() { generator.Uint64() }, func() { generator.Uint64() }) }

// want verified
func TestGeneratorIsPutBack(t *testing.T) {
	if generator.Uint64() != rand.NewChaCha8([32]byte{}).Uint64() {
		t.Error("an earlier execution has drawn from it")
	}
	use := func() { mu.Lock(); defer mu.Unlock() }
	both(use, use)
}

// want race
func TestDeepEqual(t *testing.T) { both(change, func() { reflect.DeepEqual(data, make([]byte, 128)) }) }

var triple [3]int64

// want race
func TestUntypedRead(t *testing.T) {
	both(func() { triple[1]++ }, func() { second(unsafe.Pointer(&triple), 16) })
}

// want verified: what assembly reads through untyped pointers
func TestUntypedReadElsewhere(t *testing.T) {
	both(func() { triple[2]++ }, func() { second(unsafe.Pointer(&triple), 16) })
}

// want verified: what assembly reads through untyped pointers
func TestReadAtAnAddress(t *testing.T) { secondAt(uintptr(unsafe.Pointer(&triple))) }

// want refused: assembly that writes through a pointer of unknown reach
func TestWriteAtAnAddress(t *testing.T) { setAt(uintptr(unsafe.Pointer(&triple)), &calls) }

// want race
func TestIsZero(t *testing.T) {
	both(func() { triple[1]++ }, func() { reflect.ValueOf(&triple).Elem().IsZero() })
}
