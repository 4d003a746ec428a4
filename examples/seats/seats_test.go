package seats

import (
	"sync"
	"testing"
)

func TestLastSeat(t *testing.T) {
	hall := &Hall{free: 1}
	var wg sync.WaitGroup
	wg.Go(func() { hall.Book() })
	wg.Go(func() { hall.Book() })
	wg.Wait()
	if free := hall.Free(); free != 0 {
		t.Errorf("%d seats are free", free)
	}
}

func TestPrice(t *testing.T) {
	if price, ok := Price(func() int { return 30 }); ok && price != 30 {
		t.Errorf("the price is %d", price)
	}
}
