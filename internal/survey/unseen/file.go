package unseen

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

const (
	noRace   = "//go:norace"
	linkName = "//go:linkname"

	sharingAssembly = "assembly that synchronises or blocks"
	hidingLink      = "a go:linkname that hides memory accesses"

	// renamed is put before the name of a function that gets a wrapper.
	renamed = "viewfrontUnseen_"
	// helper is the name under which a wrapper knows package syscall, to which the hooks add its helpers.
	helper = "viewfrontHelper"
)

// unhooked matches the functions of the runtime that synchronise or copy, and that no hook covers.
var unhooked = regexp.MustCompile(`^(internal/runtime/atomic\.|runtime\.(sem(acquire|release)1?|(un)?lock2?|note\w+|futex\w*|goready|ready|` +
	`mcall|systemstack|(asm)?cgocall|atomicstorep|(stop|start)TheWorld\w*|memmove|memequal\w*|typedmemmove|typedmemclr)$)`)

// A file is a Go file, and the edits to it. None adds a line.
type file struct {
	path      string
	text      []byte
	positions *token.FileSet
	syntax    *ast.File
	edits     []edit
	imports   bool
}

type edit struct {
	from, to token.Pos
	text     string
}

func (f *file) edited() (text []byte) {
	slices.SortStableFunc(f.edits, func(a, b edit) int { return cmp.Compare(a.from, b.from) })
	done := 0
	for _, e := range f.edits {
		text = append(append(text, f.text[done:e.from-f.syntax.FileStart]...), e.text...)
		done = int(e.to - f.syntax.FileStart)
	}
	return append(text, f.text[done:]...)
}

func (f *file) functions() (functions []*ast.FuncDecl) {
	for _, declaration := range f.syntax.Decls {
		if d, ok := declaration.(*ast.FuncDecl); ok {
			functions = append(functions, d)
		}
	}
	return functions
}

// pragmasBefore returns a pragma's lines between a function and the declaration before it.
func (f *file) pragmasBefore(d *ast.FuncDecl, pragma string) (lines []*ast.Comment) {
	from := f.syntax.Name.End()
	if i := slices.Index(f.syntax.Decls, ast.Decl(d)); i > 0 {
		from = f.syntax.Decls[i-1].End()
	}
	for _, group := range f.syntax.Comments {
		for _, c := range group.List {
			if from <= c.Pos() && c.Pos() < d.Pos() && strings.Fields(c.Text)[0] == pragma {
				lines = append(lines, c)
			}
		}
	}
	return lines
}

// A link gives a function the body of another package's.
type link struct {
	line   *ast.Comment
	target string
}

func (f *file) linkOf(d *ast.FuncDecl) *link {
	if d.Body != nil {
		return nil
	}
	for _, group := range f.syntax.Comments {
		for _, c := range group.List {
			if words := strings.Fields(c.Text); len(words) >= 3 && words[0] == linkName && words[1] == d.Name.Name {
				return &link{c, words[2]}
			}
		}
	}
	return nil
}

func (f *file) mend(code *assembly, variables []string) {
	for _, d := range f.functions() {
		for _, line := range f.pragmasBefore(d, noRace) {
			f.edits = append(f.edits, edit{line.Pos(), line.Pos() + token.Pos(len(noRace)), "//"})
		}
		if d.Body != nil || d.Recv != nil {
			continue
		}
		switch r, link := code.routines[d.Name.Name], f.linkOf(d); {
		case r != nil && r.shares != "":
			r.wrapped = true
			f.wrap(d, func([]string) string { return refusal(sharingAssembly, r.shares) })
		case r != nil && ((r.loads || r.stores) && d.Type.Params.NumFields() > 0 || len(r.symbols) > 0):
			r.wrapped = true
			f.wrap(d, func(arguments []string) string { return watch(d, r, arguments, variables) })
		case link != nil && unhooked.MatchString(link.target):
			name := link.line.Pos() + token.Pos(len(linkName)+strings.Index(link.line.Text[len(linkName):], d.Name.Name))
			f.edits = append(f.edits, edit{name, name, renamed})
			f.wrap(d, func([]string) string { return refusal(hidingLink, link.target) })
		}
	}
}

