package machine

const (
	rax Reg = iota
	rcx
	rdx
	rbx
	rsp
	rbp
	rsi
	rdi
)

// AMD64 is the 64-bit x86 instruction set.
var AMD64 = Arch{
	Decode: decodeAMD64, SP: rsp, FP: rbp, Context: rdx, Buffer: 11,
	Arguments: []Reg{rax, rbx, rcx, rdi, rsi, 8, 9, 10, 11},
}

var x86Conditions = [16]Cond{
	2: Less, 3: Equal | Greater, 4: Equal, 5: Less | Greater, 6: Less | Equal, 7: Greater,
	8: Less, 9: Equal | Greater, 12: Less, 13: Equal | Greater, 14: Less | Equal, 15: Greater,
}

// The operations of the arithmetic group, in the order of their opcodes.
const (
	aluAdd = iota
	aluOr
	aluAddCarry
	aluSubBorrow
	aluAnd
	aluSub
	aluXor
	aluCompare
)

type x86Decoder struct {
	steps
	x86
}

func decodeAMD64(ops []Op, code []byte, pc uintptr) ([]Op, int) {
	x, ok := parseX86(code, pc)
	if !ok {
		return ops, 0
	}
	d := x86Decoder{steps{ops}, x}
	known := !x.exotic && !d.namesHighByte() &&
		(d.atomic() || d.transfer(int64(pc)+int64(x.length)) || d.copying() || d.arithmetic() || d.bitwise() || d.vector())
	if !known {
		d.unknown()
	}
	return d.ops, x.length
}

// width is the operand size of an instruction whose lowest bit chooses bytes.
func (d *x86Decoder) width() int {
	if d.opcode&1 == 0 {
		return 1
	}
	return d.size()
}

// opcodeReg is the register in the low bits of the opcode.
func (d *x86Decoder) opcodeReg() Reg { return Reg(byte(d.opcode)&7 | d.rex&1<<3) }

// namesHighByte reports whether an operand is AH, CH, DH or BH.
func (d *x86Decoder) namesHighByte() bool {
	high := func(r Reg) bool { return d.rex == 0 && rsp <= r && r <= rdi }
	switch op := d.opcode; {
	case op < 0x40 && op&5 == 0, op == 0x84, op == 0x86, op == 0x88, op == 0x8a, op == 0x1b0, op == 0x1c0:
		return high(d.reg) || high(d.rm)
	case op == 0x80, op == 0xc0, op == 0xc6, op == 0xd0, op == 0xd2, op == 0xf6, op == 0xfe,
		within(op, 0x190, 0x19f), op == 0x1b6, op == 0x1be:
		return high(d.rm)
	}
	return false
}

// operand returns a register that holds the register-or-memory operand.
func (d *x86Decoder) operand(size int) Reg {
	if d.rm != None {
		return d.rm
	}
	d.load(temp, d.memory, size)
	return temp
}

// writeBack stores an operand that has changed.
func (d *x86Decoder) writeBack(size int) {
	if d.rm == None {
		d.store(d.memory, temp, size)
	}
}

// result is a computation into a register, of which a short one leaves the rest.
func (d *x86Decoder) result(dst Reg, size int, from ...Reg) {
	d.compute(dst, size, from...).Keep = size < 4
}

// touch is a read and a possible write of the memory operand, if there is one.
func (d *x86Decoder) touch(size int) {
	if d.modRM && d.rm == None {
		d.load(None, d.memory, size)
		d.addressed(MayStore, None, d.memory, size)
	}
}

func (d *x86Decoder) unknown() {
	if op := d.opcode; !d.exotic && (op == 0x1a3 || op == 0x1ab || op == 0x1b3 || op == 0x1bb) {
		d.memory.index, d.memory.scale = Zero, 0 // a bit's number reaches any distance
	}
	d.touch(64)
	d.effect(0xffff&^Set(rsp, rbp) | Set(Flags))
}

