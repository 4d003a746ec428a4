package main

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"
)

// restFlag is a flag that takes all the arguments after it, as go test's -args does.
type restFlag struct {
	rest *[]string
	met  bool
}

func (f *restFlag) String() string   { return "" }
func (f *restFlag) IsBoolFlag() bool { return true }

// Set returns an error because nothing else stops package flag.
func (f *restFlag) Set(value string) error {
	f.met = value == "true"
	return errors.New("put the tests' arguments after it, with a space")
}

// takeRest gives the unparsed arguments to the restFlag that ended the parsing, if one did.
func takeRest(flags *flag.FlagSet) (taken bool) {
	flags.VisitAll(func(f *flag.Flag) {
		if r, ok := f.Value.(*restFlag); ok && r.met {
			*r.rest, taken = flags.Args(), true
		}
	})
	return taken
}

// parseAnywhere parses flags before, between and after the operands, up to a "--" or a restFlag.
func parseAnywhere(flags *flag.FlagSet, args []string) (operands []string, err error) {
	for {
		if err := flags.Parse(args); err != nil {
			if takeRest(flags) {
				return operands, nil
			}
			if name, ok := strings.CutPrefix(err.Error(), "flag provided but not defined: "); ok {
				var names []string
				flags.VisitAll(func(f *flag.Flag) { names = append(names, "-"+f.Name) })
				return nil, unknown("flag", name, names)
			}
			return nil, err
		}
		rest := flags.Args()
		if parsed := len(args) - len(rest); len(rest) == 0 || parsed > 0 && args[parsed-1] == "--" {
			return append(operands, rest...), nil
		}
		operands, args = append(operands, rest[0]), rest[1:]
	}
}

// unknown returns the error for a name that is none of the known ones.
func unknown(what, name string, known []string) error {
	if len(known) == 0 {
		return fmt.Errorf("unknown %s %q", what, name)
	}
	distance := func(k string) int { return editDistance(strings.ToLower(name), k) }
	nearest := slices.MinFunc(known, func(a, b string) int { return distance(a) - distance(b) })
	if d := distance(nearest); d <= 2 && d < len(nearest) {
		return fmt.Errorf("unknown %s %q; did you mean %q?", what, name, nearest)
	}
	return fmt.Errorf("unknown %s %q; choose from %s", what, name, strings.Join(known, ", "))
}

// editDistance counts insertions, deletions, substitutions and swaps of neighbours.
func editDistance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-2][j-2])
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			}
		}
	}
	return d[len(a)][len(b)]
}
