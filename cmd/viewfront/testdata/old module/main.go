// Command old is written for a Go in which rounds share their loop variables.
package main

func main() {}