func refusal(cause, detail string) string {
	return fmt.Sprintf("%s.SimUnseen(%q, %q)", helper, cause, detail)
}

// watch returns the code that has the simulator see what a routine does to its arguments and to variables.
func watch(d *ast.FuncDecl, r *routine, arguments, variables []string) string {
	takesAddress := slices.ContainsFunc(d.Type.Params.List, func(p *ast.Field) bool { return types.ExprString(p.Type) == "uintptr" })
	if r.stores && takesAddress && len(arguments) > 0 && !slices.ContainsFunc(d.Type.Params.List, isPointerOrSlice) {
		return refusal("assembly that writes through a pointer of unknown reach", "")
	}
	values := append([]string{fmt.Sprint(r.stores)}, arguments...)
	values = append(values, untypedReads(d, arguments)...)
	for _, symbol := range r.symbols {
		if _, ok := slices.BinarySearch(variables, symbol); ok {
			values = append(values, "&"+symbol)
		}
	}
	return fmt.Sprintf("defer %s.SimWatch(%s).Done()", helper, strings.Join(values, ", "))
}

var (
	lengthName = regexp.MustCompile(`(?i)^(n|count|\w*(len|length|size))$`)
	lengthType = regexp.MustCompile(`^u?int(32|64|ptr)?$`)
)

// untypedReads returns what a routine surely reads at each unsafe.Pointer: as many bytes
// as a length that follows it says, or else one.
func untypedReads(d *ast.FuncDecl, arguments []string) (reads []string) {
	var names, kinds []string
	for _, field := range d.Type.Params.List {
		for _, name := range field.Names {
			names, kinds = append(names, name.Name), append(kinds, types.ExprString(field.Type))
		}
	}
	for i, kind := range kinds {
		if kind != "unsafe.Pointer" {
			continue
		}
		length := "1"
		for j := len(names) - 1; j > i; j-- {
			if lengthName.MatchString(names[j]) && lengthType.MatchString(kinds[j]) {
				length = "uintptr(" + arguments[j] + ")"
			}
		}
		reads = append(reads, fmt.Sprintf("%s.SimBytes(%s, %s)", helper, arguments[i], length))
	}
	return reads
}

func isPointerOrSlice(p *ast.Field) bool {
	text := types.ExprString(p.Type)
	return strings.HasPrefix(text, "*") || strings.HasPrefix(text, "[]")
}

// wrap renames a function that has no body, and declares one that runs some code and then calls it.
func (f *file) wrap(d *ast.FuncDecl, code func(arguments []string) string) {
	var parameters, arguments, results []string
	spread, returns := "", ""
	for _, field := range d.Type.Params.List {
		for range max(1, len(field.Names)) {
			name := fmt.Sprint(renamed, len(arguments))
			arguments, parameters = append(arguments, name), append(parameters, name+" "+types.ExprString(field.Type))
		}
		if _, ok := field.Type.(*ast.Ellipsis); ok {
			spread = "..."
		}
	}
	if d.Type.Results != nil {
		for _, field := range d.Type.Results.List {
			results, returns = append(results, slices.Repeat([]string{types.ExprString(field.Type)}, max(1, len(field.Names)))...), "return "
		}
	}
	wrapper := fmt.Sprintf("; func %s(%s) (%s) { %s; %s%s%[1]s(%[7]s%s) }", d.Name, strings.Join(parameters, ", "), strings.Join(results, ", "),
		code(arguments), returns, renamed, strings.Join(arguments, ", "), spread)
	f.edits = append(f.edits, edit{d.Name.Pos(), d.Name.Pos(), renamed}, edit{d.End(), d.End(), wrapper})
	if end := f.syntax.Name.End(); !f.imports {
		f.imports, f.edits = true, append(f.edits, edit{end, end, fmt.Sprintf("; import %s %q", helper, "syscall")})
	}
}
