package syntax

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// otherDialects are the first words of litmus files that are not C.
var otherDialects = []string{
	"AARCH64", "ARM", "ASL", "BELL", "BPF", "CPP", "GPU_PTX", "JAVA", "LISA", "MIPS",
	"OPENCL", "PPC", "PTX", "RISCV", "VULKAN", "X86", "X86_64",
}

type parser struct {
	scanner
	test      Test
	locations map[string]int
	registers [MaxThreads]map[string]int
	depth     int
	accesses  int

	// Of the thread being read.
	thread     int
	parameters map[string]int
}

// Parse reads a test from the bytes of a file, in any common encoding. A fault
// in the text is an *Error.
func Parse(data []byte) (test *Test, err error) {
	if len(data) > MaxBytes {
		return nil, fmt.Errorf("the file is larger than the limit of %d bytes", MaxBytes)
	}
	text, err := decode(data)
	if err != nil {
		return nil, err
	}
	defer func() {
		switch fault := recover().(type) {
		case nil:
		case *Error:
			test, err = nil, explain(fault, text)
		default:
			panic(fault)
		}
	}()
	p := &parser{scanner: newScanner(text), locations: map[string]int{}}
	p.title()
	p.description()
	presets := p.initialState()
	p.threads(presets)
	p.finalClauses()
	p.digest.Sum(p.test.Digest[:0])
	return &p.test, nil
}

// title reads the first line: "C", the name, and words that mean nothing.
func (p *parser) title() {
	p.next()
	if dialect := p.token; slices.Contains(otherDialects, strings.ToUpper(dialect.text)) {
		fail(dialect.at, "the %s dialect is unsupported: only C litmus tests can be run", dialect.text)
	}
	if p.token.text != "C" {
		p.expected(`"C" and the test's name`)
	}
	gap := p.takeWhile(func(r rune) bool { return r != '\n' && isBlank(r) })
	name := p.takeWhile(func(r rune) bool { return unicode.IsGraphic(r) && !isBlank(r) && r != '{' })
	if gap == "" || name == "" {
		fail(p.at, `expected a space and the test's name after "C"`)
	}
	p.test.Name = strings.TrimSuffix(name, ".litmus")
}

// description skips to the initial state, over prose, quoted text and the
// Key=value lines that generators write.
func (p *parser) description() {
	titleLine := p.at.Line
	for p.skipBlanks(); p.rest != "" && p.rest[0] != '{'; p.skipBlanks() {
		switch {
		case p.rest[0] == '"':
			length := strings.IndexByte(p.rest[1:], '"')
			if length < 0 {
				fail(p.at, "expected a quotation mark to close this text")
			}
			p.take(length + 2)
		case p.at.Line > titleLine && startsWithKey(p.rest):
			p.takeLine()
		case strings.HasPrefix(p.rest, "P0") && strings.HasPrefix(strings.TrimLeft(p.rest[2:], " \t"), "("):
			p.next() // the initial state is missing
			return
		default:
			p.takeWhile(func(r rune) bool { return !isBlank(r) && r != '{' })
		}
	}
	p.next()
}

func startsWithKey(text string) bool {
	afterKey := strings.TrimLeftFunc(text, func(r rune) bool { return isWordPart(r) || r == '-' || r == '.' })
	return afterKey != text && strings.HasPrefix(strings.TrimLeft(afterKey, " \t"), "=")
}

// preset is a register's initial value, kept until its thread is known.
type preset struct {
	name  token
	value int32
}

func (p *parser) initialState() map[int][]preset {
	presets := map[int][]preset{}
	if !p.accept("{") {
		p.expected(`"{" to open the initial state`)
	}
	given := map[int]bool{}
	for !p.accept("}") {
		if p.accept(";") {
			continue
		}
		p.typeWords()
		p.refusePointer()
		if p.token.kind == number {
			thread := p.threadPrefix(MaxThreads)
			presets[thread] = append(presets[thread], preset{p.name("a register"), p.initialValue()})
		} else {
			name := p.locationName(`a location or "}"`)
			location := p.location(name)
			explicit := p.token.text == "="
			value := p.initialValue()
			if initial := &p.test.Locations[location].Initial; !given[location] {
				given[location], *initial = explicit, value
			} else if explicit && value != *initial {
				fail(name.at, "%s has two initial values", name)
			}
		}
		if p.token.text != "}" && !p.accept(";") {
			p.expected(`";" or "}"`)
		}
	}
	return presets
}

