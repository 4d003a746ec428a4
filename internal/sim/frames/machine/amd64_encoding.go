package machine

// x86 is the fields of an amd64 instruction.
type x86 struct {
	opcode   int  // with 0x100, 0x200 or 0x300 for the escapes 0F, 0F 38 and 0F 3A
	rex      byte // or 0
	repeat   byte // the prefix F2 or F3, or 0
	word     bool // the prefix 66
	lock     bool
	exotic   bool // VEX, EVEX, a segment or a short address
	modRM    bool
	reg, rm  Reg // rm is None for a memory operand
	memory   address
	relative bool // the operand is relative to the next instruction
	imm      int64
	length   int
}

// cursor reads an instruction's bytes, and zeros past their end.
type cursor struct {
	code []byte
	at   int
}

func (c *cursor) next() (b byte) {
	if c.at < len(c.code) {
		b = c.code[c.at]
	}
	c.at++
	return b
}

func (c *cursor) signed(size int) (n int64) {
	for i := range size {
		n |= int64(c.next()) << (8 * i)
	}
	return n << (64 - 8*size) >> (64 - 8*size)
}

// parseX86 splits the instruction that starts code into its fields.
func parseX86(code []byte, pc uintptr) (x x86, ok bool) {
	c := cursor{code: code}
	scaledOffset := x.parseOpcode(&c)
	if x.modRM = hasModRM(x.opcode); x.modRM {
		x.parseOperands(&c)
	}
	x.imm = c.signed(x.immediateSize())
	x.length = c.at
	if x.relative {
		x.memory.offset += int64(pc) + int64(x.length)
	}
	if scaledOffset && x.rm == None || x.exotic && x.memory.index != None {
		x.memory.index, x.memory.scale = Zero, 0
	}
	return x, x.length <= min(len(code), 15)
}

// parseOpcode reports whether the prefix is EVEX, which scales short offsets.
func (x *x86) parseOpcode(c *cursor) (evex bool) {
	for {
		b := c.next()
		switch {
		case b == 0x66:
			x.word = true
		case b == 0xf2 || b == 0xf3:
			x.repeat = b
		case b == 0xf0:
			x.lock = true
		case b == 0x64 || b == 0x65 || b == 0x67:
			x.exotic = true
		case b == 0x26 || b == 0x2e || b == 0x36 || b == 0x3e: // no meaning in 64-bit mode
		case b&0xf0 == 0x40:
			x.rex = b
		case b == 0xc5:
			x.exotic, x.rex = true, 0x40|^c.next()>>5&4
			x.opcode = 0x100 | int(c.next())
			return false
		case b == 0xc4 || b == 0x62:
			first := c.next()
			x.exotic, x.rex = true, 0x40|^first>>5|c.next()>>7<<3
			if b == 0x62 {
				c.next()
			}
			x.opcode = int(first&7)<<8 | int(c.next())
			return b == 0x62
		case b == 0x0f:
			switch b = c.next(); b {
			case 0x38:
				x.opcode = 0x200 | int(c.next())
			case 0x3a:
				x.opcode = 0x300 | int(c.next())
			default:
				x.opcode = 0x100 | int(b)
			}
			return false
		default:
			x.opcode = int(b)
			return false
		}
	}
}

func (x *x86) parseOperands(c *cursor) {
	b := c.next()
	mode, rm := b>>6, b&7
	x.reg = Reg(b>>3&7 | x.rex&4<<1)
	if mode == 3 {
		x.rm = Reg(rm | x.rex&1<<3)
		return
	}
	x.rm, x.memory.index = None, None
	base := rm
	if rm == 4 {
		sib := c.next()
		base = sib & 7
		if index := Reg(sib>>3&7 | x.rex&2<<2); index != rsp {
			x.memory.index, x.memory.scale = index, 1<<(sib>>6)
		}
	}
	x.memory.base = Reg(base | x.rex&1<<3)
	switch {
	case mode == 0 && base == 5:
		x.memory.base, x.memory.offset, x.relative = Zero, c.signed(4), rm == 5
	case mode == 1:
		x.memory.offset = c.signed(1)
	case mode == 2:
		x.memory.offset = c.signed(4)
	}
}

func within(n, low, high int) bool { return low <= n && n <= high }

func hasModRM(op int) bool {
	switch {
	case op < 0x40:
		return op&7 < 4
	case op < 0x100:
		return op == 0x63 || op == 0x69 || op == 0x6b || within(op, 0x80, 0x8f) || op == 0xc0 || op == 0xc1 ||
			op == 0xc6 || op == 0xc7 || within(op, 0xd0, 0xd3) || within(op, 0xd8, 0xdf) || op&0xf6 == 0xf6
	}
	return !(within(op, 0x105, 0x109) || op == 0x10b || op == 0x10e || within(op, 0x130, 0x137) || op == 0x177 ||
		within(op, 0x180, 0x18f) || within(op, 0x1a0, 0x1a2) || within(op, 0x1a8, 0x1aa) || within(op, 0x1c8, 0x1cf))
}

// size is the operand size of an instruction that does not work on bytes.
func (x *x86) size() int {
	switch {
	case x.rex&8 != 0:
		return 8
	case x.word:
		return 2
	}
	return 4
}

func (x *x86) immediateSize() int {
	op := x.opcode
	test := x.reg&7 < 2 // of the group F6 and F7
	switch {
	case op < 0x40 && op&7 == 4, op == 0x6a, op == 0x6b, within(op, 0x70, 0x80), op == 0x83, op == 0xa8,
		within(op, 0xb0, 0xb7), op == 0xc0, op == 0xc1, op == 0xc6, op == 0xcd, within(op, 0xe0, 0xe7), op == 0xeb,
		op == 0xf6 && test, within(op, 0x170, 0x173), op == 0x1a4, op == 0x1ac, op == 0x1ba, op == 0x1c2,
		within(op, 0x1c4, 0x1c6), op>>8 == 3:
		return 1
	case op < 0x40 && op&7 == 5, op == 0x68, op == 0x69, op == 0x81, op == 0xa9, op == 0xc7, op == 0xf7 && test:
		return min(x.size(), 4)
	case within(op, 0xb8, 0xbf):
		return x.size()
	case op == 0xe8, op == 0xe9, within(op, 0x180, 0x18f):
		return 4
	case within(op, 0xa0, 0xa3):
		return 8
	case op == 0xc2, op == 0xca:
		return 2
	case op == 0xc8:
		return 3
	}
	return 0
}
