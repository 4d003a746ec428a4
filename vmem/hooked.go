//go:build vmem && vfhooks

package vmem

// A test that uses vmem must be run by this module's simulator, and not by the copy that
// the hooks carry into every test binary.
import _ "github.com/viewfront/viewfront/internal/harness"
