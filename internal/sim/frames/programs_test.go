//go:build amd64 || arm64

package frames

import (
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

var (
	programSeed  = flag.Uint64("seed", 1, "the seed of the generated programs")
	programCount = flag.Int("programs", 60, "how many programs to generate")
	programArch  = flag.String("arch", runtime.GOARCH, "the GOARCH of the programs in testdata")
	emulator     = flag.String("emulator", "", "the command that runs them, such as qemu-aarch64")
)

const instrumented = "-race -d=checkptr=0"

// build compiles a program of testdata, with one more file if that is not empty.
// It returns a function that runs it.
func build(t *testing.T, name, gcflags, generated string) func(args ...string) (string, error) {
	t.Helper()
	dir := t.TempDir()
	binary := filepath.Join(dir, name+".exe")
	command := exec.Command("go", "build", "-buildvcs=false", "-o", binary, "-gcflags="+gcflags)
	if generated != "" {
		file, overlay := filepath.Join(dir, "generated.go"), filepath.Join(dir, "overlay.json")
		replace, _ := json.Marshal(map[string]map[string]string{"Replace": {"testdata/" + name + "/generated.go": file}})
		for path, text := range map[string][]byte{file: []byte(generated), overlay: replace} {
			if err := os.WriteFile(path, text, 0o666); err != nil {
				t.Fatal(err)
			}
		}
		command.Args = append(command.Args, "-overlay", overlay)
	}
	command.Args = append(command.Args, "./testdata/"+name)
	command.Env = append(os.Environ(), "GOARCH="+*programArch)
	if out, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return func(args ...string) (string, error) {
		args = append(append(strings.Fields(*emulator), binary), args...)
		out, err := exec.Command(args[0], args[1:]...).CombinedOutput()
		return string(out), err
	}
}

func TestEqualHashesMeanEqualFutures(t *testing.T) {
	source := generate(*programSeed, *programCount)
	for name, gcflags := range map[string]string{"plain": "", "instrumented": instrumented, "unoptimised": "-N"} {
		t.Run(name, func(t *testing.T) {
			run := build(t, "futures", gcflags, source)
			out, err := run()
			if t.Log(out); err != nil {
				t.Errorf("%v; the programs are in %s", err, keep(t, source))
			}
			if out, _ := run("-blind"); name == "plain" && !strings.Contains(out, "two futures") {
				t.Errorf("a seeded fault was missed: %s", out)
			}
		})
	}
}

// keep saves source where -artifacts keeps it.
func keep(t *testing.T, source string) string {
	path := filepath.Join(t.ArtifactDir(), "generated.go")
	if err := os.WriteFile(path, []byte(source), 0o666); err != nil {
		t.Error(err)
	}
	return path
}

func TestAccessSize(t *testing.T) {
	if out, err := build(t, "sizes", instrumented, "")(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
	for _, pc := range []uintptr{0, 1, ^uintptr(0)} {
		if size := AccessSize(pc); size != 0 {
			t.Errorf("AccessSize(%#x) = %d, where there is no code", pc, size)
		}
	}
}
