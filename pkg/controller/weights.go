package controller

import "math"

// survey looks over the costs of n samples, stored a rollout at a time. A sample
// with any cost that is not finite gets NaN for all of them. The costs are flat
// if no rollout tells two samples apart.
func survey(costs []float32, n int) (usable int, least float64, flat bool) {
	least, flat = math.Inf(1), true
	for i := range n {
		own := math.Inf(1)
		for first := 0; first < len(costs); first += n {
			cost := float64(costs[first+i])
			if !finite(cost) {
				cost = math.NaN()
			}
			own = min(own, cost)
			flat = flat && costs[first+i] == costs[first]
		}
		if finite(own) {
			usable, least = usable+1, min(least, own)
			continue
		}
		for at := i; at < len(costs); at += n {
			costs[at] = float32(math.NaN())
		}
	}
	return usable, least, flat
}

func allEqual(weights []float32) bool {
	for _, w := range weights {
		if w != weights[0] {
			return false
		}
	}
	return true
}

func sum(weights []float32) (total float64) {
	for _, w := range weights {
		total += float64(w)
	}
	return total
}

// normalize scales weights to a sum of 1, unless all are zero.
func normalize(weights []float32) {
	if total := sum(weights); total > 0 {
		for i := range weights {
			weights[i] *= float32(1 / total)
		}
	}
}

func effectiveSamples(weights []float32) float64 {
	var sizes, squares float64
	for _, w := range weights {
		sizes += math.Abs(float64(w))
		squares += float64(w) * float64(w)
	}
	return sizes * sizes / squares
}
