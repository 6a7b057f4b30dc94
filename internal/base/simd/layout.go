package simd

// The kernel generator reads this file, so it imports nothing.

const (
	// group is the number of values that the assembly handles in one pass.
	group = 16
	// dotSums is the number of partial sums in a dot product.
	dotSums = 32
)

// Multipliers of the integer hash: the golden ratio, then a pair of low bias
// found by Wellons's hash prospector.
const (
	hashStep   = 0x9e3779b9
	hashFirst  = 0x21f0aaad
	hashSecond = 0x735a2d97
)

// A hash is split into a radius, a sign and an angle. Twenty bits of radius
// put the largest draw at 5.4 standard deviations.
const (
	radiusBits = 20
	angleBits  = 11
)

// Least-squares polynomials, each within 2e-5.
const (
	// -2 ln(1+f) / f for 1+f in [√½, √2].
	log0, log1, log2 = -2.000009369795242, 0.9998072317640015, -0.6651355561043585
	log3, log4, log5 = 0.507956635324719, -0.4414059927456412, 0.28676625115205995
	// sin(πt) / t and cos(πt) in t², for |t| ≤ ½.
	sin0, sin1, sin2, sin3 = 3.141590270206991, -5.167406733272323, 2.5440105185031916, -0.5594624554672171
	cos0, cos1, cos2, cos3 = 0.9999932488527372, -4.933934668076271, 4.041248101995362, -1.2220317625313055

	twoLn2       = 1.3862943611198906
	rootHalfBits = 0x3f3504f3 // √½ as a float32
)
