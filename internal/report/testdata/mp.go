package sample

func messagePassing(t *stress.T) {
	var data, flag vmem.Uint32
	t.Go(func() {
		data.Store(42, vmem.Relaxed)
		flag.Store(1, vmem.Relaxed)
	})
	t.Go(func() {
		if flag.Load(vmem.Acquire) == 1 && data.Load(vmem.Relaxed) == 0 {
			t.Errorf("saw the flag\nbut not the data")
		}
	})
	t.Wait()
}
