// Package broken fails its check as it is.
package broken

import "github.com/viewfront/viewfront/vmem"

func Raise(flag *vmem.Bool) { flag.Store(false, vmem.Release) }