func (d *x86Decoder) atomic() bool {
	op := d.opcode &^ 1
	if !d.modRM || d.rm != None || !d.lock && op != 0x86 {
		return false
	}
	switch {
	case op == 0x86, op == 0x1c0, op < 0x40:
		d.touch(d.width())
		d.effect(Set(d.reg, Flags))
	case op == 0x1b0:
		d.touch(d.width())
		d.effect(Set(d.reg, rax, Flags))
	default:
		d.unknown()
	}
	return true
}

func (d *x86Decoder) transfer(next int64) bool {
	switch op := d.opcode; {
	case within(op, 0x70, 0x7f), within(op, 0x180, 0x18f):
		d.branch(Flags, x86Conditions[op&15], next+d.imm)
	case within(op, 0xe0, 0xe3), op == 0xc7 && d.reg&7 == 7: // LOOP, JRCXZ, XBEGIN
		d.unknown()
		d.branch(Flags, 0, next+d.imm)
	case op == 0xe9, op == 0xeb:
		d.control(Jump, None, next+d.imm)
	case op == 0xe8:
		d.control(Call, None, next+d.imm)
	case op == 0xff && d.reg&7 == 2:
		d.control(CallIndirect, d.operand(8), 0)
	case op == 0xff && d.reg&7 == 4:
		d.control(JumpIndirect, d.operand(8), 0)
	case op == 0xc3:
		d.control(Return, None, 0)
	case op == 0xcc, op == 0xf4, op == 0x10b:
		d.control(Trap, None, 0)
	default:
		return false
	}
	return true
}

func (d *x86Decoder) copying() bool {
	switch op, size := d.opcode, d.size(); {
	case op == 0x90 && d.rex&1 == 0, op == 0x11f, op == 0x118: // NOP, PAUSE, PREFETCH
	case within(op, 0x50, 0x57) && !d.word:
		d.store(at(rsp, -8), d.opcodeReg(), 8)
		d.add(rsp, rsp, -8)
	case within(op, 0x58, 0x5f) && !d.word:
		d.load(d.opcodeReg(), at(rsp, 0), 8)
		d.add(rsp, rsp, 8)
	case op == 0xc9: // LEAVE
		d.add(rsp, rbp, 8)
		d.load(rbp, at(rbp, 0), 8)
	case op == 0x88, op == 0x89:
		d.assign(d.reg, d.width())
	case op == 0xc6, op == 0xc7:
		d.add(temp, Zero, d.imm)
		d.assign(temp, d.width())
	case op == 0x8a, op == 0x8b:
		d.fetch(d.width()).Keep = d.width() < 4
	case op&^1 == 0x1b6 && size >= 4: // MOVZX
		d.fetch(1 + op&1)
	case op&^1 == 0x1be && size >= 4: // MOVSX
		d.compute(d.reg, 1+op&1, d.operand(1+op&1))
	case op == 0x63 && size == 8:
		d.compute(d.reg, 4, d.operand(4))
	case within(op, 0xb8, 0xbf) && size >= 4:
		d.add(d.opcodeReg(), Zero, truncate(d.imm, size))
	case op == 0x8d && size == 8:
		d.addressed(Add, d.reg, d.memory, 8)
	case op == 0x8d:
		d.result(d.reg, size, d.memory.base, d.memory.index)
	case op == 0x87:
		d.exchange(d.reg, d.rm, size)
	case within(op, 0x90, 0x97):
		d.exchange(rax, d.opcodeReg(), size)
	case within(op, 0x140, 0x14f) && size >= 4:
		d.choose(d.reg, x86Conditions[op&15], d.operand(size), d.reg, size)
	case within(op, 0x140, 0x14f):
		d.result(d.reg, size, d.reg, d.operand(size), Flags)
	case within(op, 0x190, 0x19f): // SETcc
		d.compute(temp, 1, Flags)
		d.assign(temp, 1)
	case op == 0xa4, op == 0xa5, op == 0xaa, op == 0xab: // MOVS, STOS
		d.effect(Set(rax, rcx, rsi, rdi))
	default:
		return false
	}
	return true
}

