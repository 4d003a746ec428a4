// Package osthread reaches the operating system's scheduler, beneath Go's.
package osthread
