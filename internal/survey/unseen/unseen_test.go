package unseen

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestWhatAssemblyDoes(t *testing.T) {
	for code, want := range map[string]string{
		"MOVQ a+0(FP), AX; MOVQ AX, ret+8(FP) // LOCK": "",
		"CPUID; XCHGQ AX, BX; LEAQ 8(AX), BX":          "",
		"CMPQ AX, (BX); VMOVDQU 32(SI)(CX*8), Y0":      "loads",
		"LDP.P 16(R1), (R2, R3)":                       "loads",
		"STP (R2, R3), 16(R1)":                         "stores",
		"VST1 [V0.B16, V1.B16], (R0)":                  "stores",
		"REP; MOVSB":                                   "stores",
		"CALL runtime·memmove(SB)":                     "stores",
		"MOVQ AX, ·flag(SB)":                           "stores",
		"again: XCHGL AX, (BX)":                        "shares",
		"LDADDALD R1, (R0), R2":                        "shares",
		"SYSCALL":                                      "shares",
		"JMP sync∕atomic·AddInt64(SB)":                 "shares",
		"CALL ·g(SB)\nTEXT ·g(SB), $0\nMFENCE":         "shares",
		"RET\nTEXT ·g(SB), $0\nMFENCE":                 "",
	} {
		dir := write(t, map[string]string{"f.s": "TEXT ·f(SB), $0\r\n" + code})
		a, err := readAssembly(dir, []string{"f.s"})
		if err != nil {
			t.Fatal(err)
		}
		got := ""
		switch r := a.routines["f"]; {
		case r.shares != "":
			got = "shares"
		case r.stores:
			got = "stores"
		case r.loads:
			got = "loads"
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", code, got, want)
		}
	}
}

func TestModuleCacheIsOnlyRead(t *testing.T) {
	dir := write(t, map[string]string{
		"p.s": "TEXT ·hash(SB), $0\nMOVQ (AX), AX\nTEXT ·swap(SB), $0\nXCHGQ AX, (BX)\n",
		"p.go": `package p
func hash(*int)
func swap(*int)
//go:norace

func (q *queue[T]) peek() {}
//go:linkname memhash runtime.memhash
func memhash()
//go:linkname acquire runtime.semacquire
func acquire()
`})
	overlay := map[string][]byte{}
	found, err := Package{ImportPath: "example.com/p.v2", Dir: dir, GoFiles: []string{"p.go"}, SFiles: []string{"p.s"}, Fixed: true}.Scan(overlay)
	var symbols []string
	for _, f := range found {
		symbols = append(symbols, f.Symbol)
	}
	if want := []string{"example.com/p%2ev2.swap", "example.com/p%2ev2.(*queue[...]).peek", ""}; err != nil || len(overlay) > 0 || !slices.Equal(symbols, want) {
		t.Fatalf("got %q, %d new texts, %v; want %q", symbols, len(overlay), err, want)
	}
	if !strings.Contains(found[0].Reason, "p.go:3\nXCHGQ AX, (BX) in p.s:4") {
		t.Errorf("the reason is %q", found[0].Reason)
	}
	for binary, want := range map[string]bool{"example.com/p%2ev2.swap\x00": true, "example.com/p%2ev2.swapAll\x00": false} {
		if found[0].In([]byte(binary)) != want {
			t.Errorf("in %q: want %v", binary, want)
		}
	}
	if !found[1].In([]byte("example.com/p%2ev2.(*queue[go.shape.int]).peek\x00")) {
		t.Error("an instance of a generic method is not found")
	}
}

func write(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}
