package harness

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/viewfront/viewfront/internal/sim/gate"
)

// command is the link to the viewfront command, or nil under plain "go test".
var command *link

func init() {
	if !carried { // that copy waits to see whether it is needed
		command = connect()
	}
}

// link is a test process's end of the protocol.
type link struct {
	settings Settings
	err      error
	out      io.Writer
	replies  chan Reply

	interrupted context.Context

	mu      sync.Mutex
	search  string // the shared search under way
	abandon context.CancelFunc
}

func connect() *link {
	encoded := os.Getenv(SettingsVariable)
	if encoded == "" {
		return nil
	}
	os.Unsetenv(SettingsVariable) // a process that the test starts has no link
	l := &link{out: os.Stdout, replies: make(chan Reply, 1)}
	if err := json.Unmarshal([]byte(encoded), &l.settings); err != nil || l.settings.Protocol != Protocol {
		l.err = fmt.Errorf("the viewfront command and this test were built from different versions of Viewfront")
	}
	var interrupt context.CancelFunc
	l.interrupted, interrupt = context.WithCancel(context.Background())
	in := os.Stdin
	if null, err := os.Open(os.DevNull); err == nil {
		os.Stdin = null // as under go test
	}
	go l.listen(in, interrupt)
	return l
}

func (l *link) listen(in io.Reader, interrupt func()) {
	if gate.Linked {
		gate.Hooks.HideSelf() // from a TestMain that looks for leaks
	}
	for d := json.NewDecoder(in); ; {
		var r Reply
		switch err := d.Decode(&r); {
		case err != nil:
			os.Exit(3) // the command has died, and nobody is left to stop a search
		case r.Interrupt:
			interrupt()
		case r.Abandon != "":
			l.mu.Lock()
			if l.search == r.Abandon {
				l.abandon()
			}
			l.mu.Unlock()
		default:
			l.replies <- r
		}
	}
}

// tell sends m, if there is a command to hear it.
func (l *link) tell(m Message) {
	if l == nil {
		return
	}
	m.Protocol = Protocol
	encoded, err := json.Marshal(m)
	if err != nil {
		panic(err)
	}
	fmt.Fprintf(l.out, "%s%s\n", Marker, encoded)
}

// ask sends m and waits for its reply. Checks take turns, so there is one asker at a time.
func (l *link) ask(m Message) Reply {
	l.tell(m)
	return <-l.replies
}

// join enters a shared search. It returns the result if the search is already
// over. Otherwise abandon is called if another worker settles it.
func (l *link) join(search string, abandon context.CancelFunc) *Result {
	l.mu.Lock()
	l.search, l.abandon = search, abandon
	l.mu.Unlock()
	return l.ask(Message{Kind: JoinSearch, Search: search}).Result
}
