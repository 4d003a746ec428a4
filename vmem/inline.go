package vmem

// cheaply calls f. The inliner charges a direct call most of its budget, and a
// call of a parameter far less, yet inlines both away in the end. Routing the
// tuned store through here leaves its callers, such as an Unlock, room to inline.
func cheaply(f func()) { f() }
