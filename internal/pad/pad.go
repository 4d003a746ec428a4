// Package pad keeps fields that different cores write on different cache lines.
package pad

// Size is the distance at which two fields stop sharing a line: x86 prefetches
// 64-byte lines in pairs, and some ARM cores have 128-byte lines.
const Size = 128

// Line is a blank field to put between such fields.
type Line [Size]byte
