//go:build amd64 || arm64

package contender

import (
	"github.com/bytedance/gopkg/collection/lscq"

	"github.com/viewfront/viewfront/bench/internal/workload"
)

const haveLSCQ = true

//go:noinline
func lscqWords(s setup) workload.Pipe {
	q := lscq.NewUint64()
	return workload.Pipe{
		Send: func(first uint64, n int) {
			for i := range uint64(n) {
				q.Enqueue(first + i)
				workload.Work(s.work)
			}
		},
		Receive: func(limit int) (t workload.Tally) {
			for range limit {
				word, ok := q.Dequeue()
				for round := 0; !ok; round++ {
					s.wait(round)
					word, ok = q.Dequeue()
				}
				v := workload.Word{word}
				if v[0] == workload.Stop {
					break
				}
				t = workload.Add(t, v)
				workload.Work(s.work)
			}
			return t
		},
	}
}
