package syntax

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"
)

const clean = `C MP
(* Une donnée, then a flag. *)
{ x = 1; }

P0 (int* x, atomic_int* y) {
  *x = 2; // plain
  if (*x) atomic_store(y, 1);
}

exists (x=2)
`

func utf16Bytes(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func utf32Bytes(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, r := range text {
		data = order.AppendUint32(data, uint32(r))
	}
	return string(data)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want, err := Parse([]byte(clean))
	if err != nil {
		t.Fatal(err)
	}
	replace := func(old, new string) string { return strings.ReplaceAll(clean, old, new) }
	windows := replace("\n", "\r\n")
	for name, text := range map[string]string{
		"CRLF":               windows,
		"CR":                 replace("\n", "\r"),
		"mark":               "\ufeff" + clean,
		"mark and Latin-1":   "\ufeff" + replace("é", "\xe9"),
		"Latin-1":            replace("é", "\xe9\x85\x81"),
		"UTF-16LE":           utf16Bytes("\ufeff"+windows, binary.LittleEndian),
		"UTF-16BE":           utf16Bytes("\ufeff"+clean, binary.BigEndian),
		"UTF-16LE, no mark":  utf16Bytes(clean, binary.LittleEndian),
		"UTF-16BE, no mark":  utf16Bytes(clean, binary.BigEndian),
		"UTF-32LE":           utf32Bytes("\ufeff"+clean, binary.LittleEndian),
		"UTF-32BE":           utf32Bytes("\ufeff"+clean, binary.BigEndian),
		"tabs":               replace(" ", "\t"),
		"no-break spaces":    replace(" ", "\u00a0"),
		"blank lines":        "\n \n" + replace("\n", " \n\n"),
		"no final newline":   strings.TrimSpace(clean),
		"DOS end of file":    windows + "\x1a",
		"comment first":      "(* a (* nested *) one, with if (*x) *)\n// two\n" + clean,
		"comment last":       clean + "(* done *) // really",
		"comments in code":   replace("// plain", "(* plain *) /* and (*x) */ (*terse*)"),
		"comment in a line":  replace("*x = 2", "*x = (* two (2) *) 2"),
		"words after a name": replace("C MP", `C MP.litmus (mp) "a { b"`),
		"prose":              replace("C MP\n", "C MP\nP0 writes, 数据 first.\n"),
		"generator's header": replace("C MP\n", "C MP\n\"Rfe Fre\"\nCycle=Rfe {Fre}\nPrefetch=0:x=F\n"),
	} {
		got, err := Parse([]byte(text))
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got.Name != want.Name || got.Digest != want.Digest {
			t.Errorf("%s: read as a different test, %q", name, got.Name)
		}
	}
	if other, err := Parse([]byte(replace("= 2", "= 3"))); err != nil || other.Digest == want.Digest {
		t.Errorf("a different program has the same digest (%v)", err)
	}
}

func wantError(t *testing.T, text, want string) {
	t.Helper()
	if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s, for\n%.300s", err, want, text)
	}
}

