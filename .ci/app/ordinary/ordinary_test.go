package ordinary

import "testing"

func TestHandOver(t *testing.T) {
	total, done := 0, make(chan struct{})
	go func() {
		total++
		close(done)
	}()
	<-done
	if total != 1 {
		t.Errorf("total = %d", total)
	}
}
