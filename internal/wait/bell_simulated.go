//go:build vmem

package wait

import (
	"context"

	"github.com/viewfront/viewfront/vmem"
)

// A Bell is documented in bell.go. Here every sleep is in the Parker's Park.
type Bell struct{ vmem.Parker }

// Init does nothing.
func (b *Bell) Init(durable bool) {}

// Rung reports false.
func (b *Bell) Rung() bool { return false }

// Expect does nothing.
func (b *Bell) Expect(context.Context) {}

// Doze reports false.
func (b *Bell) Doze() bool { return false }
