package search

import (
	"fmt"
	"math"
	"time"
)

// Size is an estimate of an exhaustive search. The zero Size says nothing.
type Size struct {
	Low, High float64 // executions; High is zero where probes found no upper bound
	Seconds   float64 // for one worker; seldom more than a few times too high
}

// benefitOfDoubt is how far over a limit an estimate must be.
const benefitOfDoubt = 4

// Exceeds reports whether the search is all but sure to take longer than limit.
// Probes fall short far more often than they overshoot, so false promises nothing.
func (s Size) Exceeds(limit time.Duration) bool { return s.Seconds > benefitOfDoubt*limit.Seconds() }

// String gives the range in words, or "" for the zero Size.
func (s Size) String() string {
	switch {
	case s.Low == 0:
		return ""
	case s.High == s.Low:
		return fmt.Sprintf("%.0f executions", s.Low)
	case s.High == 0:
		return fmt.Sprintf("more than %s executions", roughly(s.Low, math.Floor))
	}
	return fmt.Sprintf("about %s to %s executions", roughly(s.Low, math.Floor), roughly(s.High, math.Ceil))
}

// roughly words n to one significant figure.
func roughly(n float64, round func(float64) float64) string {
	unit := math.Pow10(int(math.Log10(max(n, 1))))
	n = max(round(n/unit), 1) * unit
	for i, name := range []string{" trillion", " billion", " million", ",000"} {
		if size := math.Pow10(12 - 3*i); n >= size {
			return fmt.Sprintf("%.0f%s", n/size, name)
		}
	}
	return fmt.Sprintf("%.0f", n)
}
