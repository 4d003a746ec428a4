package syntax

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// tidy removes what editors add without showing it: other line endings, marks
// left by joining files, and the end-of-file character of DOS.
var tidy = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "", "\x1a", "")

// decode returns the text of a file as UTF-8 with Unix line endings.
func decode(data []byte) (string, error) {
	if from := detectEncoding(data); from != nil {
		var err error
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return "", err
		}
	}
	return tidy.Replace(string(data)), nil
}

// detectEncoding returns nil for UTF-8. A test starts with an ASCII character,
// so the zero bytes beside it reveal a wide encoding even without a mark.
func detectEncoding(data []byte) encoding.Encoding {
	zeroAt := func(i int) bool { return i < len(data) && data[i] == 0 }
	switch {
	case zeroAt(0) && zeroAt(1):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case zeroAt(2) && zeroAt(3):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case zeroAt(0) || bytes.HasPrefix(data, []byte("\xfe\xff")):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case zeroAt(1) || bytes.HasPrefix(data, []byte("\xff\xfe")):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case utf8.Valid(data):
		return nil
	case bytes.HasPrefix(data, []byte("\ufeff")):
		return unicode.UTF8 // replaces the stray bytes
	}
	// Code is ASCII, so a wrong guess of code page can garble only comments
	// and the test's name.
	return charmap.Windows1252
}
