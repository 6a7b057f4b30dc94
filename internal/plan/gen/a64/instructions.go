package a64

// Op is an instruction on two registers.
type Op struct {
	name, shape string
	code        int64
}

// These set d to a op b. Fmla and Fmls add a·b to d, or take it away. Bsl takes a
// where d is set, and b elsewhere. Frecps is 2 − a·b. Fminnm and Fmaxnm ignore a NaN.
var (
	Fadd   = Op{"fadd", "4s", 0x4e20d400}
	Fsub   = Op{"fsub", "4s", 0x4ea0d400}
	Fmul   = Op{"fmul", "4s", 0x6e20dc00}
	Fdiv   = Op{"fdiv", "4s", 0x6e20fc00}
	Fmla   = Op{"fmla", "4s", 0x4e20cc00}
	Fmls   = Op{"fmls", "4s", 0x4ea0cc00}
	Fminnm = Op{"fminnm", "4s", 0x4ea0c400}
	Fmaxnm = Op{"fmaxnm", "4s", 0x4e20c400}
	Fcmgt  = Op{"fcmgt", "4s", 0x6ea0e400}
	Fcmge  = Op{"fcmge", "4s", 0x6e20e400}
	Frecps = Op{"frecps", "4s", 0x4e20fc00}
	Mul    = Op{"mul", "4s", 0x4ea09c00}
	Add    = Op{"add", "4s", 0x4ea08400}
	Sub    = Op{"sub", "4s", 0x6ea08400}
	And    = Op{"and", "16b", 0x4e201c00}
	Orr    = Op{"orr", "16b", 0x4ea01c00}
	Eor    = Op{"eor", "16b", 0x6e201c00}
	Bsl    = Op{"bsl", "16b", 0x6e601c00}
)

// Unary is an instruction on one register.
type Unary struct {
	name string
	code int64
}

// Fcvtzs rounds towards zero, and Scvtf goes back. Frecpe is a reciprocal of 8 bits, the same on every CPU.
var (
	Fsqrt  = Unary{"fsqrt", 0x6ea1f800}
	Fneg   = Unary{"fneg", 0x6ea0f800}
	Fcvtzs = Unary{"fcvtzs", 0x4ea1b800}
	Scvtf  = Unary{"scvtf", 0x4e21d800}
	Frecpe = Unary{"frecpe", 0x4ea1d800}
)

// Shift is a shift of each lane, whose count is encoded as origin + sign·count.
type Shift struct {
	name               string
	code, origin, sign int64
}

// Left, right, and right with the sign.
var (
	Shl  = Shift{"shl", 0x4f005400, 32, 1}
	Ushr = Shift{"ushr", 0x6f000400, 64, -1}
	Sshr = Shift{"sshr", 0x4f000400, 64, -1}
)

func fields[D, N, M ~int](d D, n N, m M) int64 { return int64(d) | int64(n)<<5 | int64(m)<<16 }

// Do sets d to a op b.
func (f *File) Do(o Op, d, a, b V) {
	f.word(o.code|fields(d, a, b), "%s v%d.%s, v%d.%s, v%d.%s", o.name, d, o.shape, a, o.shape, b, o.shape)
}

// Apply sets d to op a.
func (f *File) Apply(o Unary, d, a V) {
	f.word(o.code|fields(d, a, 0), "%s v%d.4s, v%d.4s", o.name, d, a)
}

// Shift sets d to a, shifted by 1 to 31 bits.
func (f *File) Shift(s Shift, d, a V, bits int) {
	f.word(s.code|fields(d, a, 0)|(s.origin+s.sign*int64(bits))<<16, "%s v%d.4s, v%d.4s, #%d", s.name, d, a, bits)
}

// FmlaLane adds a times one lane of b to d.
func (f *File) FmlaLane(d, a, b V, lane int) {
	f.word(0x4f801000|fields(d, a, b)|int64(lane&1<<21|lane>>1<<11), "fmla v%d.4s, v%d.4s, v%d.s[%d]", d, a, b, lane)
}

// Dup fills d with one lane of a.
func (f *File) Dup(d, a V, lane int) {
	f.word(0x4e040400|fields(d, a, lane<<3), "dup v%d.4s, v%d.s[%d]", d, a, lane)
}

// Fill fills d with the low 32 bits of x.
func (f *File) Fill(d V, x X) { f.word(0x4e040c00|fields(d, x, 0), "dup v%d.4s, w%d", d, x) }

// An instruction holds an offset of 12 bits.
const offsets = 1 << 12

// at returns a register that holds base + offset.
func (f *File) at(base X, offset int) X {
	if offset == 0 {
		return base
	}
	f.Go("ADD $%d, %v, %v", offset, base, address)
	return address
}

func (f *File) transfer(name string, code int64, v V, base X, offset int) {
	if offset%Bytes != 0 || offset/Bytes >= offsets {
		base, offset = f.at(base, offset), 0
	}
	f.word(code|fields(v, base, 0)|int64(offset/Bytes)<<10, "%s q%d, [x%d, #%d]", name, v, base, offset)
}

// Load reads a vector.
func (f *File) Load(d V, base X, offset int) { f.transfer("ldr", 0x3dc00000, d, base, offset) }

// Store writes a vector.
func (f *File) Store(a V, base X, offset int) { f.transfer("str", 0x3d800000, a, base, offset) }

// Broadcast reads one word into every lane.
func (f *File) Broadcast(d V, base X, offset int) {
	from := f.at(base, offset)
	f.word(0x4d40c800|fields(d, from, 0), "ld1r {v%d.4s}, [x%d]", d, from)
}

// Prefetch starts to bring a line into the cache.
func (f *File) Prefetch(base X, offset int) {
	from := f.at(base, offset)
	f.word(0xf9800000|fields(0, from, 0), "prfm pldl1keep, [x%d]", from)
}

// Gather sets each lane of d to the table's word at that lane of index, which d may be.
// Lanes go through the general registers in pairs, since the vector pipes are the scarce ones.
func (f *File) Gather(d V, table X, index V) {
	for half := range 2 {
		f.word(0x4e083c00|fields(low, index, half<<4), "mov x%d, v%d.d[%d]", low, index, half)
		f.Go("LSR $32, %v, %v", low, high)
		for _, x := range []X{low, high} {
			f.word(0xb8605800|fields(x, table, x), "ldr w%d, [x%d, w%d, uxtw #2]", x, table, x)
		}
		f.Go("ORR %v<<32, %v, %v", high, low, low)
		f.word(0x4e081c00|fields(d, low, half<<4), "mov v%d.d[%d], x%d", d, half, low)
	}
}
