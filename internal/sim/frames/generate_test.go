//go:build amd64 || arm64

package frames

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
)

// grammar makes loops whose whole state is in the stack. A capital letter after $
// is expanded: Statement, Expression, Condition, Variable and Konstant.
var grammar = map[string][]string{
	"$V": {"a", "a", "a", "a", "b", "pr.x", "arr[1]", "rec.n", "result"},
	"$K": {"0", "1", "1", "2", "3", "4", "5", "7", "8", "12", "16", "20"},
	"$E": {
		"$V", "$V", "$V", "$V", "$K", "($E + $E)", "($V - $E)", "($V * $K)", "($V & $K)", "($V | $E)", "($V ^ $E)",
		"($V >> $K)", "($V << ($V & 7))", "($V % 3)", "($V / ($V | 1))", "min($V, $K)", "max($V, $E)", "-($V)",
		"int(u8)", "int(i32)", "int(u16)", "int(int8($V))", "int(f)", "int(rec.f)", "int(rec.small)", "arr[uint($V)%3]",
		"int(rec.rest[$V&1])", "*ptr", "get(&$V)", "same($E)", "indirect($E)", "len(text)", "len(list)", "list[0]",
		"int(bytes[$V&7])", "sum($E, $E)", "generic($V, $E)", "bits.OnesCount(uint($V))", "bits.Len(uint($V))",
		"last(0, 0, 0, 0, 0, 0, 0, 0, 0, $E, 0, 0, 0, 0, 0, 0, 0, $E)", "int(real(z))", "big[$V&63]", "pr.y", "boolToInt(flag)",
		"int(bits.RotateLeft32(uint32($V), $V))", "int(bits.ReverseBytes16(uint16($V)))", "bits.TrailingZeros(uint($V))", "carry($V, $V)",
		"($V &^ $V)", "($V &^ (1 << ($V & 7)))", "int(uint32($V) / 3)", "int(uint8($V) % uint8($V|1))", "($V >> ($V & 3))", "int(int16($V) * 9)", "table[1]", "input()",
	},
	"$C": {
		"$V < $K", "$V > $K", "$V == $K", "$V >= $K", "$V != $K", "uint($V) <= $K", "$V&3 == 0", "$V&4 != 0", "$V < $E",
		"$V-9 > $K", "$V%5 == 0", "flag", "!flag", "f > $K", "u8 > $K", "i32 < $K", "($C && $C)", "($C || $C)",
		"input() > $K", "input() != 0", "(pr == pair{$K, $K})", "(arr == [3]int{})", "text == \"ef\"",
	},
	"$S": {
		"$V++", "$V++", "$V++", "$V++", "$V--", "$V += $K", "$V = $E", "$V = $E", "$V = $K", "a, b = b, a",
		"if $C { $S }", "if $C { $S }", "if $C { $S }", "if $C { $S; $S } else { $S }", "if $C { emit($E) }",
		"if $C { emit($K) }", "if $C { emit($K) } else { pause() }", "if $C { pause() } else { pauseFor($E) }",
		"if $C { $V++ }", "if $V > $K { $V = $K }", "if $V < $K { $S } else { pause() }", "if $C { $V = $K; pause() }", "if $C { $V = $E } else { $V = $E }", "pauseFor($E)",
		"for range $V & 3 { $S }", "for input() == 0 { $S }", "for i := 0; i < 2; i++ { $V += i; $S }",
		"switch $V { case 0: $S; case 1: $S; case 2: pause(); case 3: $S; case 4: emit(4); case 5: case 6: b++; case 7: a = 1; case 9: $S }",
		"u8++", "u8 = uint8($E)", "i32 += int32($V)", "u16 = u16<<1 | 1", "f += 0.5", "f = scale(f, $E)", "rec.f++", "z += 1",
		"flag = !flag", "flag = $C", "arr[uint($V)%3]++", "arr = rotate(arr, $E)", "arr = indirectRotate(arr, $K)",
		"bytes[$V&7]++", "copy(bytes[1:], bytes[:])", "rec.small++", "rec.rest[$V&1]++", "rec = record{next: rec.next, n: $E}",
		"follow(&rec)", "*ptr++", "ptr = &$V", "add(&$V, $E)", "pollInto(&$V)", "arr, $V = pollWith(arr, f, $E)",
		"arr, $V = indirectPoll(arr, f, $E)", "pr.backOff()", "$V = stepper(&pr).step($K)", "pr = pair{pr.y, $E}",
		"if len(text) > 0 { text = text[1:] }", "if len(list) < 4 { list = append(list, $E) }", "list[0]++", "list = list[:1]",
		"table[1]++", "call(func() { $S })", "func() { $S }()", "func() { defer func() { $S }(); $S }()",
		"func() { defer func() { recover() }(); $S; if $C { panic(0) }; $S }()",
		"func() { defer func() { recover() }(); $V = 1; _ = arr[$V&7]; $V++ }()", "for range twice { $S }",
		"big[$V&63]++", "emit(big[$K])", "big = [64]int{1: $E}",
	},
}

