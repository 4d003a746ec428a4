// Package gate joins the simulator to a runtime that package hooks has patched.
//
// The two share one variable, a [Table]. In a build without hooks, as under plain
// "go test -tags vmem", the table is empty and [Linked] is false.
package gate

import _ "embed"

// Source is the declaration of Table, for the runtime's side.
//
//go:embed table.go
var Source string

// WorldSource is the declaration of World, for the side of package syscall.
//
//go:embed world.go
var WorldSource string
