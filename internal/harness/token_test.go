package harness

import "testing"

const storedToken = "vf1.0ccb.0badcafe.tso.a2V5.1.abc"

func TestStoredTokenOpens(t *testing.T) {
	got, err := ParseToken(storedToken)
	want := Token{Model: "tso", test: testDigest("TestRing"), place: "0badcafe", key: "key", execution: "1.abc"}
	if err != nil || got != want || !got.IsFor("TestRing") || got.IsFor("TestOther") {
		t.Errorf("got %#v, %v; want %#v", got, err, want)
	}
}

func FuzzParseToken(f *testing.F) {
	f.Add(storedToken)
	f.Add("vf1.....")
	f.Add("vf2.x")
	f.Fuzz(func(t *testing.T, s string) {
		if token, err := ParseToken(s); err == nil {
			if again, err := ParseToken(token.String()); err != nil || again != token {
				t.Errorf("%q came back as %#v, %v", s, again, err)
			}
		}
	})
}
