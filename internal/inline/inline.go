// Package inline helps a hot path past the compiler's inlining budget.
package inline

// Call calls f. The inliner charges little for a function literal and for the
// call of a parameter, and afterwards inlines both. So work that is wrapped in
// Call does not count against the function that wraps it.
//
// A Call inside another is not inlined, which is why vmem has its own.
func Call(f func()) { f() }

// Outer is Call for work that itself uses Call.
func Outer(f func()) { f() }
