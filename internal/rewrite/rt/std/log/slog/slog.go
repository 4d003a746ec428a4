// Package slog stands in for the constructors of handlers, whose locks the search must see.
package slog

import (
	"io"
	"log/slog"
	"sync"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
)

// NewTextHandler is slog.NewTextHandler.
func NewTextHandler(w io.Writer, o *slog.HandlerOptions) *slog.TextHandler {
	return serialized(slog.NewTextHandler, w, o)
}

// NewJSONHandler is slog.NewJSONHandler.
func NewJSONHandler(w io.Writer, o *slog.HandlerOptions) *slog.JSONHandler {
	return serialized(slog.NewJSONHandler, w, o)
}

func serialized[H any](create func(io.Writer, *slog.HandlerOptions) *H, w io.Writer, o *slog.HandlerOptions) (h *H) {
	rt.Serialize(w, func(w io.Writer) *sync.Mutex {
		h = create(w, o)
		return rt.MutexOf(h, "mu")
	})
	return h
}
