package syntax

import (
	"crypto/md5"
	"fmt"
	"hash"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endOfFile tokenKind = iota
	word
	number
	symbol
)

type token struct {
	kind tokenKind
	text string
	at   Position
}

func (t token) String() string {
	if t.kind == endOfFile {
		return "the end of the file"
	}
	return quote(t.text)
}

// quote makes a piece of the file short and safe enough for a message.
func quote(text string) string {
	if utf8.RuneCountInString(text) > 40 {
		return fmt.Sprintf("%.40q...", text)
	}
	return strconv.Quote(text)
}

var twoCharacterSymbols = []string{
	`/\`, `\/`, "=>", "==", "!=", "<>", "<=", ">=", "<<", ">>", "&&", "||",
	"+=", "-=", "&=", "|=", "^=", "++", "--",
}

// scanner cuts text into tokens. It reports a fault by panicking with an
// *Error, which Parse recovers.
type scanner struct {
	rest   string
	at     Position
	token  token
	digest hash.Hash

	// inCode is set within a thread, where "(*x" is C and opens no comment.
	inCode bool
}

func newScanner(text string) scanner {
	return scanner{rest: text, at: Position{1, 1}, digest: md5.New()}
}

func fail(at Position, format string, args ...any) {
	panic(&Error{at, fmt.Sprintf(format, args...)})
}

// take consumes n bytes.
func (s *scanner) take(n int) string {
	taken := s.rest[:n]
	for _, r := range taken {
		s.at.Column++
		if r == '\n' {
			s.at = Position{s.at.Line + 1, 1}
		}
	}
	s.rest = s.rest[n:]
	return taken
}

func (s *scanner) takeWhile(accept func(rune) bool) string {
	return s.take(len(s.rest) - len(strings.TrimLeftFunc(s.rest, accept)))
}

func (s *scanner) takeLine() string {
	return s.takeWhile(func(r rune) bool { return r != '\n' })
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' }

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isWordPart(r rune) bool {
	return r == '_' || isDigit(r) || 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'
}

// skipBlanks passes over white space and comments.
func (s *scanner) skipBlanks() {
	for {
		s.takeWhile(isBlank)
		switch {
		case strings.HasPrefix(s.rest, "//"):
			s.takeLine()
		case strings.HasPrefix(s.rest, "/*"):
			length := strings.Index(s.rest[2:], "*/")
			if length < 0 {
				fail(s.at, `expected "*/" to close this comment`)
			}
			s.take(length + 4)
		case strings.HasPrefix(s.rest, "(*") && !(s.inCode && s.opensDereference()):
			s.skipNestedComment()
		default:
			return
		}
	}
}

// opensDereference tells "(*x)" from "(* a comment *)" inside a thread. C has
// a parenthesis only within a statement; there a comment must start with a
// space and end on its line.
func (s *scanner) opensDereference() bool {
	if previous := s.token.text; previous == ";" || previous == "{" || previous == "}" {
		return strings.HasPrefix(strings.TrimLeftFunc(s.rest[2:], isWordPart), ")")
	}
	const lookAhead = 200
	line, _, _ := strings.Cut(s.rest[2:min(len(s.rest), lookAhead)], "\n")
	before, _, closed := strings.Cut(line, "*)")
	return !closed || !strings.HasPrefix(line, " ") || strings.Count(before, ")") > strings.Count(before, "(")
}

func (s *scanner) skipNestedComment() {
	depth := 0
	for i := 0; i+2 <= len(s.rest); i++ {
		switch s.rest[i : i+2] {
		case "(*":
			// Comments quote C, as in "if (*x)".
			if depth > 0 && i+2 < len(s.rest) && isWordPart(rune(s.rest[i+2])) {
				continue
			}
			depth++
			i++
		case "*)":
			if depth--; depth == 0 {
				s.take(i + 2)
				return
			}
			i++
		}
	}
	fail(s.at, `expected "*)" to close this comment`)
}

// next moves to the next token and returns the one that it leaves.
func (s *scanner) next() token {
	left := s.token
	s.skipBlanks()
	s.token = token{at: s.at}
	first, size := utf8.DecodeRuneInString(s.rest)
	switch {
	case s.rest == "":
		s.token.kind = endOfFile
	case isDigit(first):
		s.token.kind, s.token.text = number, s.takeWhile(isWordPart)
	case isWordPart(first):
		s.token.kind, s.token.text = word, s.takeWhile(isWordPart)
	default:
		for _, pair := range twoCharacterSymbols {
			if strings.HasPrefix(s.rest, pair) {
				size = 2
			}
		}
		s.token.kind, s.token.text = symbol, s.take(size)
	}
	io.WriteString(s.digest, s.token.text+" ")
	return left
}

// accept consumes the current token if it is the given one.
func (s *scanner) accept(text string) bool {
	if s.token.text != text {
		return false
	}
	s.next()
	return true
}

func (s *scanner) expect(text string) {
	if !s.accept(text) {
		s.expected(`"` + text + `"`)
	}
}

func (s *scanner) expected(what string) {
	fail(s.token.at, "expected %s, found %s", what, s.token)
}

func (s *scanner) name(what string) token {
	if s.token.kind != word {
		s.expected(what)
	}
	return s.next()
}

// integer reads a C integer constant with an optional sign.
func (s *scanner) integer() int32 {
	sign := int64(1)
	if s.accept("-") {
		sign = -1
	}
	if s.token.kind != number {
		s.expected("an integer")
	}
	value, err := strconv.ParseInt(strings.TrimRight(s.token.text, "uUlL"), 0, 64)
	if value *= sign; err != nil || value < -1<<31 || value >= 1<<32 {
		s.expected("an integer that fits in 32 bits")
	}
	s.next()
	return int32(value)
}
