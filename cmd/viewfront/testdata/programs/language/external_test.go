package language_test

import (
	"flag"
	"os"
	. "sync"
	"testing"

	"programs/language"
	"programs/language/internal/dep"
)

var setups int

func TestMain(m *testing.M) {
	flag.Parse()
	setups++
	os.Exit(m.Run())
}

func TestExternal(t *testing.T) {
	var wg WaitGroup
	wg.Go(func() {
		if setups != 1 || *language.Total != 3 || dep.Registered[0] != "dep" {
			t.Error(setups, *language.Total, dep.Registered)
		}
	})
	wg.Wait()
}
