package translate

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"
)

// The standard library is not translated. This file says what its functions
// do to their operands, as far as races and spin loops are concerned.

// shortName returns "Func" or "Type.Method".
func shortName(object types.Object) string {
	if fn, ok := object.(*types.Func); ok && fn.Signature().Recv() != nil {
		t := fn.Signature().Recv().Type()
		if p, ok := t.(*types.Pointer); ok {
			t = p.Elem()
		}
		if named, ok := t.(*types.Named); ok {
			return named.Obj().Name() + "." + fn.Name()
		}
	}
	return object.Name()
}

// matches reports whether name is among the space-separated patterns, in which
// a final * stands for any text.
func matches(patterns, name string) bool {
	return slices.ContainsFunc(strings.Fields(patterns), func(pattern string) bool {
		start, open := strings.CutSuffix(pattern, "*")
		return name == pattern || open && strings.HasPrefix(name, start)
	})
}

func listed(table map[string]string, fn *types.Func) bool {
	return fn != nil && fn.Pkg() != nil && matches(table[fn.Pkg().Path()], shortName(fn))
}

// unsynchronized lists the methods of types that are not safe for concurrent use.
var unsynchronized = map[string]string{
	"bufio":          "Reader.* Writer.* Scanner.*",
	"bytes":          "Buffer.* Reader.Read Reader.ReadByte Reader.ReadRune Reader.Seek Reader.Reset",
	"container/list": "List.*",
	"encoding/json":  "Decoder.* Encoder.*",
	"hash/maphash":   "Hash.*",
	"math/rand":      "Rand.*",
	"math/rand/v2":   "Rand.* PCG.* ChaCha8.*",
	"strings":        "Builder.* Reader.Read Reader.ReadByte Reader.ReadRune Reader.Seek Reader.Reset",
}

// observers are those of their methods that change nothing.
const observers = "Len Cap String Bytes Text Err Front Back Available Buffered Size Sum Sum64 Seed"

// receiverCheck returns the check that a pointer method needs on its receiver, if any.
func receiverCheck(method *types.Func) string {
	switch {
	case !listed(unsynchronized, method):
		return ""
	case matches(observers, method.Name()):
		return "Read"
	}
	return "Fresh"
}

var writesFirstArgument = map[string]string{
	"maps":   "Copy DeleteFunc Insert",
	"slices": "Sort SortFunc SortStableFunc Reverse",
	"sort":   "Ints Strings Float64s Slice SliceStable Sort Stable",
}

var readsArguments = map[string]string{
	"bytes":         "Equal Compare Clone Join Count Buffer.Write",
	"encoding/json": "Marshal MarshalIndent Unmarshal",
	"fmt":           "Sprint* Fprint* Print* Errorf",
	"maps":          "Clone Copy Equal*",
	"reflect":       "DeepEqual",
	"slices":        "Clone Concat Equal* Compare* Contains* Index* Max* Min* IsSorted* Repeat",
	"strings":       "Join Builder.Write",
}

// argumentCheck says whether fn reads or writes the elements of argument i.
func argumentCheck(fn *types.Func, i int) string {
	switch {
	case i == 0 && listed(writesFirstArgument, fn):
		return "Write"
	case listed(readsArguments, fn):
		return "Read"
	}
	return ""
}

// transparent lists the functions that change no state, or none that the
// runtime does not see. Printing counts too: no test can observe it.
var transparent = map[string]string{
	"bytes":        "Equal Compare Contains* Index* Has* Buffer.Len Buffer.String Buffer.Bytes",
	"cmp":          "*",
	"context":      "*",
	"errors":       "*",
	"fmt":          "Sprint* Errorf Print*",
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

// callsOpaque reports whether n itself, apart from the statement lists within
// it, calls a function that may change state where the runtime cannot see it.
func (f *file) callsOpaque(n ast.Node) (found bool) {
	ast.Inspect(n, func(inner ast.Node) bool {
		switch inner := inner.(type) {
		case *ast.FuncLit, *ast.CommClause:
			return false
		case *ast.CaseClause:
			found = found || slices.ContainsFunc(inner.List, func(e ast.Expr) bool { return f.callsOpaque(e) })
			return false
		case *ast.BlockStmt:
			if len(inner.List) == 0 {
				return false
			}
			_, isSwitch := inner.List[0].(*ast.CaseClause)
			return isSwitch
		case *ast.CallExpr:
			fn, ok := typeutil.Callee(f.Info, inner).(*types.Func)
			found = found || ok && fn.Pkg() != nil && f.env.Standard(fn.Pkg().Path()) && !listed(transparent, fn)
		}
		return !found
	})
	return found
}
