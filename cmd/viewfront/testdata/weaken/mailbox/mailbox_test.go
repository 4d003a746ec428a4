package mailbox

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func pass(post func(*Mailbox, int), collect func(*Mailbox) (int, bool)) func(*stress.T) {
	return func(t *stress.T) {
		var m Mailbox
		m.Knock()
		t.Go(func() { post(&m, 7) })
		m.Peek()
		if letter, ok := collect(&m); ok && letter != 7 {
			t.Errorf("got %d", letter)
		}
		t.Wait()
	}
}

func TestLetter(t *testing.T) {
	new(Mailbox).Clear(vmem.Release)
	t.Run("post (plain)", func(t *testing.T) { stress.Run(t, pass((*Mailbox).Post, (*Mailbox).Collect)) })
	t.Run("swap", func(t *testing.T) { stress.Run(t, pass((*Mailbox).Swap, (*Mailbox).Collect)) })
	t.Run("fenced", func(t *testing.T) { stress.Run(t, pass((*Mailbox).PostFenced, (*Mailbox).Take)) })
}

func TestAbuse(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var m Mailbox
		t.Go(m.Abuse)
		m.Abuse()
		t.Wait()
	}, stress.ExpectFault(stress.Race))
}

// The second subtest fails when it is run alone, which is no fault of an ordering.
func TestSiblings(t *testing.T) {
	prepared := false
	t.Run("first", func(t *testing.T) { prepared = true })
	t.Run("second", func(t *testing.T) {
		stress.Run(t, func(*stress.T) { new(Mailbox).Knock() })
		if !prepared {
			t.Error("not prepared")
		}
	})
}