func TestErrorsSayWhereAndWhat(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{clean, "", `1:1: expected "C" and the test's name, found the end of the file`},
		{clean, "\x7fELF\x02", `1:1: expected "C" and the test's name, found "\x7f"`},
		{"C MP", "C", `1:2: expected a space and the test's name`},
		{"flag. *)", "flag.", `2:1: expected "*)" to close this comment`},
		{"// plain", "/* plain", `6:11: expected "*/"`},
		{"{ x = 1; }", "", `5:1: expected "{" to open the initial state, found "P0"`},
		{"x = 1;", "x = 1 y = 2", `3:9: expected ";" or "}", found "y"`},
		{"x = 1;", "x = 1; x = 2", `3:10: "x" has two initial values`},
		{"x = 1;", "x = 4294967296", `3:7: expected an integer that fits in 32 bits`},
		{"x = 1;", "3:r = 1", `3:5: there is no thread P3`},
		{"P0", "P1", `5:1: expected thread P0, found "P1"`},
		{"exists", "P0 () {} exists", `10:1: expected thread P1, found "P0"`},
		{"int* x,", "int x,", `5:9: expected "*", found "x"`},
		{"= 2;", "= 2", `7:3: expected ";", found "if"`},
		{"= 2;", "= /* é */ ;", `6:16: expected an expression, found ";"`},
		{"*x = 2", "*z = 2", `6:4: expected a location among the parameters of P0, found "z"`},
		{"*x = 2", "x = 2", `6:3: expected "*" before "x"`},
		{"*x = 2", "itn r = 2", `6:3: expected a statement or a type such as "int", found "itn"`},
		{"*x = 2", "atomic_load(x) = 2", `6:3: expected a register or "*location" to assign to`},
		{"atomic_store(", "atomic_stor(", `7:11: expected a C11 atomic function`},
		{"store(y, 1)", "store_explicit(y, 1)", `7:37: expected ",", found ")"`},
		{"store(y, 1)", "store_explicit(y, 1, relaxed)", `7:39: expected memory_order_relaxed`},
		{"1);\n}", "1);", `9:1: expected a statement or "}", found "exists"`},
		{"exists", "exist", `10:1: expected a thread, "locations", "filter", "exists"`},
		{"(x=2)", "(1:r=2)", `10:9: expected a thread number below 1, found "1"`},
		{"(x=2)", "(x=2 && x=1)", `10:13: expected "/\", "\/" or ")", found "&&"`},
		{"(x=2)", "(x=2) exists (x=1)", `10:14: expected "/\", "\/" or the end of the file`},
	} {
		text := strings.Replace(clean, c.old, c.new, 1)
		wantError(t, text, c.want)
		wantError(t, utf16Bytes("\ufeff"+strings.ReplaceAll(text, "\n", "\r\n"), binary.LittleEndian), c.want)
	}
}

func TestUnsupportedIsNamed(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"C MP", "AArch64 MP", "1:1: the AArch64 dialect is unsupported"},
		{"C MP", "X86 MP", "the X86 dialect is unsupported"},
		{"C MP", "X86_64 MP", "the X86_64 dialect is unsupported"},
		{"*x = 2", "WRITE_ONCE(*x, 2)", `6:3: "WRITE_ONCE" belongs to the Linux kernel dialect, which is unsupported`},
		{"*x = 2", "int r = smp_load_acquire(x)", "Linux kernel dialect"},
		{"*x = 2", "int *r = READ_ONCE(*x)", "Linux kernel dialect"},
		{"int* x,", "spinlock_t *x,", "Linux kernel dialect"},
		{"x = 1;", "atomic_t x = ATOMIC_INIT(1);", "Linux kernel dialect"},
		{"*x = 2;", "while (*x) {}", "loops are unsupported"},
		{"*x = 2", "x[1] = 2", "arrays are unsupported"},
		{"x = 1;", "x = y;", "pointer values are unsupported"},
		{"*x = 2", "atomic_compare_exchange_weak(y, x, 1)", "weak compare-exchange is unsupported"},
		{"*x = 2", "atomic_load_explicit(y, memory_order_consume)", "memory_order_consume is unsupported"},
	} {
		wantError(t, strings.Replace(clean, c.old, c.new, 1), c.want)
	}
}

func TestLimits(t *testing.T) {
	repeat := func(format string, n int) string {
		var text strings.Builder
		for i := range n {
			fmt.Fprintf(&text, format, i)
		}
		return text.String()
	}
	for want, build := range map[string]func(excess int) string{
		"256 threads":    func(n int) string { return "C t {} " + repeat("P%d () {}", MaxThreads+n) },
		"1024 locations": func(n int) string { return "C t {" + repeat("x%d;", MaxLocations+n) + "} P0 () {}" },
		"4096 memory":    func(n int) string { return "C t {} P0 (int* x) {" + repeat("*x=%d;", MaxAccesses+n) + "}" },
		"1048576 bytes":  func(n int) string { return clean + strings.Repeat(" ", MaxBytes-len(clean)+n) },
	} {
		if _, err := Parse([]byte(build(0))); err != nil {
			t.Errorf("at the limit of %s: %v", want, err)
		}
		wantError(t, build(1), "limit of "+want)
	}

	const code, condition = "C t {} P0 (int* x) { ", "C t {} P0 () {} exists "
	for _, c := range [][2]string{
		{code, "{"}, {code, "if (1) "}, {code, "if (1) ; else "}, {code, "("}, {code + "r = ", "!"}, {code + "r = ", "1 + "},
		{code, "atomic_exchange(x, "}, {condition, "("}, {condition, "~"}, {condition, "true => "},
	} {
		wantError(t, c[0]+strings.Repeat(c[1], 50_000), "limit of 200 levels")
	}
}
