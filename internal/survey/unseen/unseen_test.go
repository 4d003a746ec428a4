package unseen

import (
	"os"
	"path/filepath"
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

func write(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}
