package pool

import (
	"context"
	"crypto/sha256"
	"testing"
)

func TestEachJobRunsOnce(t *testing.T) {
	var runs [2]int
	err := OnRing(context.Background(), 2, len(runs), func(job int) { runs[job]++ })
	if err != nil || runs != [2]int{1, 1} {
		t.Errorf("the jobs ran %v times; error: %v", runs, err)
	}
}

func BenchmarkPool(b *testing.B) {
	data := make([]byte, 4096)
	for _, job := range []struct {
		name string
		work func(int)
	}{
		{"tiny", func(int) {}},
		{"hash", func(int) { sha256.Sum256(data) }},
	} {
		b.Run(job.name+"/channel", func(b *testing.B) { OnChannel(2, b.N, job.work) })
		b.Run(job.name+"/ring", func(b *testing.B) { OnRing(b.Context(), 2, b.N, job.work) })
	}
}
