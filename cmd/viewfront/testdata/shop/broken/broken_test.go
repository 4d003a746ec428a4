package broken

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
)

func TestDoesNotCompile(t *testing.T) { stress.Run(t, noSuchBody) }
