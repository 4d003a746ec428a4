package hooks

import (
	"bytes"
	"errors"
	"fmt"
	"go/ast"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// Two kinds of write are made in assembly, where no hook can go: those of sync/atomic,
// and the clearing of a slice.

var atomicName = regexp.MustCompile(`^(Load|Store|Swap|CompareAndSwap|Add|And|Or)(Int32|Int64|Uint32|Uint64|Uintptr|Pointer)$`)

// replaceAtomics gives the functions of sync/atomic bodies in Go. The runtime has its
// own for those that write pointers.
func (l *library) replaceAtomics(out files) error {
	out[filepath.Join(l.root, "sync", "atomic", "asm.s")] = nil
	return l.functions("sync/atomic", "func ", func(s *source, f *ast.FuncDecl) {
		name := atomicName.FindStringSubmatch(f.Name.Name)
		if name == nil || f.Body != nil {
			return
		}
		op, typ, p := name[1], name[2], append(parameters(f), "0", "0")
		call := fmt.Sprintf("simrt.SimAtomic(simrt.Atomic%s, simunsafe.Pointer(%s), simunsafe.Sizeof(*%[2]s), uint64(%s), uint64(%s))", op, p[0], p[1], p[2])
		switch {
		case typ == "Pointer" && op == "Load":
			s.giveBody(f, "return simrt.SimLoadPointer("+p[0]+")")
		case typ == "Pointer":
		case op == "Store":
			s.giveBody(f, call)
		case op == "CompareAndSwap":
			s.giveBody(f, "return "+call+" != 0")
		default:
			s.giveBody(f, "return "+strings.ToLower(typ)+"("+call+")")
		}
		// The runtime calls these by name.
		if typ == "Uintptr" && !bytes.Contains(s.text, []byte("//go:linknamestd "+f.Name.Name+"\n")) {
			s.inserts[len(s.text)] += "\n//go:linkname " + f.Name.Name + "\n"
		}
	})
}

// wrapClearing puts a Go function in front of the assembly that clear calls.
func (l *library) wrapClearing(out files) error {
	const name = "memclrNoHeapPointers"
	wrapped := false
	err := l.functions("runtime", "func "+name+"(", func(s *source, f *ast.FuncDecl) {
		if f.Name.Name == name && f.Body == nil {
			s.giveBody(f, expand("simClearing($*, $pc); simClearMemory($*)", f))
			wrapped = true
		}
	})
	if err == nil && !wrapped {
		return errors.New("it has no assembly function runtime." + name)
	}
	for _, arch := range architectures {
		path := filepath.Join(l.root, "runtime", "memclr_"+arch+".s")
		text, readErr := os.ReadFile(path)
		out[path], err = bytes.ReplaceAll(text, []byte("·"+name), []byte("·simClearMemory")), errors.Join(err, readErr)
	}
	return err
}

// inGo lists the packages whose assembly reads or writes their callers' memory, and
// that have the same code in Go, which is watched. The arithmetic of public keys stays
// in assembly, since it works on its own copies.
var inGo = []string{
	"crypto/md5", "crypto/sha1", "crypto/internal/fips140/aes", "crypto/internal/fips140/aes/gcm",
	"crypto/internal/fips140/sha256", "crypto/internal/fips140/sha3", "crypto/internal/fips140/sha512",
	"crypto/internal/fips140/subtle", "math/big", "vendor/golang.org/x/crypto/chacha20",
	"vendor/golang.org/x/crypto/chacha20poly1305", "vendor/golang.org/x/crypto/internal/poly1305",
}

var (
	constraint = regexp.MustCompile(`(?m)^//go:build .*`)
	pureTag    = regexp.MustCompile(`\b(purego|math_big_pure_go)\b`)
)

// avoidAssembly builds the packages of inGo as their own tag would. Setting that tag
// would change the user's packages too.
func (l *library) avoidAssembly(out files) error {
	for _, pkg := range inGo {
		dir := filepath.Join(l.root, filepath.FromSlash(pkg))
		entries, err := os.ReadDir(dir)
		if err != nil {
			return err
		}
		for _, entry := range entries {
			path := filepath.Join(dir, entry.Name())
			if ext := filepath.Ext(path); ext != ".go" && ext != ".s" || strings.HasSuffix(path, "_test.go") {
				continue
			}
			text, patched := out[path]
			if !patched {
				if text, err = os.ReadFile(path); err != nil {
					return err
				}
			}
			if line := constraint.Find(text); pureTag.Match(line) {
				out[path] = bytes.Replace(text, line, pureTag.ReplaceAll(line, []byte(tag)), 1)
			}
		}
	}
	return nil
}
