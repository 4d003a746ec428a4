package graph

// Order is the memory ordering of an access or a fence.
type Order uint8

// The orders. Serial is for building simulated objects such as channels: it is
// sequentially consistent, yet creates no happens-before.
const (
	Plain Order = iota
	Relaxed
	Acquire
	Release
	AcqRel
	SeqCst
	Serial
)

var orderNames = [...]string{"plain", "relaxed", "acquire", "release", "acq_rel", "seq_cst", "serial"}

// String returns the order's name in C's spelling.
func (o Order) String() string {
	if int(o) >= len(orderNames) {
		return "invalid"
	}
	return orderNames[o]
}

// Acquires reports whether a read or fence with this order acquires.
func (o Order) Acquires() bool { return o == Acquire || o == AcqRel || o == SeqCst }

// Releases reports whether a write or fence with this order releases.
func (o Order) Releases() bool { return o == Release || o == AcqRel || o == SeqCst }

// Total reports whether the order takes part in the sequentially consistent order.
func (o Order) Total() bool { return o >= SeqCst }

// carriesViews reports whether fences can synchronise through such an access.
func (o Order) carriesViews() bool { return o != Plain && o != Serial }

// Kind says what an operation does.
type Kind uint8

// The kinds of operation. Done and Block are states of a thread, not events.
const (
	Read Kind = iota
	Write
	Fence
	Signal // a point that a Sync may name
	Sync   // happens after event number Operand of thread Value
	Spawn  // starts a thread; the event's Value is that thread
	Join   // waits for thread Value to end
	Choose // picks a Value below Operand; an exhaustive search stays below Expected, unless that is zero
	Wake   // ends a Block; with an Operand, because of that many events of thread Value
	Done   // the thread has ended
	Block  // the thread's events from number Value on found nothing to do
)

// Condition says when a read counts as a success.
type Condition uint8

// The conditions, on the value read and Op.Expected.
const (
	Always Condition = iota
	IfEqual
	IfNotEqual
)

// Function says what a successful read goes on to write.
type Function uint8

// The functions, of the value read and Op.Operand.
const (
	NoWrite Function = iota
	Set
	Add
	And
	Or
	Xor
)

// Op is what a thread asks to do next.
type Op struct {
	Kind      Kind
	Order     Order
	FailOrder Order // of a read whose condition fails
	If        Condition
	Apply     Function // makes a read an update
	Narrow    bool     // arithmetic wraps at 32 bits
	Wait      bool     // a read whose condition fails blocks the thread
	Reveals   bool     // a read whose condition fails tells its thread the value, and not only that it failed
	Touched   bool     // a Block, or a read, after plain accesses since the latest event that others may yet race with
	Repeats   bool     // a read in a loop; it races with nothing, and its write matters only for its value and its view
	Retry     bool     // a comparison in a loop, down to which a load just before it may be moved
	Exclusive bool     // the write of an update
	Forced    bool     // a Choose whose Value the program has settled; a script may say otherwise
	Rare      bool     // a Choose that samples should mostly answer with zero
	Yield     bool     // other threads should go first
	Twin      bool     // a Spawn whose thread could swap places with that of the Spawn before it

	Loc      Loc
	After    ID     // unless zero, an event that the search counts among this one's causes
	Value    uint64 // to write; in a read event, the value read
	Expected uint64
	Operand  uint64
}

// Succeeds reports whether reading v meets the condition.
func (op *Op) Succeeds(v uint64) bool {
	return op.If == Always || (v == op.Expected) == (op.If == IfEqual)
}

// Updates reports whether reading v leads to a write.
func (op *Op) Updates(v uint64) bool { return op.Apply != NoWrite && op.Succeeds(v) }

// Result returns what an update that read v writes.
func (op *Op) Result(v uint64) uint64 {
	switch op.Apply {
	case Set:
		v = op.Operand
	case Add:
		v += op.Operand
	case And:
		v &= op.Operand
	case Or:
		v |= op.Operand
	case Xor:
		v ^= op.Operand
	}
	if op.Narrow {
		v = uint64(uint32(v))
	}
	return v
}

// IsAccess reports whether op touches a location.
func (op *Op) IsAccess() bool { return op.Kind <= Write }
