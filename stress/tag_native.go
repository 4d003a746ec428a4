//go:build !vmem

package stress

const simulated = false
