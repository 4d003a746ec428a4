package unseen

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// assembly is a package's assembly, for amd64 or arm64.
type assembly struct {
	texts    map[string]string   // by path
	routines map[string]*routine // functions and macros, by name
}

// A routine is what a function or a macro does, with those that it uses.
type routine struct {
	shares        string // the instruction by which it synchronises or blocks, if any
	loads, stores bool   // through a register
	symbols       []string
	words         []string
	wrapped       bool
}

var (
	comment  = regexp.MustCompile(`(?s)//[^\n]*|/\*.*?\*/`)
	include  = regexp.MustCompile(`(?m)^#include\s+"([^"]+)"`)
	heading  = regexp.MustCompile(`^(?:TEXT\s+(?:[^\s(]*·)?|#define\s+)(\w+)`)
	label    = regexp.MustCompile(`^\w+:`)
	word     = regexp.MustCompile(`\w+`)
	symbol   = regexp.MustCompile(`(?:^|[\s,$])·(\w+)(?:<\w+>)?(?:\+\w+)?\(SB\)`)
	indirect = regexp.MustCompile(`\((?:[A-D]X|[SD]I|BP|R\d+|[a-z]\w*)(?:\*\d)?\)`)
	sharing  = regexp.MustCompile(`^(LOCK|[LSM]FENCE|SYSCALL|INT|HLT|U?MWAIT|SVC|DMB|DSB|WF[EI]|LD(AR|AXR|XR|AXP|XP|ADD|CLR|EOR|OR)\w*|ST(LR|LXR|XR|LXP|XP)\w*|(CAS|SWP)\w+)$`)
	readOnly = regexp.MustCompile(`^(CMP[BWLQ]?|TEST[BWLQ]|BT[WLQ]|PREFETCH\w*|PRFM|I?(MUL|DIV)[BWLQ]|PUSH[WLQ])$`)
	foreign  = regexp.MustCompile(`^[\w∕.]+·\w+`)
)

func readAssembly(dir string, names []string) (*assembly, error) {
	a := &assembly{texts: map[string]string{}, routines: map[string]*routine{}}
	for _, name := range names {
		path := filepath.Join(dir, name)
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		a.texts[path] = string(text)
		for _, header := range include.FindAllStringSubmatch(string(text), -1) {
			if text, err := os.ReadFile(filepath.Join(dir, header[1])); err == nil { // the others are Go's own
				a.parse(header[1], string(text))
			}
		}
		a.parse(name, string(text))
	}
	for _, r := range a.routines {
		a.inherit(r, r, map[*routine]bool{r: true})
	}
	return a, nil
}

func (a *assembly) parse(name, text string) {
	text = comment.ReplaceAllStringFunc(text, func(c string) string { return strings.Repeat("\n", strings.Count(c, "\n")) })
	function, macro := new(routine), (*routine)(nil)
	for i, line := range strings.Split(text, "\n") {
		line, continues := strings.CutSuffix(strings.TrimSpace(line), `\`)
		if head := heading.FindStringSubmatch(line); head != nil {
			if a.routines[head[1]] == nil { // there may be one for each side of an #ifdef
				a.routines[head[1]] = new(routine)
			}
			if line[0] != '#' {
				function = a.routines[head[1]]
				continue
			}
			if macro, line = a.routines[head[1]], line[len(head[0]):]; strings.HasPrefix(line, "(") {
				_, line, _ = strings.Cut(line, ")")
			}
		}
		r := function
		if macro != nil {
			r = macro
		}
		for statement := range strings.SplitSeq(line, ";") {
			r.add(strings.TrimSpace(label.ReplaceAllString(strings.TrimSpace(statement), "")), fmt.Sprint(name, ":", i+1))
		}
		if !continues {
			macro = nil
		}
	}
}

func (r *routine) add(statement, at string) {
	fields := strings.Fields(statement)
	if len(fields) == 0 || fields[0] == "DATA" || fields[0] == "GLOBL" {
		return
	}
	op, operands := fields[0], strings.Join(fields[1:], "")
	r.words = append(r.words, word.FindAllString(statement, -1)...)
	for _, s := range symbol.FindAllStringSubmatch(statement, -1) {
		r.symbols = append(r.symbols, s[1])
	}
	touches := func(text string) bool { return indirect.MatchString(text) || strings.Contains(text, "(SB)") }
	switch jumps := op == "CALL" || op == "JMP" || op == "BL" || op == "B"; {
	case sharing.MatchString(op), strings.HasPrefix(op, "XCHG") && touches(operands),
		jumps && foreign.MatchString(operands) && !strings.HasPrefix(operands, "runtime·memmove"):
		if r.shares == "" {
			r.shares = strings.Join(fields, " ") + " in " + at
		}
	case jumps:
		r.stores = r.stores || foreign.MatchString(operands)
	case strings.HasPrefix(op, "MOVS") && operands == "", strings.HasPrefix(op, "STOS"):
		r.stores = true
	case !strings.HasPrefix(op, "LEA"):
		r.loads = r.loads || indirect.MatchString(statement)
		r.stores = r.stores || !readOnly.MatchString(op) && touches(operands[strings.LastIndexByte(operands, ',')+1:])
	}
}

// inherit adds to r what the routines that from uses do.
func (a *assembly) inherit(r, from *routine, seen map[*routine]bool) {
	for _, name := range from.words {
		if used := a.routines[name]; used != nil && !seen[used] {
			if seen[used] = true; r.shares == "" {
				r.shares = used.shares
			}
			r.loads, r.stores, r.symbols = r.loads || used.loads, r.stores || used.stores, append(r.symbols, used.symbols...)
			a.inherit(r, used, seen)
		}
	}
	slices.Sort(r.symbols)
	r.symbols = slices.Compact(r.symbols)
}

var reference = regexp.MustCompile(`·\w+(?:<\w+>)?\(SB\)`)

// rename gives the functions that have wrappers their new names.
func (a *assembly) rename(overlay map[string][]byte) {
	for path, text := range a.texts {
		var changed []byte
		done := 0
		for _, at := range reference.FindAllStringIndex(text, -1) {
			start := at[0] + len("·")
			own := !strings.HasSuffix(text[:at[0]], "runtime")
			if r := a.routines[word.FindString(text[start:at[1]])]; own && r != nil && r.wrapped {
				changed, done = append(append(changed, text[done:start]...), renamed...), start
			}
		}
		if done > 0 {
			overlay[path] = append(changed, text[done:]...)
		}
	}
}
