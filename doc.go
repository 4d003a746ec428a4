// Package viewfront is the root of a library of concurrent structures and of the
// weak-memory simulator that checks them. It has no code of its own.
//
// The structures are in packages queue, lock, stack and exchanger. They are
// written on package vmem, and checked through package stress by the command
// viewfront.
package viewfront
