// Package unchecked has an ordering and no test.
package unchecked

import "github.com/viewfront/viewfront/vmem"

func Raise(flag *vmem.Bool) { flag.Store(true, vmem.Release) }
