package vmem

// cheaply calls f. The inliner charges a direct call most of its budget, and a
// call of a parameter far less, yet inlines both away in the end. Routing a
// call through here leaves its caller room to inline.
func cheaply(f func()) { f() }
