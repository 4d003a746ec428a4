// Package dep has state that its importer's initialisers depend on.
package dep

import "errors"

// ErrSentinel must keep its identity.
var ErrSentinel = errors.New("sentinel")

// Registered is filled by init functions.
var Registered []string

func init() { Registered = append(Registered, "dep") }

type hidden struct{ N int }

// New returns a type that no other package can name.
func New(n ...int) *hidden { return &hidden{n[0] + len(Registered)} }
