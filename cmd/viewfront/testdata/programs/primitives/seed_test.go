package primitives

import (
	secure "crypto/rand"
	"flag"
	"hash/maphash"
	"math/rand"
	randv2 "math/rand/v2"
	"testing"
	"time"
)

var showDraws = flag.Bool("draws", false, "fail with the number that was drawn")

var (
	olderSource = rand.NewSource(time.Now().Unix())
	olderPCG    = randv2.NewPCG(uint64(time.Now().UnixMilli()), 0)
)

func drawn[T any](t *testing.T, value T) {
	if *showDraws {
		t.Error(value)
	}
}

func TestDrawSecurely(t *testing.T)        { drawn(t, secure.Text()) }
func TestDrawAHash(t *testing.T)           { drawn(t, maphash.String(maphash.MakeSeed(), "key")) }
func TestDrawFromOlderSource(t *testing.T) { drawn(t, olderSource.Int63()) }
func TestDrawFromOlderPCG(t *testing.T)    { drawn(t, olderPCG.Uint64()) }

func TestDrawTwiceWithOneSeed(t *testing.T) {
	seed := time.Now().UnixNano()
	first := rand.NewSource(seed).Int63()
	if drawn(t, first); rand.NewSource(seed).Int63() != first {
		t.Error("one seed gave two numbers")
	}
}

func TestOwnSeedIsNoChoice(t *testing.T) { drawn(t, rand.NewSource(7).Int63()) }
