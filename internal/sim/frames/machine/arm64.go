package machine

import "math/bits"

const (
	armFP Reg = 29
	armSP Reg = 31
)

// ARM64 is the 64-bit Arm instruction set.
var ARM64 = Arch{
	Decode: decodeARM64, SP: armSP, FP: armFP, Context: 26, Buffer: 25, Link: 8,
	Arguments: []Reg{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15},
}

var armConditions = [16]Cond{
	0: Equal, 1: Less | Greater, 2: Equal | Greater, 3: Less, 4: Less, 5: Equal | Greater,
	8: Greater, 9: Less | Equal, 10: Equal | Greater, 11: Less, 12: Greater, 13: Less | Equal,
}

type armDecoder struct {
	steps
	word uint32
	pc   int64
}

func decodeARM64(ops []Op, code []byte, pc uintptr) ([]Op, int) {
	if len(code) < 4 {
		return ops, 0
	}
	c := cursor{code: code}
	d := armDecoder{steps{ops}, uint32(c.signed(4)), int64(pc)}
	if !(d.transfer() || d.immediate() || d.register() || d.memory()) {
		d.unknown()
	}
	return d.ops, 4
}

func (d *armDecoder) is(mask, value uint32) bool { return d.word&mask == value }
func (d *armDecoder) bit(n int) bool             { return d.word>>n&1 != 0 }
func (d *armDecoder) field(low, width int) int64 { return int64(d.word >> low & (1<<width - 1)) }
func (d *armDecoder) signed(low, width int) int64 {
	return d.field(low, width) << (64 - width) >> (64 - width)
}
func (d *armDecoder) size() int { return 4 << d.field(31, 1) }

// Register 31 is the stack pointer in some fields, and zero in the others.
func (d *armDecoder) orSP(low int) Reg { return Reg(d.field(low, 5)) }
func (d *armDecoder) source(low int) Reg {
	if r := d.orSP(low); r != armSP {
		return r
	}
	return Zero
}
func (d *armDecoder) target(low int) Reg {
	if r := d.orSP(low); r != armSP {
		return r
	}
	return temp2
}

// unknown is an effect on every field that can name a register.
func (d *armDecoder) unknown() {
	regs := Set(d.source(0), d.source(5), d.source(10), d.source(16), Flags)
	if d.is(0x0a000000, 0x08000000) { // loads and stores
		if d.is(0xbfa00000, 0x08200000) { // CASP takes pairs
			regs |= Set(d.orSP(0)|1, d.orSP(16)|1)
		}
		m := at(d.orSP(5), 0)
		m.index = Zero
		d.load(None, m, 64)
		d.addressed(MayStore, None, m, 64)
	}
	d.effect(regs &^ Set(armFP, armSP))
}

func (d *armDecoder) transfer() bool {
	switch {
	case d.is(0xfc000000, 0x14000000):
		d.control(Jump, None, d.pc+4*d.signed(0, 26))
	case d.is(0xfc000000, 0x94000000):
		d.control(Call, None, d.pc+4*d.signed(0, 26))
	case d.is(0xff000000, 0x54000000):
		d.branch(Flags, armConditions[d.field(0, 4)], d.pc+4*d.signed(5, 19))
	case d.is(0x7e000000, 0x34000000): // CBZ, CBNZ
		d.compare(temp, d.source(0), Zero, 0, d.size())
		d.branch(temp, armConditions[d.field(24, 1)], d.pc+4*d.signed(5, 19))
	case d.is(0xfef80000, 0xb6f80000): // TBZ, TBNZ on the sign
		d.compare(temp, d.source(0), Zero, 0, 8)
		d.branch(temp, armConditions[5-d.field(24, 1)], d.pc+4*d.signed(5, 14))
	case d.is(0x7e000000, 0x36000000):
		d.mask(temp, d.source(0), 1<<(d.field(31, 1)<<5|d.field(19, 5)))
		d.branch(temp, 0, d.pc+4*d.signed(5, 14))
	case d.is(0xfffffc1f, 0xd61f0000):
		d.control(JumpIndirect, d.source(5), 0)
	case d.is(0xfffffc1f, 0xd63f0000):
		d.control(CallIndirect, d.source(5), 0)
	case d.word == 0xd65f03c0:
		d.control(Return, None, 0)
	case d.is(0xfe000000, 0xd6000000): // another jump to a register
		d.compute(temp, 8, d.source(5))
		d.control(JumpIndirect, temp, 0)
	case d.is(0xffff0000, 0), d.is(0xffe0001f, 0xd4200000), d.word == 0xbea71700: // UDF, BRK, Go's UNDEF
		d.control(Trap, None, 0)
	case d.word == 0xd503201f, d.word == 0xd503203f: // NOP, YIELD
	default:
		return false
	}
	return true
}

