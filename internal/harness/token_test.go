package harness

import "testing"

const storedToken = "vf1.0ccb.0badcafe.rc11.a2V5.vf1-AAEAAb2FgVc"

func TestStoredTokenOpens(t *testing.T) {
	got, err := ParseToken(storedToken)
	want := Token{Model: "rc11", test: testDigest("TestRing"), place: "0badcafe", key: "key", execution: "vf1-AAEAAb2FgVc"}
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
