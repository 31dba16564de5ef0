package nodal

import "math"

type (
	vector [3]complex128
	block  [3]vector
)

func dot(a, b *vector) complex128 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

func (b *block) apply(v *vector) vector { return vector{dot(&b[0], v), dot(&b[1], v), dot(&b[2], v)} }

// negligible is 400 dB down. What follows from it is not worked out.
func (v *vector) negligible() bool {
	return math.Abs(real(v[0])) < 1e-20 && math.Abs(imag(v[0]))+math.Abs(real(v[1]))+math.Abs(imag(v[1]))+math.Abs(real(v[2]))+math.Abs(imag(v[2])) < 1e-20
}

// follow sets the given phases of v to -b·known.
func (b *block) follow(known *vector, phases uint8, v *vector) {
	if known.negligible() {
		*v = vector{}
		return
	}
	k0, k1, k2 := known[0], known[1], known[2]
	if phases&1 != 0 {
		v[0] = -(b[0][0]*k0 + b[0][1]*k1 + b[0][2]*k2)
	}
	if phases&2 != 0 {
		v[1] = -(b[1][0]*k0 + b[1][1]*k1 + b[1][2]*k2)
	}
	if phases&4 != 0 {
		v[2] = -(b[2][0]*k0 + b[2][1]*k1 + b[2][2]*k2)
	}
}

// reduce subtracts bᵀ·v from from.
func (b *block) reduce(from, v *vector) {
	for i := range from {
		from[i] -= b[0][i]*v[0] + b[1][i]*v[1] + b[2][i]*v[2]
	}
}

func (b *block) times(other *block) (product block) {
	for i := range b {
		for j := range b {
			product[i][j] = b[i][0]*other[0][j] + b[i][1]*other[1][j] + b[i][2]*other[2][j]
		}
	}
	return product
}

// reduceBlock subtracts bᵀ·other from from.
func (b *block) reduceBlock(from, other *block) {
	for i := range from {
		for j := range from {
			from[i][j] -= b[0][i]*other[0][j] + b[1][i]*other[1][j] + b[2][i]*other[2][j]
		}
	}
}

// inverse is that of a symmetric block, by L·D·Lᵀ. Unlike cofactors, that stays
// accurate when one phase is loaded and the others all but float.
func (b *block) inverse() block {
	r0 := 1 / b[0][0]
	l10, l20 := b[0][1]*r0, b[0][2]*r0
	r1, rest := 1/(b[1][1]-l10*b[0][1]), b[1][2]-l10*b[0][2]
	l21 := rest * r1
	r2 := 1 / (b[2][2] - l20*b[0][2] - l21*rest)
	m20 := l10*l21 - l20
	i01, i02, i12 := -l10*r1-m20*l21*r2, m20*r2, -l21*r2
	return block{{r0 + l10*l10*r1 + m20*i02, i01, i02}, {i01, r1 + l21*l21*r2, i12}, {i02, i12, r2}}
}