// immediate decodes data processing with an immediate.
func (d *armDecoder) immediate() bool {
	size, variant := d.size(), d.field(29, 2)
	switch {
	case d.is(0x9f000000, 0x10000000): // ADR
		d.add(d.target(0), Zero, d.pc+(d.signed(5, 19)<<2|variant))
	case d.is(0x9f000000, 0x90000000): // ADRP
		d.add(d.target(0), Zero, d.pc&^0xfff+(d.signed(5, 19)<<2|variant)<<12)
	case d.is(0x1f800000, 0x11000000):
		d.addOrSubtract(d.orSP(0), d.orSP(5), Zero, d.field(10, 12)<<(12*d.field(22, 1)))
	case d.is(0x1f800000, 0x12000000): // AND, ORR, EOR, ANDS
		switch pattern := truncate(d.bitPattern(), size); {
		case variant == 0:
			d.mask(d.orSP(0), d.source(5), pattern)
		case variant == 3:
			d.mask(d.target(0), d.source(5), pattern)
			d.compute(Flags, size, d.target(0))
		case d.source(5) == Zero:
			d.add(d.orSP(0), Zero, pattern)
		default:
			d.compute(d.orSP(0), size, d.source(5))
		}
	case d.is(0x1f800000, 0x12800000): // MOVN, MOVZ, MOVK
		dst, shift := d.target(0), 16*d.field(21, 2)
		switch n := d.field(5, 16) << shift; variant {
		case 0:
			d.add(dst, Zero, truncate(^n, size))
		case 2:
			d.add(dst, Zero, n)
		default:
			d.mask(dst, dst, truncate(^(0xffff<<shift), size))
			d.add(dst, dst, n)
		}
	case d.is(0x1f800000, 0x13000000): // SBFM, BFM, UBFM
		switch rotation, top := d.field(16, 6), d.field(10, 6); {
		case variant == 1:
			d.compute(d.target(0), size, d.source(5), d.source(0))
		case variant == 2 && rotation == 0:
			d.mask(d.target(0), d.source(5), 1<<(top+1)-1)
		case variant == 2 && size == 8 && rotation == top+1 && 64-rotation <= maxShift: // LSL
			d.addScaled(d.target(0), Zero, d.source(5), 1<<(64-rotation))
		default:
			d.compute(d.target(0), int(top/8+1), d.source(5))
		}
	case d.is(0x1f800000, 0x13800000): // EXTR
		d.compute(d.target(0), size, d.source(5), d.source(16))
	default:
		return false
	}
	return true
}

// bitPattern expands a logical immediate: a rotated run of ones, repeated.
func (d *armDecoder) bitPattern() int64 {
	ones := d.field(10, 6)
	period := int64(1) << max(bits.Len64(uint64(d.field(22, 1)<<6|^ones&63))-1, 1)
	pattern := uint64(1)<<(ones&(period-1)+1) - 1
	for ; period < 64; period *= 2 {
		pattern |= pattern << period
	}
	return int64(bits.RotateLeft64(pattern, -int(d.field(16, 6))))
}

// addOrSubtract decodes ADD, ADDS, SUB and SUBS of a and b + imm.
func (d *armDecoder) addOrSubtract(dst, a, b Reg, imm int64) {
	size, sign := d.size(), 1-2*d.field(30, 1)
	if d.bit(29) {
		if dst = d.target(0); sign < 0 {
			d.compare(Flags, a, b, imm, size)
		} else {
			d.compute(Flags, size, a, b)
		}
	}
	switch {
	case size == 4:
		d.compute(dst, size, a, b)
	case b == Zero:
		d.add(dst, a, sign*imm)
	default:
		d.addScaled(dst, a, b, int8(sign))
	}
}

