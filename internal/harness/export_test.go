package harness

// Driven reports whether the viewfront command is running this test.
func Driven() bool { return command != nil }
