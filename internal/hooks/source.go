package hooks

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A source is a file of the standard library, and what to insert in it. No insertion
// holds a newline, so the lines in tracebacks stay true.
type source struct {
	path    string
	text    []byte
	syntax  *ast.File
	inserts map[int]string
	imports map[string]bool
}

// A library reads the files under GOROOT/src as they are asked for.
type library struct {
	root     string
	packages map[string][]*source
}

func (l *library) files(pkg string) ([]*source, error) {
	if files, ok := l.packages[pkg]; ok {
		return files, nil
	}
	dir := filepath.Join(l.root, filepath.FromSlash(pkg))
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if name := entry.Name(); strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") {
			s := &source{path: filepath.Join(dir, name), inserts: map[int]string{}, imports: map[string]bool{}}
			if s.text, err = os.ReadFile(s.path); err != nil {
				return nil, err
			}
			l.packages[pkg] = append(l.packages[pkg], s)
		}
	}
	return l.packages[pkg], nil
}

// functions calls visit for the functions of pkg, in the files whose text has hint.
func (l *library) functions(pkg, hint string, visit func(*source, *ast.FuncDecl)) error {
	files, err := l.files(pkg)
	for _, s := range files {
		if !bytes.Contains(s.text, []byte(hint)) {
			continue
		}
		if s.syntax == nil {
			// A newer Go may have syntax that this parser complains of, such as generic
			// methods. It still finds the functions, and the compiler will judge the rest.
			s.syntax, _ = parser.ParseFile(token.NewFileSet(), s.path, s.text, parser.SkipObjectResolution|parser.ParseComments|parser.AllErrors)
		}
		for _, declaration := range s.syntax.Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok {
				visit(s, f)
			}
		}
	}
	return err
}

// place puts a hook in every declaration of its function: there may be one for each system.
func (l *library) place(h hook) error {
	placed := false
	err := l.functions(h.pkg, " "+h.function[strings.IndexByte(h.function, '.')+1:], func(s *source, f *ast.FuncDecl) {
		if f.Body == nil || nameOf(f) != h.function || h.file != "" && h.file != filepath.Base(s.path) {
			return
		}
		at := f.Body.Lbrace + 1
		if h.after {
			at = f.Body.Rbrace
		}
		s.insert(at, " "+expand(h.code, f)+";")
		placed = true
	})
	if err == nil && !placed {
		return fmt.Errorf("it has no function %s.%s", h.pkg, h.function)
	}
	return err
}

// nameOf returns a function's name, or Type.Method.
func nameOf(f *ast.FuncDecl) string {
	if f.Recv == nil {
		return f.Name.Name
	}
	for receiver := f.Recv.List[0].Type; ; {
		switch r := receiver.(type) {
		case *ast.StarExpr:
			receiver = r.X
		case *ast.IndexExpr:
			receiver = r.X
		case *ast.IndexListExpr:
			receiver = r.X
		case *ast.Ident:
			return r.Name + "." + f.Name.Name
		default:
			return ""
		}
	}
}

func parameters(f *ast.FuncDecl) (names []string) {
	for _, field := range f.Type.Params.List {
		for _, name := range field.Names {
			names = append(names, name.Name)
		}
	}
	return names
}

func expand(code string, f *ast.FuncDecl) string {
	names := parameters(f)
	pairs := []string{"$*", strings.Join(names, ", "), "$pc", "simsys.GetCallerPC()"}
	if f.Recv != nil && len(f.Recv.List[0].Names) == 1 {
		pairs = append(pairs, "$0", f.Recv.List[0].Names[0].Name)
	}
	for i, name := range names {
		pairs = append(pairs, fmt.Sprint("$", i+1), name)
	}
	return strings.NewReplacer(pairs...).Replace(code)
}

// aliases are the names by which inserted code knows other packages.
var aliases = map[string]string{"simrt": "runtime", "simunsafe": "unsafe", "simsys": "internal/runtime/sys"}

func (s *source) offset(p token.Pos) int { return int(p - s.syntax.FileStart) }

func (s *source) insert(p token.Pos, code string) {
	s.inserts[s.offset(p)] += code
	for _, alias := range slices.Sorted(maps.Keys(aliases)) {
		if strings.Contains(code, alias+".") && !s.imports[alias] {
			s.imports[alias] = true
			s.inserts[s.offset(s.syntax.Name.End())] += fmt.Sprintf("; import %s %q", alias, aliases[alias])
		}
	}
}

// giveBody turns the declaration of an assembly function into a Go function.
func (s *source) giveBody(f *ast.FuncDecl, code string) {
	s.insert(f.End(), " { "+code+" }")
	if f.Doc != nil {
		// A body forbids the one pragma, and callers in the runtime need the other.
		doc := s.text[s.offset(f.Doc.Pos()):s.offset(f.Doc.End())]
		copy(doc, bytes.ReplaceAll(doc, []byte("//go:noescape"), []byte("//go:nosplit ")))
	}
}

func (s *source) patched() []byte {
	var out []byte
	done := 0
	for _, at := range slices.Sorted(maps.Keys(s.inserts)) {
		out, done = append(append(out, s.text[done:at]...), s.inserts[at]...), at
	}
	return append(out, s.text[done:]...)
}
