package syntax

import "strings"

// linuxPrefixes start the macros and types of the Linux kernel's dialect, which
// shares the title "C" with ours.
var linuxPrefixes = []string{
	"READ_ONCE", "WRITE_ONCE", "ACCESS_ONCE", "ATOMIC_INIT", "smp_", "rcu_", "srcu_", "synchronize_",
	"spin_lock", "spin_unlock", "spin_trylock", "spin_is_locked", "xchg", "cmpxchg",
	"atomic_read", "atomic_set", "atomic_inc", "atomic_dec", "atomic_add", "atomic_sub", "atomic_xchg", "atomic_cmpxchg",
}

// refuseLinux stops at a kernel type, or at a call of a kernel macro. It looks
// at the current token, so that a variable may still be called rcu_state.
func (p *parser) refuseLinux() {
	name := p.token.text
	linux := name == "atomic_t" || name == "spinlock_t"
	if strings.HasPrefix(strings.TrimLeft(p.rest, " \t"), "(") {
		for _, prefix := range linuxPrefixes {
			linux = linux || strings.HasPrefix(name, prefix)
		}
	}
	if linux {
		fail(p.token.at, "%s belongs to the Linux kernel dialect, which is unsupported: use C11 atomics", p.token)
	}
	if name == "struct" {
		fail(p.token.at, "structs, as in the Linux kernel dialect, are unsupported")
	}
}

func (p *parser) refuseArray() {
	if p.token.text == "[" {
		fail(p.token.at, "arrays are unsupported")
	}
}

func (p *parser) refusePointer() {
	if p.token.text == "*" {
		fail(p.token.at, "pointer values are unsupported")
	}
}

// explain names the Linux dialect where a fault comes before its first macro:
// a kernel test that opens with pointers needs to hear about the dialect.
func explain(fault *Error, text string) *Error {
	if strings.Contains(fault.Message, "pointer values") && strings.Contains(text, "_ONCE(") {
		fault.Message += ", as is the Linux kernel dialect that this test uses"
	}
	return fault
}
