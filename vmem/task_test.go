package vmem_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/vmem"
)

func TestWaitRaisesTheTasksPanic(t *testing.T) {
	defer func() {
		p, ok := recover().(*vmem.Panic)
		if !ok || p.Value != "boom" || !strings.HasPrefix(p.Error(), "boom\n\ngoroutine ") {
			t.Errorf("recovered %v", p)
		}
	}()
	vmem.Go(func() { panic("boom") }).Wait()
}

func TestErrFollowsTheContext(t *testing.T) {
	ctx, cancel := vmem.WithCancel(context.Background())
	for _, live := range []context.Context{context.Background(), context.TODO(), ctx} {
		if err := vmem.Err(live); err != nil {
			t.Errorf("Err(%v) = %v", live, err)
		}
	}
	cancel()
	if err := vmem.Err(ctx); err != context.Canceled {
		t.Errorf("after cancel, Err = %v", err)
	}
}

func TestWatchReportsAChange(t *testing.T) {
	var x vmem.Uint64
	for _, pauses := range []int{0, 1} {
		if vmem.Watch(&x, 0, 2, pauses) || !vmem.Watch(&x, 1, 2, pauses) {
			t.Errorf("wrong answer with %d pauses", pauses)
		}
	}
}

func TestPlainSlices(t *testing.T) {
	vars := make([]vmem.Plain[string], 3)
	set := vmem.SetAll(vars, []string{"a", "b", "c", "d"})
	vmem.ClearAll(vars[1:2])
	got := make([]string, 4)
	if n := vmem.GetAll(got, vars); set != 3 || n != 3 || !slices.Equal(got, []string{"a", "", "c", ""}) {
		t.Errorf("set %d, got %d: %q", set, n, got)
	}
}