// assign copies src to the register-or-memory operand.
func (d *x86Decoder) assign(src Reg, size int) {
	if d.rm == None {
		d.store(d.memory, src, size)
	} else {
		d.move(d.rm, src, size).Keep = size < 4
	}
}

// fetch copies the register-or-memory operand to the register operand.
func (d *x86Decoder) fetch(size int) *Op {
	if d.rm == None {
		return d.load(d.reg, d.memory, size)
	}
	return d.move(d.reg, d.rm, size)
}

func (d *x86Decoder) exchange(a, b Reg, size int) {
	d.move(temp, a, size)
	d.move(a, b, size).Keep = size < 4
	d.move(b, temp, size).Keep = size < 4
}

func (d *x86Decoder) arithmetic() bool {
	switch op, size, group := d.opcode, d.width(), int(d.reg&7); {
	case op < 0x40 && op&7 < 2:
		d.aluOnOperand(op>>3, d.reg, size)
	case op < 0x40 && op&7 < 4:
		d.alu(op>>3, d.reg, d.operand(size), size)
	case op < 0x40 && op&7 < 6:
		d.alu(op>>3, rax, Zero, size)
	case op == 0x80, op == 0x81, op == 0x83:
		d.aluOnOperand(group, Zero, size)
	case op&^1 == 0xfe && group < 2: // INC, DEC
		r := d.operand(size)
		d.compute(Flags, size, r, Flags)
		if size == 8 {
			d.add(r, r, int64(1-2*group))
		} else {
			d.result(r, size, r)
		}
		d.writeBack(size)
	case op&^1 == 0xf6 && (group == 2 || group == 3): // NOT, NEG
		d.modify(size)
	case op == 0xf7 && group >= 4: // MUL, DIV; the compiler tests for what would fault
		high := None
		if group >= 6 {
			high = rdx
		}
		d.compute(temp, size, d.operand(size), rax, high)
		d.result(rax, size, temp)
		d.result(rdx, size, temp)
		d.compute(Flags, size, temp)
	case op == 0x69, op == 0x6b:
		d.result(d.reg, size, d.operand(size))
		d.compute(Flags, size, d.reg)
	case op == 0x1af:
		d.compute(Flags, size, d.reg, d.operand(size))
		d.result(d.reg, size, Flags)
	case op == 0x98:
		d.result(rax, d.size(), rax)
	case op == 0x99:
		d.result(rdx, size, rax)
	default:
		return false
	}
	return true
}

func (d *x86Decoder) aluOnOperand(kind int, src Reg, size int) {
	d.alu(kind, d.operand(size), src, size)
	if kind != aluCompare {
		d.writeBack(size)
	}
}

// alu is dst = dst op src, where Zero stands for the immediate.
func (d *x86Decoder) alu(kind int, dst, src Reg, size int) {
	switch {
	case kind == aluCompare:
		d.compare(Flags, dst, src, d.imm, size)
	case kind == aluXor && dst == src && size >= 4:
		d.add(dst, Zero, 0)
		d.compute(Flags, size)
	case kind == aluSub && src == Zero && size == 8:
		d.compare(Flags, dst, Zero, d.imm, size)
		d.add(dst, dst, -d.imm)
	case kind == aluAdd && src == Zero && size == 8:
		d.compute(Flags, size, dst)
		d.add(dst, dst, d.imm)
	case kind == aluAdd && size == 8:
		d.compute(Flags, size, dst, src)
		d.addScaled(dst, dst, src, 1)
	case kind == aluAnd && src == Zero && size >= 4:
		d.mask(dst, dst, truncate(d.imm, size))
		d.compute(Flags, size, dst)
	case kind == aluSubBorrow && dst == src:
		d.result(dst, size, Flags)
	case kind == aluAddCarry, kind == aluSubBorrow:
		d.compute(Flags, size, dst, src, Flags)
		d.result(dst, size, Flags)
	default:
		d.compute(Flags, size, dst, src)
		d.result(dst, size, dst, src)
	}
}

