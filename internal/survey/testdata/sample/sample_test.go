package sample

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
)

var bodies = map[string]func(*stress.T){"empty": func(*stress.T) {}}

var check = func(t *testing.T, body func(*stress.T)) { stress.Run(t, body) }

func TestOnlyAsksAboutTheTag(t *testing.T) { t.Log(stress.Simulated(), stress.Deep()) }

func Testimony(t *testing.T) { check(t, bodies["empty"]) }

func TestMapOfSubtests(t *testing.T) {
	for name, body := range bodies {
		t.Run(name, func(t *testing.T) { check(t, body) })
	}
}

func TestMapOrder(t *testing.T) {
	for _, body := range bodies {
		check(t, body)
	}
}

func TestTally(t *testing.T) {
	var seen struct{ runs int }
	check(t, func(*stress.T) { seen.runs++ })
	t.Log(seen)
}
