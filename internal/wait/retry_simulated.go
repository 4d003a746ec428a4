//go:build vmem

package wait

import "github.com/viewfront/viewfront/vmem"

// A Retry paces a lock-free loop. To the simulator that is a spin loop like any other.
type Retry = vmem.Backoff
