package translate

import (
	"go/types"
	"strings"

	"github.com/viewfront/viewfront/internal/rewrite/rt/library"
)

// An escape is a set of standard names whose use would leave the simulator.
type escape struct {
	names, except string // patterns, as for library.Matches
	why           string
}

const (
	network     = "does network I/O"
	process     = "does process I/O"
	files       = "changes files, which outlive an execution and hide communication"
	goroutines  = "uses goroutines or channels that the simulator cannot see"
	globalState = "changes library state that cannot be reset between executions"
)

var escapes = map[string][]escape{
	"crypto/tls":   {{names: "Dial* Listen NewListener Client Server", why: network}},
	"database/sql": {{names: "Open OpenDB", why: goroutines}, {names: "Register", why: globalState}},
	"expvar":       {{names: "New* Publish", why: globalState}},
	"io":           {{names: "Pipe", why: goroutines}},
	"io/ioutil":    {{names: "WriteFile TempFile TempDir", why: files}},
	"log/syslog":   {{names: "Dial New NewLogger", why: network}},
	"net": {
		{names: "Dial* Listen* Lookup* Resolve* Resolver.* File* Interface*", why: network},
		{names: "Pipe", why: goroutines},
	},
	"net/http": {
		{names: "Get Head Post PostForm ListenAndServe* Serve ServeTLS Client.* Transport.RoundTrip RoundTripper.RoundTrip Server.ListenAndServe* Server.Serve*", why: network},
		{names: "TimeoutHandler", why: goroutines},
		{names: "Handle HandleFunc", why: globalState},
	},
	"net/http/cgi":      {{names: "Serve Handler.*", why: process}},
	"net/http/fcgi":     {{names: "Serve", why: network}},
	"net/http/httptest": {{names: "NewServer NewTLSServer NewUnstartedServer", why: network}},
	"net/http/httputil": {{names: "NewSingleHostReverseProxy ReverseProxy.* DumpRequestOut", why: network}},
	"net/rpc":           {{names: "*", why: network}},
	"net/rpc/jsonrpc":   {{names: "*", why: network}},
	"net/smtp":          {{names: "Dial SendMail NewClient", why: network}},
	"net/textproto":     {{names: "Dial Pipeline.*", why: network}},
	"os": {
		{names: "StartProcess FindProcess Process.* Pipe NewFile Stdin", why: process},
		{names: "Create* OpenFile OpenRoot WriteFile Mkdir* Remove* Rename Link Symlink Truncate Chmod Chown Lchown Chtimes Chdir CopyFS", why: files},
		{names: "Clearenv", why: globalState},
	},
	"os/exec":       {{names: "Cmd.*", except: "Cmd.String Cmd.Environ", why: process}},
	"os/signal":     {{names: "*", why: process}},
	"plugin":        {{names: "Open", why: process}},
	"reflect":       {{names: "Select Value.Send Value.Recv Value.TrySend Value.TryRecv Value.Close", why: goroutines}},
	"runtime":       {{names: "NumGoroutine", why: "counts the simulator's own goroutines"}},
	"runtime/pprof": {{names: "StartCPUProfile", why: goroutines}},
	"runtime/trace": {{names: "Start FlightRecorder.Start", why: goroutines}},
	"syscall":       {{names: "*", except: "Errno.* Signal.* WaitStatus.* Timespec.* Timeval.* Getpid Getuid Geteuid Getgid Getpagesize Getenv Byte* NsecTo*", why: "makes a system call"}},
	"testing":       {{names: "Benchmark AllocsPerRun MainStart RunBenchmarks RunExamples", why: "measures or runs code outside the simulator"}},
}

// escape says why using an object would leave the simulator, or returns "".
func (f *file) escape(object types.Object) string {
	_, isFunc := object.(*types.Func)
	_, isVar := object.(*types.Var)
	if object.Pkg() == nil || !isFunc && !(isVar && isPackageLevel(object)) {
		return ""
	}
	for _, cgo := range []string{"_Cfunc_", "_C2func_", "_Cvar_", "_Cmacro_"} {
		if name, ok := strings.CutPrefix(object.Name(), cgo); ok {
			return "C." + name + " uses cgo"
		}
	}
	path := object.Pkg().Path()
	if isVar && path != "os" {
		return ""
	}
	if rest, ok := strings.CutPrefix(path, f.env.Module+"/stress"); ok && isPackageLevel(object) && takesTest(object) {
		return "stress" + rest + "." + object.Name() + ` starts a search of its own, which is for "viewfront check"`
	}
	for _, e := range escapes[path] {
		if name := shortName(object); library.Matches(e.names, name) && !library.Matches(e.except, name) {
			return object.Pkg().Name() + "." + name + " " + e.why
		}
	}
	return ""
}

// takesTest reports whether a function that is not generic takes a testing.TB first.
func takesTest(fn types.Object) bool {
	s := fn.Type().(*types.Signature)
	return s.TypeParams().Len() == 0 && s.Params().Len() > 0 && s.Params().At(0).Type().String() == "testing.TB"
}
