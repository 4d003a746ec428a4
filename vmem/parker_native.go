//go:build !vmem

package vmem

import "context"

// As in native.go, these only let the "if simulated" blocks type-check.

func simPark(*thread, *Parker, context.Context) (_ error) { return }
func simUnpark(*thread, *Parker)                          {}
func simErr(*thread, context.Context) (_ error)           { return }
func simGo(*thread, func())                               {}
func simIsAbort(any) (_ bool)                             { return }

func simWithCancel(*thread, context.Context) (_ context.Context, _ context.CancelFunc) { return }
