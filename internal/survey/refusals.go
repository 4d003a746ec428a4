package survey

import (
	"cmp"
	"go/build"
	"os"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/survey/unseen"
)

// trusted reports whether a package is known to hide nothing. The calls of package
// unix that bypass package syscall are those that cannot fail, such as Getpid.
func trusted(p *listed) bool {
	path := plainPath(p.ImportPath)
	own := strings.HasPrefix(path, module+"/") && !strings.Contains(path, "/testdata/")
	return p.Standard || own || strings.HasPrefix(path, "golang.org/x/sys/") || p.Dir == "" || strings.HasSuffix(path, ".test")
}

// unseenCode is what the tests are built from that the compiler does not instrument.
type unseenCode struct {
	overlay  map[string][]byte
	findings map[string][]unseen.Finding // by the package whose tests link them
}

func (l *listing) findUnseen(spec driver.BuildSpec) (unseenCode, error) {
	context := build.Default
	for _, flag := range spec.Flags {
		if tags, ok := strings.CutPrefix(flag, "-tags="); ok {
			context.BuildTags = strings.Split(tags, ",")
		}
	}
	code, own := unseenCode{map[string][]byte{}, map[string][]unseen.Finding{}}, map[string][]unseen.Finding{}
	for _, p := range l.packages {
		if trusted(p) {
			continue
		}
		files := unseen.Package{
			ImportPath: plainPath(p.ImportPath), Dir: p.Dir, GoFiles: p.GoFiles, SFiles: p.SFiles, IgnoredGoFiles: p.IgnoredGoFiles,
			Fixed: p.Module != nil && p.Module.Dir != "" && !p.editable(), // a vendored module has no folder
		}
		if reason := files.Cgo(context); reason != "" && os.Getenv("CGO_ENABLED") != "0" {
			own[p.ImportPath] = []unseen.Finding{{Reason: reason}}
		} else if p.Error == nil {
			var err error
			if own[p.ImportPath], err = files.Scan(code.overlay); err != nil {
				return code, err
			}
		}
	}
	for _, p := range l.packages {
		if main := l.byID[p.ImportPath+".test"]; main != nil && !p.DepOnly {
			for _, id := range main.Deps {
				code.findings[p.ImportPath] = append(code.findings[p.ImportPath], own[id]...)
			}
		}
	}
	return code, nil
}

// refusal returns why a package's tests cannot be simulated, or "". binary is nil before the build.
func (c unseenCode) refusal(root string, binary []byte) string {
	for _, f := range c.findings[root] {
		if f.Symbol == "" || f.In(binary) {
			return f.Reason
		}
	}
	return ""
}

// takeRefused takes the packages that need not be built out of the listing's roots, and returns them.
func (l *listing) takeRefused(code unseenCode, selection Selection) (refused []driver.Package, err error) {
	for _, p := range l.packages {
		reason := code.refusal(p.ImportPath, nil)
		if reason == "" {
			continue
		}
		if p.DepOnly = true; selection == AllTests || l.linksStress(p.ImportPath) {
			tests, parseErr := p.withOrdinaryTests(nil)
			refused, err = append(refused, driver.Package{ImportPath: p.ImportPath, Dir: p.Dir, Tests: tests, Refusal: reason}), cmp.Or(err, parseErr)
		}
	}
	return refused, err
}

// refuseLinked marks the built packages whose binaries have a function that cannot be simulated.
func (c unseenCode) refuseLinked(built []driver.Package) error {
	for i, p := range built {
		if len(c.findings[p.ImportPath]) > 0 {
			binary, err := os.ReadFile(p.Binary)
			if err != nil {
				return err
			}
			built[i].Refusal = c.refusal(p.ImportPath, binary)
		}
	}
	return nil
}

func isRefused(p driver.Package) bool { return p.Refusal != "" }

func splitRefused(packages []driver.Package) (sound, refused []driver.Package) {
	return slices.DeleteFunc(slices.Clone(packages), isRefused), slices.DeleteFunc(packages, func(p driver.Package) bool { return !isRefused(p) })
}
