// Package peerspec checks other libraries' structures with package spec. It is in
// this module so that those libraries never reach a user's go.mod.
package peerspec
