// Package machine decodes amd64 and arm64 instructions into a few simple
// operations, which say where values flow and little about what they are.
//
// It is meant for what Go's compiler emits. An instruction that it does not know
// becomes an [Effect] on every register that it might name, and a possible read
// and write of its memory operand. Vector registers are not followed: whatever
// enters or changes one is an effect.
package machine

// Reg is a general register, by its number in the instruction set, or one of the
// pseudo-registers below. Each is 8 bytes wide.
type Reg uint8

// The pseudo-registers.
const (
	Flags Reg = 32 + iota
	Zero      // always 0, and never written
	temp      // holds a value within one instruction
	temp2
	None // no register, or one that is not followed

	NumRegs = int(None)
)

// RegSet is a set of registers.
type RegSet uint64

// Set returns the set of regs, without [None] and [Zero].
func Set(regs ...Reg) (s RegSet) {
	for _, r := range regs {
		s |= 1 << r
	}
	return s &^ (1<<None | 1<<Zero)
}

// Has reports whether r is in s.
func (s RegSet) Has(r Reg) bool { return s>>r&1 != 0 }

// Kind is what an [Op] does.
type Kind uint8

// The address of a memory operand is A + Index*Scale + Imm. A Scale of 0 is not known.
const (
	Move         Kind = iota // Dst = the low Size bytes of A
	Add                      // Dst = A + Index*Scale + Imm
	Mask                     // Dst = A & Imm
	Compute                  // Dst = some function of the low Size bytes of Regs
	Compare                  // Dst = the flags of A against B + Imm, over Size bytes
	Select                   // Dst = A if Cond holds of Flags, or else B
	Load                     // Dst = Size bytes of memory
	Store                    // Size bytes of memory = B
	MayStore                 // up to Size bytes of memory change
	Effect                   // anything, which reads and may change Regs
	Jump                     // to Imm
	Branch                   // to Imm if Cond holds of the flags in A
	JumpIndirect             // to A
	Call                     // to Imm
	CallIndirect             // to A
	Return
	Trap
)

// Cond is the set of results of a [Compare] of two numbers, neither negative, for
// which a condition holds. It is 0 for a condition on something else.
type Cond uint8

// The results of a comparison.
const (
	Less Cond = 1 << iota
	Equal
	Greater
)

// Op is one step of an instruction. Only the last step of one transfers control.
type Op struct {
	Kind             Kind
	Dst, A, B, Index Reg
	Size             uint8
	Keep             bool // only the low Size bytes of Dst change; otherwise the rest become 0
	Cond             Cond
	Scale            int8
	Regs             RegSet
	Imm              int64
}

// Arch is an instruction set, and how Go calls functions on it.
type Arch struct {
	// Decode appends the steps of the instruction that starts code, which is at
	// pc, and returns its length, or 0 if it is not one.
	Decode func(ops []Op, code []byte, pc uintptr) (_ []Op, length int)

	SP, FP    Reg
	Context   Reg   // holds the closure at a call
	Buffer    Reg   // points to where a write barrier wants its pointers
	Arguments []Reg // hold integer arguments and results, in order
	Link      int   // the bytes between SP and the arguments of a call
}

// address is a memory operand.
type address struct {
	base, index Reg
	scale       int8
	offset      int64
}

func at(base Reg, offset int64) address { return address{base: base, index: None, offset: offset} }

// steps collects the operations of an instruction.
type steps struct{ ops []Op }

// emit appends an operation, and returns it for the rest to be filled in.
func (s *steps) emit(kind Kind, dst, a Reg, size int, imm int64) *Op {
	s.ops = append(s.ops, Op{Kind: kind, Dst: dst, A: a, B: None, Index: None, Size: uint8(size), Imm: imm})
	return &s.ops[len(s.ops)-1]
}

func (s *steps) addressed(kind Kind, dst Reg, m address, size int) *Op {
	op := s.emit(kind, dst, m.base, size, m.offset)
	op.Index, op.Scale = m.index, m.scale
	return op
}

func (s *steps) move(dst, src Reg, size int) *Op       { return s.emit(Move, dst, src, size, 0) }
func (s *steps) add(dst, src Reg, n int64)             { s.emit(Add, dst, src, 8, n) }
func (s *steps) mask(dst, src Reg, mask int64)         { s.emit(Mask, dst, src, 8, mask) }
func (s *steps) load(dst Reg, m address, size int) *Op { return s.addressed(Load, dst, m, size) }
func (s *steps) store(m address, src Reg, size int)    { s.addressed(Store, None, m, size).B = src }
func (s *steps) effect(regs RegSet)                    { s.emit(Effect, None, None, 8, 0).Regs = regs }
func (s *steps) control(kind Kind, a Reg, to int64)    { s.emit(kind, None, a, 8, to) }
func (s *steps) branch(flags Reg, c Cond, to int64)    { s.emit(Branch, None, flags, 8, to).Cond = c }

// maxShift is the largest shift that fits a Scale.
const maxShift = 6

func (s *steps) addScaled(dst, base, index Reg, scale int8) {
	s.addressed(Add, dst, address{base: base, index: index, scale: scale}, 8)
}

func (s *steps) compare(dst, a, b Reg, imm int64, size int) {
	s.emit(Compare, dst, a, size, imm).B = b
}

func (s *steps) compute(dst Reg, size int, from ...Reg) *Op {
	op := s.emit(Compute, dst, None, size, 0)
	op.Regs = Set(from...)
	return op
}

func (s *steps) choose(dst Reg, c Cond, a, b Reg, size int) {
	op := s.emit(Select, dst, a, size, 0)
	op.B, op.Cond = b, c
}

// truncate keeps the low size bytes of n.
func truncate(n int64, size int) int64 {
	if size >= 8 {
		return n
	}
	return n & (1<<(8*size) - 1)
}
