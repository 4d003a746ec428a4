package harness

import (
	"encoding/base64"
	"fmt"
	"hash/fnv"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/engine/search"
)

const (
	tokenVersion = "vf1"
	// simulatorMark follows the place in a token. Change it with any release in which a
	// program takes other steps. The first release had none.
	simulatorMark = "-2"

	outdatedToken = "the replay token is from another version of the simulator, and its steps no longer fit a failure of this test, " +
		"so the test was searched afresh under the token's model"
)

// Token is a replay token: the simulator's own, with the search that it is for.
type Token struct {
	Model string

	test      string // digest of the top-level test's name
	place     string // digest of the package, the subtest and which of its checks
	key       string // the search within the check
	execution string // the simulator's token
	mark      string // see simulatorMark
}

// ParseToken is the inverse of [Token.String].
func ParseToken(s string) (Token, error) {
	parts := strings.SplitN(strings.TrimSpace(s), ".", 6)
	if v := parts[0]; v != tokenVersion && len(parts) > 1 && strings.HasPrefix(v, "vf") {
		return Token{}, fmt.Errorf("the replay token has version %.8q, and this Viewfront reads %q", v, tokenVersion)
	}
	if len(parts) == 6 && parts[0] == tokenVersion {
		m, _, err := search.ParseToken(parts[5])
		if err != nil {
			return Token{}, err
		}
		if key, err := base64.RawURLEncoding.DecodeString(parts[4]); err == nil && m.String() == parts[3] {
			place, _, _ := strings.Cut(parts[2], "-")
			return Token{test: parts[1], place: place, mark: parts[2][len(place):], Model: parts[3], key: string(key), execution: parts[5]}, nil
		}
	}
	return Token{}, fmt.Errorf("%.40q is not a whole replay token: copy the word that starts with %q from a failure", s, tokenVersion+".")
}

// String returns the token as one word that needs no quoting in a shell.
func (t Token) String() string {
	key := base64.RawURLEncoding.EncodeToString([]byte(t.key))
	return strings.Join([]string{tokenVersion, t.test, t.place + t.mark, t.Model, key, t.execution}, ".")
}

func (t Token) outdated() bool { return t.mark != simulatorMark }

// IsFor reports whether the token may come from this top-level test.
func (t Token) IsFor(test string) bool { return t.test == testDigest(test) }

func testDigest(name string) string { return fmt.Sprintf("%04x", hash(topLevel(name))&0xffff) }

// placeOf tells one check of one test from every other.
func placeOf(test string, call int, model string) string {
	return fmt.Sprintf("%08x", hash(fmt.Sprint(testBinary(), " ", test, " ", call, " ", model)))
}

// whileFuzzing returns the name that a test has under -fuzz, where a fuzz target's
// input is not yet a subtest with a name of its own.
func whileFuzzing(test string) string {
	if parts := strings.Split(test, "/"); len(parts) > 1 && strings.HasPrefix(test, "Fuzz") {
		return strings.Join(slices.Delete(parts, 1, 2), "/")
	}
	return test
}

func topLevel(test string) string {
	top, _, _ := strings.Cut(test, "/")
	return top
}

// hash is the same on every machine, which shards and tokens rely on.
func hash(s string) uint32 {
	h := fnv.New32a()
	h.Write([]byte(s))
	return h.Sum32()
}
