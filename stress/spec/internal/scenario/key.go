package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// Key names s briefly, for a replay token: the operations' indices, such as
// "0|1|0,1" for a setup and two threads.
func (s Scenario) Key(o *object.Object) string {
	var parts []string
	for _, ops := range append([][]*object.Op{s.Setup}, s.Threads...) {
		indices := make([]string, len(ops))
		for i, op := range ops {
			indices[i] = strconv.Itoa(slices.Index(o.Ops, op))
		}
		parts = append(parts, strings.Join(indices, ","))
	}
	return strings.Join(parts, "|")
}

// FromKey is the inverse of [Scenario.Key].
func FromKey(o *object.Object, key string) (Scenario, error) {
	var parts [][]string
	for part := range strings.SplitSeq(key, "|") {
		var names []string
		for index := range strings.FieldsFuncSeq(part, func(r rune) bool { return r == ',' }) {
			i, err := strconv.Atoi(index)
			if err != nil || i < 0 || i >= len(o.Ops) {
				return Scenario{}, fmt.Errorf("%q names no scenario of this %s", key, o.Kind)
			}
			names = append(names, o.Ops[i].Name)
		}
		parts = append(parts, names)
	}
	return Parse(o, parts[0], parts[1:])
}
