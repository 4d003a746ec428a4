//go:build vfhooks

package gate

import _ "unsafe" // for go:linkname

// Linked reports whether the runtime has hooks.
const Linked = true

// Hooks is the runtime's table.
//
//go:linkname Hooks runtime.Sim
var Hooks Table

// Outside is the table in package syscall.
//
//go:linkname Outside syscall.SimWorld
var Outside World