var (
	symbol = regexp.MustCompile(`\$[A-Z]`)
	// A program that used all of these would seldom read what it had written.
	subjects = strings.Fields("result u8 u16 i32 f flag arr bytes rec ptr pr text list table z big")
	subject  = regexp.MustCompile(`\b(` + strings.Join(subjects, "|") + `)\b`)
)

// rulesAbout returns the rules that name no other subjects. It adds $U and $R, for
// a statement that updates the chosen one and an expression that reads it.
func rulesAbout(chosen string) map[string][]string {
	rules := map[string][]string{}
	for name, all := range grammar {
		for _, rule := range all {
			named := subject.FindAllString(rule, -1)
			if slices.ContainsFunc(named, func(s string) bool { return s != chosen }) {
				continue
			}
			rules[name] = append(rules[name], rule)
			if special := map[string]string{"$S": "$U", "$E": "$R", "$V": "$R"}[name]; len(named) > 0 {
				rules[special] = append(rules[special], rule)
			}
		}
	}
	rules["$U"] = append(rules["$U"], "$V++")
	rules["$R"] = append(rules["$R"], "$V")
	return rules
}

func expand(text string, rules map[string][]string, random *rand.Rand, depth int) string {
	return symbol.ReplaceAllStringFunc(text, func(name string) string {
		choices := rules[name]
		if depth > 3 && strings.Contains("$S$E$C", name) {
			choices = grammar[name][:4]
		}
		return expand(choices[random.IntN(len(choices))], rules, random, depth+1)
	})
}

const programText = `
//go:noinline
func body%[1]d(a int, arr [3]int, f float64) (result int, extra [2]int) {
	var b, spare int
	var (u8 uint8; u16 uint16; i32 int32; flag bool; pr pair; z complex128; bytes [8]byte; big [64]int; store [4]int)
	ptr, rec, text, list := &spare, record{next: &spare}, "abcdef", store[:1]
	%[2]s
	_, _, _, _, _, _, _, _, _, _, _, _, _ = b, u8, u16, i32, flag, pr, z, bytes, big, ptr, rec, text, list
	%[3]s
	for %[4]s { %[5]s }
	%[6]s
	return
}

func init() {
	programs = append(programs, func() {
		result, extra := body%[1]d(0, [3]int{}, 0)
		emit(result + extra[1])
	})
}
`

func generate(seed uint64, count int) string {
	var out strings.Builder
	out.WriteString("package main\n\nimport \"math/bits\"\n\nvar _ = bits.Len\n")
	for p := range count {
		random := rand.New(rand.NewPCG(seed, uint64(p)))
		pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
		rules := rulesAbout(pick(subjects...))
		text := fmt.Sprintf(programText, p, "$table",
			pick("", "", "", "", "$S", "defer func() { emit($R) }()", "if input() > 3 { defer emit($V) }"),
			pick("input() < 14", "; input() < 14; a++"),
			pick("$U", "$U; $S", "$S; $U; $S", "a++; $S; $S", "if $C { $U }; b++", "a++; if a > $K { $U }")+"; "+
				pick("", "$S", "if $R > $K { emit(2) }", "if $C { emit(2) }", "emit($R)", "if $R == $K { break }"),
			pick("", "emit($R)", "if $C { emit(1) }", "extra[1] = $R", "result = $R", "$S; emit($E)"))
		text = expand(text, rules, random, 0)
		table := ""
		if strings.Contains(text, "table[") {
			table = "table := map[int]int{}"
		}
		out.WriteString(strings.Replace(text, "$table", table, 1))
	}
	return out.String()
}
