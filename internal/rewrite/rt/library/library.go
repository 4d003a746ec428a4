// Package library says what the standard library's functions, which are not
// translated, do to their operands, as far as races and waiting loops are
// concerned. The translator asks about the calls that it can resolve, and the
// runtime about the others. A name is "Func" or "Type.Method".
package library

import (
	"slices"
	"strings"
)

// Matches reports whether name is among the space-separated patterns, in which
// a final * stands for any text.
func Matches(patterns, name string) bool {
	return slices.ContainsFunc(strings.Fields(patterns), func(pattern string) bool {
		start, open := strings.CutSuffix(pattern, "*")
		return name == pattern || open && strings.HasPrefix(name, start)
	})
}

// unsynchronized lists the methods of types that are not safe for concurrent use.
var unsynchronized = map[string]string{
	"bufio":                          "Reader.* Writer.* Scanner.*",
	"bytes":                          "Buffer.* Reader.Read Reader.ReadByte Reader.ReadRune Reader.Seek Reader.Reset",
	"container/list":                 "List.*",
	"crypto/internal/fips140/sha256": "Digest.*",
	"crypto/internal/fips140/sha512": "Digest.*",
	"crypto/md5":                     "digest.*",
	"crypto/sha1":                    "digest.*",
	"encoding/csv":                   "Reader.* Writer.*",
	"hash/crc32":                     "digest.*",
	"hash/fnv":                       "sum*",
	"math/big":                       "Int.Set* Int.Add Int.Sub Int.Mul Int.Div Int.Mod Int.Exp Int.Neg Int.Cmp Int.Sign Int.Int64 Int.String",
	"encoding/json":                  "Decoder.* Encoder.*",
	"hash/maphash":                   "Hash.*",
	"math/rand":                      "Rand.*",
	"math/rand/v2":                   "Rand.* PCG.* ChaCha8.*",
	"net/http":                       "Header.Add Header.Set Header.Del Header.Get Header.Values Header.Clone",
	"net/url":                        "Values.*",
	"strings":                        "Builder.* Reader.Read Reader.ReadByte Reader.ReadRune Reader.Seek Reader.Reset",
}

// observers are those of their methods that change nothing.
const observers = "Len Cap String Bytes Text Err Front Back Available* Buffered Size BlockSize Sum* Seed Cmp Sign Int64 Get Has Values Clone"

// Receiver says whether a method reads or writes a receiver that is
// not safe for concurrent use. Otherwise it does neither.
func Receiver(path, name string) (reads, writes bool) {
	if !Matches(unsynchronized[path], name) {
		return false, false
	}
	_, method, _ := strings.Cut(name, ".")
	reads = Matches(observers, method) || name == "Values.Encode"
	return reads, !reads
}

var writesFirstArgument = map[string]string{
	"bufio":       "Reader.Read",
	"bytes":       "Buffer.Read Reader.Read",
	"crypto/rand": "Read",
	"maps":        "Copy DeleteFunc Insert",
	"slices":      "Sort SortFunc SortStableFunc Reverse",
	"sort":        "Ints Strings Float64s Slice SliceStable Sort Stable",
	"strings":     "Reader.Read",
}

var appendsToFirstArgument = map[string]string{
	"encoding/binary": "Append* bigEndian.Append* littleEndian.Append*",
	"fmt":             "Append*",
	"strconv":         "Append*",
	"time":            "Time.AppendFormat",
	"unicode/utf8":    "AppendRune",
}

var readsArguments = map[string]string{
	"bufio":           "Writer.Write",
	"bytes":           "Equal* Compare Clone Join Count Contains* Split* Fields Repeat Replace* To* Buffer.Write",
	"crypto/md5":      "Sum",
	"crypto/sha1":     "Sum",
	"crypto/sha256":   "Sum*",
	"encoding/base64": "Encoding.EncodeToString",
	"encoding/hex":    "EncodeToString",
	"fmt":             "Sprint* Fprint* Print* Errorf",
	"hash/crc32":      "Checksum*",
	"log":             "Print* Logger.Print*",
	"maps":            "Clone Copy Equal*",
	"slices":          "Clone Concat Equal* Compare* Contains* Index* Max* Min* IsSorted* Repeat BinarySearch*",
	"sort":            "SearchInts SearchStrings SearchFloat64s IntsAreSorted StringsAreSorted",
	"strings":         "Join Builder.Write",
}

// Argument says what a function does to the elements of argument i: "Read",
// "Write", "Extend" for an append, or "" for nothing that is known.
func Argument(path, name string, i int) string {
	switch {
	case i == 0 && Matches(writesFirstArgument[path], name), i == 1 && path == "io" && name == "ReadFull":
		return "Write"
	case i == 0 && Matches(appendsToFirstArgument[path], name):
		return "Extend"
	case Matches(readsArguments[path], name):
		return "Read"
	}
	return ""
}

var formats = map[string]string{
	"fmt":     "Sprint* Fprint* Print* Errorf",
	"log":     "Print* Logger.Print*",
	"testing": "common.Log common.Logf TB.Log TB.Logf",
}

// Formats reports whether a function prints its variadic arguments as package fmt does.
func Formats(path, name string) bool { return Matches(formats[path], name) }

// Prefix is Argument for a function that touches only the first n bytes of its
// first argument. For any other, n is 0.
func Prefix(path, name string) (verb string, n int) {
	order, method, _ := strings.Cut(name, ".")
	if path != "encoding/binary" || order != "bigEndian" && order != "littleEndian" {
		return "", 0
	}
	verb = "Read"
	if rest, ok := strings.CutPrefix(method, "Put"); ok {
		verb, method = "Write", rest
	}
	return verb, map[string]int{"Uint16": 2, "Uint32": 4, "Uint64": 8}[method]
}

// transparent lists the functions that change no state, or none that the
// runtime does not see. Printing counts too: no test can observe it.
var transparent = map[string]string{
	"bytes":        "Equal Compare Contains* Index* Has* Buffer.Len Buffer.String Buffer.Bytes",
	"cmp":          "*",
	"context":      "*",
	"errors":       "*",
	"fmt":          "Sprint* Errorf Print* wrapError*",
	"log":          "Print* Fatal*",
	"maps":         "All Keys Values Clone Equal*",
	"math":         "*",
	"math/bits":    "*",
	"reflect":      "DeepEqual TypeOf TypeFor",
	"runtime":      "Gosched GOMAXPROCS NumCPU NumGoroutine KeepAlive GC",
	"slices":       "Clone Equal* Compare* Contains* Index* Max* Min* BinarySearch*",
	"strconv":      "Itoa Atoi Format* Parse* Quote",
	"strings":      "Contains* Has* Index* Equal* Compare Join Split* Trim* To* Builder.Len Builder.String",
	"sync":         "*",
	"sync/atomic":  "*",
	"testing":      "*",
	"time":         "*",
	"unicode":      "*",
	"unicode/utf8": "Decode* Rune* Valid*",

	"container/list": "List.Len List.Front List.Back Element.*",
}

// Transparent reports whether a round of a waiting loop may call a function and still have changed nothing.
func Transparent(path, name string) bool {
	_, method, _ := strings.Cut(name, ".")
	return Matches(transparent[path], name) || method == "Error" || method == "Unwrap"
}
