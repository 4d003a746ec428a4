// Package flag stands in for flag.Parse.
package flag

// Parse does nothing: a simulated test's own flags keep their defaults.
func Parse() {}
