// Package paste prints a scenario as a Go test.
package paste

import (
	"cmp"
	"fmt"
	"go/format"
	"strconv"
	"strings"
	"unicode"
)

// Test is a check of one scenario.
type Test struct {
	Name           string // of the test that failed
	Site           Site
	Specifications []string
	Setup          []string
	Threads        [][]string
	Model          string // empty if the specifications choose it anyway
}

// Source returns the test as gofmt would lay it out. It takes the object from
// the source of the call that failed, so that it compiles in the same file.
func (t Test) Source() string {
	from := t.Site.read()
	var b strings.Builder
	fmt.Fprintf(&b, "func %s(t *testing.T) {\n", testName(t.Name))
	if from.missing != "" {
		fmt.Fprintf(&b, "// Declare %s as in the test that failed.\n", from.missing)
	}
	for _, statement := range from.statements {
		b.WriteString(statement + "\n")
	}
	specifications := from.qualifier + strings.Join(t.Specifications, "|"+from.qualifier)
	fmt.Fprintf(&b, "%sCheck(t, %s, %s, %[1]sScenario{\n", from.qualifier, from.object, specifications)
	if len(t.Setup) > 0 {
		fmt.Fprintf(&b, "Setup: []string%s,\n", list(t.Setup))
	}
	b.WriteString("Threads: [][]string{\n")
	for _, names := range t.Threads {
		b.WriteString(list(names) + ",\n")
	}
	b.WriteString("},\n}")
	if t.Model != "" {
		fmt.Fprintf(&b, ", stress.Models(%q)", t.Model)
	}
	b.WriteString(")\n}")
	formatted, _ := format.Source([]byte(b.String()))
	return cmp.Or(string(formatted), b.String())
}

func list(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	return "{" + strings.Join(quoted, ", ") + "}"
}

// testName turns "FuzzRing/seed#0" into "TestRingSeed0Shrunk".
func testName(failed string) string {
	for _, prefix := range []string{"Test", "Fuzz"} {
		failed = strings.TrimPrefix(failed, prefix)
	}
	name := "Test"
	for word := range strings.FieldsFuncSeq(failed, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		letters := []rune(word)
		name += string(unicode.ToUpper(letters[0])) + string(letters[1:])
	}
	return name + "Shrunk"
}
