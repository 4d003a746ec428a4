// Package internal holds the source that "viewfront test" carries into the
// user's build. It is here because go:embed reaches only downwards.
package internal

import "embed"

// Source holds the simulator, the harness, the reports and the rewriter.
//
//go:embed engine sim harness report/*.* rewrite/*.go rewrite/translate rewrite/rt
var Source embed.FS
