package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
)

const (
	Lanes = 64
	rows  = 40 // more than any set has registers
)

type Vector [Lanes]float32

type block struct {
	x, y, z Vector
	gain    float32
	rows    [rows]Vector
	out     [14]Vector
}

type tyre struct{ stiffness, peak float32 }

type scene struct {
	flag bool
	tyre
	axles   [2]tyre
	width   int32
	weights [rows]float32
}

func (t *tyre) force(slip float32) (force, used float32) {
	used = t.stiffness * slip / t.peak
	force = t.peak * used / sqrt(1+used*used)
	return
}

func swapped(a, b float32) (float32, float32) { return b, a }

func (b *block) bump(i, row int) { b.out[row][i] += b.gain }

//dmdmpc:stage
func everyGo(b *block, s *scene, control *Vector, table []float32) {
	for i := range Lanes {
		prefetch(&s.peak)
		x, y := swapped(b.y[i], b.x[i])
		b.x[i], b.y[i] = y, x
		front, used := s.axles[1].force(x)
		rear, _ := s.force(-y)
		b.out[0][i] = front*used - rear*math.Pi
		b.out[1][i] = min(x, y, 0.5) - max(x, control[i])*2
		b.out[2][i] = copySign(x, y) * abs(y)
		whole := float32(int32(3 * x))
		b.out[3][i] = pick(whole < 1, 1, 0) + pick(whole <= 1, 2, 0) + pick(whole > 0, 4, 0) + pick(whole >= 0, 8, y)
		b.out[4][i] = table[int32(clamp(4*b.z[i], 0, 3))*s.width+int32(clamp(4*y, 0, 3))+1]
		b.out[5][i] = x*x - y
		b.out[5][i] *= s.peak * s.stiffness
		b.out[6][i] = 3
		b.bump(i, 6)
		b.z[i] = x
		control[i] -= 1 / (2 + y)
	}
}

//dmdmpc:stage
func crowdedGo(b *block, s *scene) {
	for i := range Lanes {
		var old, mixed [rows]float32
		for k := range rows {
			old[k] = b.rows[k][i]
			mixed[k] = sqrt(abs(old[k])) + s.weights[k]*old[k]
			b.rows[k][i] = mixed[k]*mixed[k] + float32(k)
		}
		var sum float32
		for k := range rows {
			sum = 0.5*sum + pick(old[k] < mixed[rows-1-k], old[rows-1-k], mixed[k])*old[k]
		}
		b.out[7][i] = sum
	}
}

// tablesGo reads at the start of a table, within it, at its end, just too widely for a window, and all over it.
//
//dmdmpc:stage
func tablesGo(b *block, long []float32) {
	for i := range Lanes {
		x := abs(b.y[i])
		b.out[8][i] = nearby(long, int32(40*x))
		b.out[9][i] = nearby(long, int32(300+24*x))
		b.out[10][i] = nearby(long, int32(499-20*x))
		b.out[11][i] = nearby(long, int32(200+66*x))
		b.out[12][i] = nearby(long, int32(499*x))
		b.out[13][i] = perRoot(1 + 100*x)
	}
}

// main compares each kernel that it is given with Go, and to the bit with the one before.
func main() {
	random := rand.New(rand.NewPCG(1, 2))
	fill := func(values []float32) {
		for i := range values {
			values[i] = 2*random.Float32() - 1
		}
	}
	vectors := func(b *block) []*Vector {
		all := []*Vector{&b.x, &b.y, &b.z}
		for i := range b.rows {
			all = append(all, &b.rows[i])
		}
		for i := range b.out {
			all = append(all, &b.out[i])
		}
		return all
	}
	start, table := block{gain: 0.25}, make([]float32, 17)
	s := scene{tyre: tyre{3, 0.7}, axles: [2]tyre{{1, 2}, {5, 0.9}}, width: 4}
	long := make([]float32, 500)
	fill(table)
	fill(long)
	fill(s.weights[:])
	for _, v := range vectors(&start) {
		fill(v[:])
	}
	start.z[5] = float32(math.NaN())
	run := func(kernel string) []*Vector {
		b, control := start, start.rows[0]
		everyStage(kernel)(&b, &s, &control, table)
		crowdedStage(kernel)(&b, &s)
		tablesStage(kernel)(&b, long)
		return append(vectors(&b), &control)
	}
	want, first := run("go"), run(os.Args[1])
	if os.Getenv("PRINT_BITS") != "" {
		for _, v := range first {
			fmt.Printf("%x\n", *v)
		}
	}
	for _, kernel := range os.Args[1:] {
		for row, v := range run(kernel) {
			for i, got := range v {
				if !(abs(got-want[row][i]) <= 1e-5) || got != first[row][i] {
					fmt.Println(kernel, "row", row, "lane", i, "is", got, "want", want[row][i], "and", first[row][i])
				}
			}
		}
	}
}
