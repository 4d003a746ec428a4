package frames

import (
	"runtime"

	"github.com/viewfront/viewfront/internal/sim/frames/flow"
)

// site is what is known about a return address.
type site struct {
	flow.Call
	pc       uintptr
	opaque   bool      // nothing is known, so anything may be true
	asking   bool      // see Reader.Asking
	mayStore bool      // see State
	layouts  []variant // one, unless the call is indirect
}

type variant struct {
	inCallee uintptr
	layout   *flow.Layout
}

func (r *Reader) newSite(pc uintptr) *site {
	s := &site{Call: flow.Call{OnCycle: true, Defers: true, Stores: true}, pc: pc, opaque: true}
	if call := r.program.Call(pc); call != nil {
		s.Call, s.opaque = *call, false
	}
	if f := runtime.FuncForPC(pc - 1); f != nil && r.Asking != nil {
		s.asking = r.Asking(runtime.FuncForPC(f.Entry()).Name()) // f itself may have been inlined
	}
	if r.Trusted != nil && s.OnCycle && !r.Trusted(pc-1) {
		s.mayStore = s.opaque || s.MayStore(r.Trusted)
	}
	r.sites.add(pc, s)
	return s
}

// layout returns what matters of the frame, or nil if that is not known. The callee
// is at inCallee, or that is 0.
func (s *site) layout(inCallee uintptr) *flow.Layout {
	if !s.Indirect {
		inCallee = 0
	}
	for _, v := range s.layouts {
		if v.inCallee == inCallee {
			return v.layout
		}
	}
	v := variant{inCallee: inCallee}
	if !s.opaque {
		v.layout = s.Layout(inCallee)
	}
	s.layouts = append(s.layouts, v)
	return v.layout
}