func (p *parser) initialValue() int32 {
	p.refuseArray()
	if !p.accept("=") {
		return 0
	}
	if p.accept("ATOMIC_VAR_INIT") {
		p.expect("(")
		value := p.integer()
		p.expect(")")
		return value
	}
	p.refuseLinux()
	if p.token.kind == word || p.token.text == "&" {
		p.expected("an integer (pointer values are unsupported)")
	}
	return p.integer()
}

// locationName reads "x" or "[x]".
func (p *parser) locationName(what string) token {
	if !p.accept("[") {
		return p.name(what)
	}
	name := p.name("a location")
	p.expect("]")
	return name
}

// location returns the index of a location, which it adds when new.
func (p *parser) location(name token) int {
	index := intern(p.locations, &p.test.Locations, name.text)
	if index >= MaxLocations {
		fail(name.at, "more than the limit of %d locations", MaxLocations)
	}
	return index
}

// register returns the index of a thread's register, which it adds when new.
func (p *parser) register(thread int, name token) int {
	return intern(p.registers[thread], &p.test.Threads[thread].Registers, name.text)
}

// warnUnknown notes a name that herd7 takes for 0, though it may be mistyped.
func (p *parser) warnUnknown(name token, lack string) {
	const enough = 20
	if len(p.test.Warnings) < enough {
		p.test.Warnings = append(p.test.Warnings, &Error{name.at, fmt.Sprintf("warning: %s %s, so it is 0", lack, name)})
	}
}

func intern(indexes map[string]int, variables *[]Variable, name string) int {
	index, known := indexes[name]
	if !known {
		index = len(*variables)
		indexes[name] = index
		*variables = append(*variables, Variable{Name: name})
	}
	return index
}

func (p *parser) threads(presets map[int][]preset) {
	for p.thread = 0; ; p.thread++ {
		p.accept("void")
		want := "P" + strconv.Itoa(p.thread)
		if p.token.text != want {
			if _, err := strconv.Atoi(strings.TrimPrefix(p.token.text, "P")); err == nil || p.thread == 0 {
				p.expected("thread " + want)
			}
			break
		}
		if p.thread == MaxThreads {
			fail(p.token.at, "more than the limit of %d threads", MaxThreads)
		}
		p.next()
		p.test.Threads = append(p.test.Threads, Thread{})
		p.registers[p.thread] = map[string]int{}
		for _, preset := range presets[p.thread] {
			register := p.register(p.thread, preset.name)
			p.test.Threads[p.thread].Registers[register].Initial = preset.value
		}
		p.parameterList()
		if p.token.text != "{" {
			p.expected(`"{"`)
		}
		p.inCode = true
		p.next()
		body := p.statementsUntilBrace()
		p.test.Threads[p.thread].Body = body
		p.inCode = false
		p.next()
	}
	for thread := p.thread; thread < MaxThreads; thread++ {
		if stray := presets[thread]; stray != nil {
			fail(stray[0].name.at, "there is no thread P%d", thread)
		}
	}
}

func (p *parser) parameterList() {
	p.parameters = map[string]int{}
	p.expect("(")
	p.accept("void")
	for first := true; !p.accept(")"); first = false {
		if !first && !p.accept(",") {
			p.expected(`"," or ")"`)
		}
		if !p.typeWords() {
			p.expected(`a parameter such as "atomic_int* x"`)
		}
		p.expect("*")
		p.typeWords()
		p.refusePointer()
		name := p.name("a parameter's name")
		p.parameters[name.text] = p.location(name)
	}
}

// typeWords skips a type, and reports whether there was one. The access
// decides atomicity and every value is an int, so types carry no meaning.
func (p *parser) typeWords() (found bool) {
	for {
		p.refuseLinux()
		switch p.token.text {
		case "_Atomic":
			if p.next(); p.accept("(") {
				p.expect("int")
				p.expect(")")
			}
		case "int", "signed", "unsigned", "long", "const", "volatile", "intptr_t", "int32_t", "uint32_t", "int64_t", "uint64_t",
			"atomic_int", "atomic_uint", "atomic_long":
			p.next()
		default:
			return found
		}
		found = true
	}
}

// nest guards one level of recursion; call the result on the way out.
func (p *parser) nest() (leave func()) {
	p.depth++
	checkNesting(p.token.at, p.depth)
	return func() { p.depth-- }
}

func checkNesting(at Position, depth int) {
	if depth > MaxNesting {
		fail(at, "nested deeper than the limit of %d levels", MaxNesting)
	}
}
