// Package stack provides unbounded lock-free stacks for any number of
// goroutines: [Treiber], the plain one, and [Elimination], which adds a way for
// a push and a pop that collide to cancel out.
package stack