// modify changes the register-or-memory operand by itself and with, and some flags.
func (d *x86Decoder) modify(size int, with ...Reg) {
	r := d.operand(size)
	d.compute(temp2, size, append(with, r)...)
	d.compute(Flags, size, temp2, Flags)
	d.result(r, size, temp2)
	d.writeBack(size)
}

func (d *x86Decoder) bitwise() bool {
	switch op, size, group := d.opcode, d.width(), d.reg&7; {
	case op&^1 == 0x84 && d.reg == d.rm:
		d.compare(Flags, d.reg, Zero, 0, size)
	case op&^1 == 0x84:
		d.compute(Flags, size, d.operand(size), d.reg)
	case op&^1 == 0xa8:
		d.test(rax, truncate(d.imm, size))
	case op&^1 == 0xf6 && group == 0:
		d.test(d.operand(size), truncate(d.imm, size))
	case op == 0x1ba && group == 4: // BT
		d.test(d.operand(d.size()), 1<<(int(d.imm)&(8*d.size()-1)))
	case op == 0x1ba:
		d.modify(d.size())
	case op == 0x1a3 && d.rm != None:
		d.compute(Flags, size, d.rm, d.reg, Flags)
	case (op == 0x1ab || op == 0x1b3 || op == 0x1bb) && d.rm != None:
		d.modify(size, d.reg)
	case (op == 0xc1 && within(int(d.imm), 1, maxShift) || op == 0xd1) && group == 4 && size == 8 && d.rm != None: // SHL
		d.compute(Flags, size, d.rm)
		d.addScaled(d.rm, Zero, d.rm, 1<<max(d.imm, 1))
	case (op&^1 == 0xc0 || op&^1 == 0xd0) && group&6 != 2: // shifts, but not through the carry
		d.modify(size)
	case op&^1 == 0xd2 && group&6 != 2:
		d.modify(size, rcx)
	case op == 0x1b8, op == 0x1bc, op == 0x1bd: // POPCNT, BSF, BSR
		d.compute(Flags, d.size(), d.operand(d.size()))
		d.result(d.reg, d.size(), Flags, d.reg)
	case within(op, 0x1c8, 0x1cf): // BSWAP
		d.result(d.opcodeReg(), d.size(), d.opcodeReg())
	default:
		return false
	}
	return true
}

func (d *x86Decoder) test(r Reg, mask int64) {
	d.mask(temp, r, mask)
	d.compute(Flags, 8, temp)
}

// vector decodes the SSE instructions that copy memory or work on floats.
func (d *x86Decoder) vector() bool {
	size := 16
	switch d.repeat {
	case 0xf2:
		size = 8
	case 0xf3:
		size = 4
	}
	integer, stores, regs := max(d.size(), 4), false, RegSet(0)
	switch op := d.opcode; {
	case op == 0x110, op == 0x128, op == 0x151, within(op, 0x154, 0x15f) && op != 0x15b:
	case op == 0x111, op == 0x129:
		stores = true
	case (op == 0x16f || op == 0x17f || op == 0x1ef) && (d.word || d.repeat == 0xf3):
		size, stores = 16, op == 0x17f
	case op == 0x1d6 && d.word, op == 0x17e && d.repeat == 0xf3:
		size, stores = 8, op == 0x1d6
	case (op == 0x16e || op == 0x17e) && d.word, op == 0x12a && d.repeat != 0:
		size, stores, regs = integer, op == 0x17e, Set(d.rm)
	case (op == 0x12c || op == 0x12d) && d.repeat != 0:
		regs = Set(d.reg)
	case op == 0x12e, op == 0x12f:
		if size = 4; d.word {
			size = 8
		}
		d.compute(Flags, 8)
	default:
		return false
	}
	if d.rm == None && stores {
		d.store(d.memory, None, size)
		return true
	}
	if d.rm == None {
		d.load(None, d.memory, size)
	}
	d.effect(regs)
	return true
}