// register decodes data processing on registers.
func (d *armDecoder) register() bool {
	size, dst, a, b := d.size(), d.target(0), d.source(5), d.source(16)
	switch {
	case d.is(0x7fe0ffe0, 0x2a0003e0): // MOV
		d.move(dst, b, size)
	case d.is(0x1f000000, 0x0a000000): // logical
		if d.compute(dst, size, a, b); d.field(29, 2) == 3 {
			d.compute(Flags, size, dst)
		}
	case d.is(0x1f200000, 0x0b000000): // ADD, SUB with a shift
		if shift := d.field(10, 6); 0 < shift && shift <= maxShift && d.field(22, 2) == 0 && size == 8 {
			d.addScaled(temp, Zero, b, 1<<shift)
			b = temp
		} else if shift != 0 {
			d.compute(temp, size, b)
			b = temp
		}
		d.addOrSubtract(dst, a, b, 0)
	case d.is(0x1f200000, 0x0b200000): // ADD, SUB with an extension
		if d.field(10, 5) != 0x18 {
			d.compute(temp, size, b)
			b = temp
		}
		d.addOrSubtract(d.orSP(0), d.orSP(5), b, 0)
	case d.is(0x1fe0fc00, 0x1a000000): // ADC, SBC
		d.compute(temp, size, a, b, Flags)
		if d.compute(dst, size, temp); d.bit(29) {
			d.compute(Flags, size, temp)
		}
	case d.is(0x3fe00000, 0x3a400000): // CCMP, CCMN
		if d.bit(11) {
			b = None
		}
		d.compute(Flags, size, a, b, Flags)
	case d.is(0x7fe00c00, 0x1a800000): // CSEL
		d.choose(dst, armConditions[d.field(12, 4)], a, b, size)
	case d.is(0x3fe00800, 0x1a800000): // CSINC, CSINV, CSNEG
		d.compute(dst, size, a, b, Flags)
	case d.is(0x7fe0c000, 0x1ac00000): // divisions and shifts
		d.compute(dst, size, a, b)
	case d.is(0x7fff0000, 0x5ac00000): // RBIT, REV, CLZ
		d.compute(dst, size, a)
	case d.is(0x7f000000, 0x1b000000): // multiplications
		d.compute(dst, size, a, b, d.source(10))
	default:
		return false
	}
	return true
}

func (d *armDecoder) memory() bool {
	base, vector := d.orSP(5), d.bit(26)
	switch {
	case d.is(0x3b000000, 0x18000000): // LDR from a pool of literals
		d.effect(0)
		if !vector {
			d.compute(d.target(0), 8)
		}
	case d.is(0x3a000000, 0x28000000):
		return d.pair(base, vector)
	case d.is(0x3b000000, 0x39000000):
		d.single(at(base, d.field(10, 12)*int64(d.accessSize())))
	case d.is(0x3b200000, 0x38000000):
		offset, mode := d.signed(12, 9), d.field(10, 2)
		if mode == 1 {
			d.single(at(base, 0))
		} else {
			d.single(at(base, offset))
		}
		if mode&1 != 0 {
			d.add(base, base, offset)
		}
	case d.is(0x3b200c00, 0x38200800):
		m := address{base: base, index: d.source(16)}
		if d.field(13, 2) == 3 { // the index is not extended
			if m.scale = 1; d.bit(12) {
				m.scale = int8(d.accessSize())
			}
		}
		d.single(m)
	default:
		return false
	}
	return true
}

func (d *armDecoder) accessSize() int {
	if d.bit(26) && d.bit(23) {
		return 16
	}
	return 1 << d.field(30, 2)
}

func (d *armDecoder) single(m address) {
	switch size, vector, kind := d.accessSize(), d.bit(26), d.field(22, 2); {
	case vector && kind&1 == 0:
		d.store(m, None, size)
	case vector:
		d.load(None, m, size)
	case kind == 0:
		d.store(m, d.source(0), size)
	case kind == 1:
		d.load(d.target(0), m, size)
	case size < 8: // extends the sign; what is left is a prefetch
		d.load(temp, m, size)
		d.compute(d.target(0), size, temp)
	}
}

func (d *armDecoder) pair(base Reg, vector bool) bool {
	size := d.size()
	if vector {
		size = 4 << d.field(30, 2)
	}
	extends := !vector && d.bit(30)
	if extends && !d.bit(22) {
		return false
	}
	offset, mode := d.signed(15, 7)*int64(size), d.field(23, 2)
	first := at(base, offset)
	if mode == 1 {
		first.offset = 0
	}
	second := at(base, first.offset+int64(size))
	switch {
	case vector && d.bit(22):
		d.load(None, first, size)
		d.load(None, second, size)
	case vector:
		d.store(first, None, size)
		d.store(second, None, size)
	case d.bit(22):
		d.load(temp, first, size) // either target may be the base
		d.load(d.target(10), second, size)
		d.move(d.target(0), temp, size)
		if extends {
			d.compute(d.target(0), size, d.target(0))
			d.compute(d.target(10), size, d.target(10))
		}
	default:
		d.store(first, d.source(0), size)
		d.store(second, d.source(10), size)
	}
	if mode&1 != 0 {
		d.add(base, base, offset)
	}
	return true
}
