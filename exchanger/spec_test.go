package exchanger_test

import (
	"testing"

	"github.com/viewfront/viewfront/exchanger"
	"github.com/viewfront/viewfront/internal/spectable"
	"github.com/viewfront/viewfront/stress/spec"
)

var specTable = spectable.Table{{
	Name: "exchanger.Exchanger",
	Object: spec.Exchanger[*exchanger.Exchanger[int]]{
		New:         exchanger.New[int],
		TryExchange: (*exchanger.Exchanger[int]).TryExchange,
		Exchange:    (*exchanger.Exchanger[int]).Exchange,
	},
	Rows: []spectable.Row{
		spectable.Check(spec.Linearizable, "sc tso", spectable.Size(3, 3), spectable.Size(3, 4)),
		spectable.Check(spec.History|spec.EventGraph|spec.PutToTake, "rc11", spectable.Size(3, 3), spectable.Size(3, 4)),
	},
}}

func TestExchangerSpec(t *testing.T) { specTable.Run(t, "exchanger.Exchanger") }

func TestSpecTableIsInTheManual(t *testing.T) { specTable.MatchManual(t, "exchanger") }

func FuzzSpec(f *testing.F) { specTable.Fuzz(f, spectable.Size(5, 10)) }
