package spec

import (
	"errors"
	"fmt"
	"strings"

	"github.com/viewfront/viewfront/stress/spec/internal/history"
	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// A Specification says what an object's calls may return, and which of them
// synchronise. Start with [Recommended]. Join several with | to check them all:
// each is judged under every model that it would be alone.
//
// "Put" stands for enqueue and push, and "take" for dequeue, pop and steal.
type Specification uint16

const (
	// Recommended suits any object. It has two parts:
	//
	//   - Where the threads simply take turns, the object is [Linearizable].
	//   - On weak memory, a call synchronises with the calls whose effect it
	//     receives, such as the put of its item or the last unlock. A call that
	//     changes nothing may be out of date, and nothing else may go wrong.
	//
	// So a release or an acquire that callers need cannot be made relaxed. For a
	// container, a lock or an exchanger the second part is [EventGraph].
	Recommended = Specification(history.Recommended)

	// Linearizable: each call appears to take effect at one moment between its
	// beginning and its return. It needs real time, which only the models sc
	// and tso have; both are explored unless [stress.Models] names one.
	// Neither shows a missing release or acquire, as [Recommended] does.
	Linearizable = Specification(history.Linearizable)

	// WeaklyLinearizable is Linearizable, except that a call may take effect
	// until its goroutine's writes so far have reached memory. It is explored
	// under tso. (Smith and Groves.)
	WeaklyLinearizable = Specification(history.WeaklyLinearizable)

	// History: some legal sequential order of the calls extends happens-before.
	// For a lock it includes UnlockToLock. (Compass.)
	History = Specification(history.LegalOrder)

	// EventGraph is Compass's conditions on a built-in object. Each take
	// matches one put and synchronises with it; FIFO or LIFO order holds, and
	// an empty result is allowed, as far as happens-before can tell; and
	// exchanges come in symmetric pairs.
	EventGraph = Specification(history.EventGraph)

	// AbstractState is EventGraph, and each successful call also has a commit
	// point of its own at which it updates a sequential queue, stack or deque.
	AbstractState = Specification(history.AbstractState)

	// PutToTake: what a goroutine did before it gave an item happens before the
	// return of the call that receives it. (This and the next three: Cosmo.)
	PutToTake = Specification(history.PutToTake)

	// PutToLaterPuts: each successful put synchronises with all later ones.
	PutToLaterPuts = Specification(history.PutToLaterPuts)

	// TakeToLaterTakes: each successful take synchronises with all later ones.
	TakeToLaterTakes = Specification(history.TakeToLaterTakes)

	// UnlockToLock: each unlock synchronises with the next lock.
	UnlockToLock = Specification(history.UnlockToLock)

	// Refinement: a client that passes data through the object shows no outcome
	// that it cannot show with an [AbstractQueue], [AbstractStack] or
	// [AbstractLock]. [Refines] takes other clients. (Dalvandi and Dongol.)
	Refinement = Specification(history.Refinement)
)

// String returns the names of the specifications, joined by "|".
func (s Specification) String() string { return strings.Join(s.claims().Names(), "|") }

func (s Specification) claims() history.Claims { return history.Claims(s) }

// appliesTo says why s means nothing for objects of this kind, if it does not.
func (s Specification) appliesTo(kind object.Kind) error {
	if s == 0 || s >= Recommended<<1 {
		return errors.New("no specification was given")
	}
	meaningful := Recommended | Linearizable | WeaklyLinearizable | History
	switch kind {
	case object.Queue, object.Stack:
		meaningful |= Refinement
		fallthrough
	case object.Deque:
		meaningful |= EventGraph | AbstractState | PutToTake | PutToLaterPuts | TakeToLaterTakes
	case object.Lock:
		meaningful |= EventGraph | UnlockToLock | Refinement
	case object.Semaphore, object.RWLock:
		meaningful |= EventGraph | UnlockToLock
	case object.Exchanger:
		meaningful |= EventGraph | PutToTake
	}
	if rest := s &^ meaningful; rest != 0 {
		return fmt.Errorf("%v does not apply to this %s, which can be checked for %v", rest, kind, meaningful)
	}
	return nil
}
