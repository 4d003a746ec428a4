package plain

import "testing"

func TestNeverRun(t *testing.T) { t.Fatal("check ran a package that does not use stress") }
