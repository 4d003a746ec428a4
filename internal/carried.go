// Package internal holds the source that package hooks carries into the
// user's build. It is here because go:embed reaches only downwards.
package internal

import "embed"

// Source holds the simulator, the harness and the reports.
//
//go:embed engine sim harness report/*.*
var Source embed.FS
