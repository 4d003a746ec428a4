package search

import (
	"slices"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/engine/model"
)

// storedToken was printed by the first release, and must open in every later one.
const storedToken = "vf1-AAEAAgIAAwMAAoy8W9A"

func TestStoredTokenOpens(t *testing.T) {
	m, script, err := ParseToken(" " + storedToken + "\n")
	want := Script{{0, 0}, {0, 0}, {1, 0}, {1, 0}, {1, 0}, {2, 0}, {2, 0}}
	if err != nil || m != model.RC11 || !slices.Equal(script, want) {
		t.Errorf("got %v, %v, %v; want rc11 and %v", m, script, err, want)
	}
}

func TestTokenRoundTrip(t *testing.T) {
	want := Script{{0, 0}, {TimePasses, 0}, {300, 2}, {300, 2}, {1, 70000}}
	m, script, err := ParseToken(Token(model.OCaml, want))
	if err != nil || m != model.OCaml || !slices.Equal(script, want) {
		t.Errorf("got %v, %v, %v; want ocaml and %v", m, script, err, want)
	}
}

func TestTokenOfAPeriodicScriptIsShort(t *testing.T) {
	want := append(slices.Repeat(Script{{1, 0}, {1, 0}, {2, 1}, {TimePasses, 0}, {3, 0}}, 20_000), Move{0, 0})
	token := Token(model.SC, want)
	if _, script, err := ParseToken(token); err != nil || !slices.Equal(script, want) || len(token) > 100 {
		t.Errorf("a token of %d bytes gave %d moves of %d, and %v", len(token), len(script), len(want), err)
	}
}

func TestBadTokens(t *testing.T) {
	for token, want := range map[string]string{
		"":                               "not a replay token",
		"hello-there":                    "not a replay token",
		"vf2-AAEAAg":                     `version "2"`,
		"vf1-":                           "damaged",
		"vf1-!!":                         "damaged",
		storedToken[:len(storedToken)-2]: "damaged",
		Token(model.Model(9), nil):       "damaged",
		Token(0, Script{{0, 1 << 30}}):   "damaged",
	} {
		if _, _, err := ParseToken(token); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", token, err, want)
		}
	}
}

func FuzzParseToken(f *testing.F) {
	f.Add(storedToken)
	f.Add("\x01\x00\x02\xff\xff\x03\x00\x01")
	f.Fuzz(func(t *testing.T, text string) {
		m, script, err := ParseToken(text)
		if err != nil {
			// A fuzzer seldom gets a checksum right, so hand it the moves directly.
			if script, err = parseMoves([]byte(text)); err != nil {
				return
			}
		}
		if _, again, err := ParseToken(Token(m, script)); err != nil || !slices.Equal(again, script) {
			t.Errorf("%q does not survive being written and read: %v", text, err)
		}
	})
}
