package simd

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const guard = 12345

// eachShape hands check buffers of many lengths and alignments, and fails if
// it writes outside one.
func eachShape(t *testing.T, check func(buffer []float32)) {
	t.Helper()
	for length := range 100 {
		for offset := 1; offset <= 4; offset++ {
			room := slices.Repeat([]float32{guard}, offset+length+dotSums)
			check(room[offset : offset+length])
			for i, x := range room {
				if (i < offset || i >= offset+length) && x != guard {
					t.Fatalf("length %d: wrote at index %d", length, i-offset)
				}
			}
		}
	}
}

func draws(n int, key uint64) []float64 {
	raw := make([]float32, n)
	Normal(raw, 0, 1, key)
	wide := make([]float64, n)
	for i, x := range raw {
		wide[i] = float64(x)
	}
	return wide
}

func TestNormalEqualsItsTwin(t *testing.T) {
	want := make([]float32, 1<<18)
	normalGo(want, 0.25, 0.3, 0xfeedface12345678, 0)
	check := func(got []float32) {
		Normal(got, 0.25, 0.3, 0xfeedface12345678)
		if !slices.Equal(got, want[:len(got)]) {
			t.Fatalf("length %d differs from the Go twin", len(got))
		}
	}
	eachShape(t, check)
	check(make([]float32, len(want)))
}

// Each CPU's twin is compiled apart, so only a figure from one of them ties them all together.
func TestNormalHasTheBitsThatItHasOnX86(t *testing.T) {
	values := make([]float32, 1<<16+21)
	Normal(values, 0.25, 0.3, 0xfeedface12345678)
	sum := crc32.NewIEEE()
	if err := binary.Write(sum, binary.LittleEndian, values); err != nil || sum.Sum32() != 0x5b03c7b7 {
		t.Errorf("checksum %#x, error %v", sum.Sum32(), err)
	}
}

func TestNormalIsNormal(t *testing.T) {
	const n = 1 << 19
	x := draws(n, 7)
	if kurtosis := stat.ExKurtosis(x, nil); math.Abs(kurtosis) > 4*math.Sqrt(24.0/n) {
		t.Errorf("excess kurtosis %g", kurtosis)
	}
	slices.Sort(x)
	distance := 0.0
	for i, v := range x {
		distance = max(distance, math.Abs(distuv.UnitNormal.CDF(v)-(float64(i)+0.5)/n))
	}
	if limit := 1.63 / math.Sqrt(n); !(distance <= limit) { // Kolmogorov-Smirnov at 1%
		t.Errorf("distance from the normal distribution %g, limit %g", distance, limit)
	}
}

func TestNormalIsUncorrelated(t *testing.T) {
	const n = 1 << 17
	x := draws(n+group, 1)
	others := [][]float64{draws(n, 2), draws(n, 1+1<<32)}
	for lag := 1; lag <= group; lag++ {
		others = append(others, x[lag:lag+n])
	}
	for i, other := range others {
		if r := stat.Correlation(x[:n], other, nil); math.Abs(r) > 4/math.Sqrt(n) {
			t.Errorf("series %d: correlation %g", i, r)
		}
	}
}

func TestEveryRadiusMatchesTheLogarithm(t *testing.T) {
	for n := range uint32(1 << radiusBits) {
		want := math.Sqrt(-2 * math.Log((float64(n)+0.5)/(1<<radiusBits)))
		if got := float64(gaussianRadius(n)); !(math.Abs(got-want) < 2e-5) {
			t.Fatalf("radius %d = %g, want %g", n, got, want)
		}
	}
}

func TestClamp(t *testing.T) {
	eachShape(t, func(got []float32) {
		src := make([]float32, len(got))
		Normal(src, 0, 1, 3)
		Clamp(got, src, -1, 0.65)
		for i, x := range src {
			if want := min(max(x, -1), 0.65); got[i] != want {
				t.Fatalf("index %d of %d = %g, want %g", i, len(got), got[i], want)
			}
		}
	})
}

func TestAddScaled(t *testing.T) {
	eachShape(t, func(got []float32) {
		src := make([]float32, len(got))
		Normal(src, 0, 1, 3)
		AddScaled(got, src, 0.3)
		for i, x := range src {
			if want := guard + float32(0.3*x); got[i] != want {
				t.Fatalf("index %d of %d = %g, want %g", i, len(got), got[i], want)
			}
		}
	})
}

func TestDeviate(t *testing.T) {
	eachShape(t, func(weighted []float32) {
		n := len(weighted)
		got, src, weights := make([]float32, n), make([]float32, n), make([]float32, n)
		Normal(src, 0, 1, 3)
		Normal(weights, 0, 1, 4)
		Deviate(got, src, weighted, weights, 0.3)
		for i, x := range src {
			if want := x - 0.3; got[i] != want || weighted[i] != weights[i]*want {
				t.Fatalf("index %d of %d = %g and %g, want %g and %g", i, n, got[i], weighted[i], want, weights[i]*want)
			}
		}
	})
}

func TestDot(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	eachShape(t, func(a []float32) {
		b := make([]float32, len(a))
		exact := 0.0
		for i := range a {
			a[i], b[i] = random.Float32(), random.Float32()-0.5
			exact += float64(a[i]) * float64(b[i])
		}
		var sums [dotSums]float32
		dotGo(&sums, a, b)
		twin := 0.0
		for _, sum := range sums {
			twin += float64(sum)
		}
		if got := Dot(a, b); got != twin || math.Abs(got-exact) > 1e-5 {
			t.Fatalf("length %d: got %g, twin %g, exact %g", len(a), got, twin, exact)
		}
	})
}

func BenchmarkNormal(b *testing.B) {
	dst := make([]float32, 1920)
	b.Run("dispatched", func(b *testing.B) {
		for b.Loop() {
			Normal(dst, 0, 1, 1)
		}
	})
	b.Run("go", func(b *testing.B) {
		for b.Loop() {
			normalGo(dst, 0, 1, 1, 0)
		}
	})
}
