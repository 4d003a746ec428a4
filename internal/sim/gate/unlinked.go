//go:build !vfhooks

package gate

// Linked reports whether the runtime has hooks.
const Linked = false

// Hooks is the runtime's table.
var Hooks Table

// Outside is the table in package syscall.
var Outside World
