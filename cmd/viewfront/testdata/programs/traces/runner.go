package traces

import (
	"fmt"
	"runtime"
)

// runnersLine returns the line that called the test.
func runnersLine() string {
	_, file, line, _ := runtime.Caller(2)
	return fmt.Sprint(file, ":", line)
}
