package controller

import "testing"

// BenchmarkUpdate times all of an update but the rollouts, at the car's size.
func BenchmarkUpdate(b *testing.B) {
	mppi := MPPI(1920, 100, 1, 0.3, 0.3)
	mppi.Limits = Limits{Min: []float64{-1, -1}, Max: []float64{1, 1}}
	elite, squash, cem := mppi, mppi, CEM(1920, 100, 0.05, 0.3, 0.3)
	elite.Loss, squash.Limits.Squash, cem.Limits = cem.Loss, true, mppi.Limits
	problem := problemFunc(func(batch *Batch, costs []float32) { copy(costs, batch.Row(99, 0)) })
	for name, config := range map[string]Config{"MPPI": mppi, "elite": elite, "squash": squash, "CEM": cem} {
		b.Run(name, func(b *testing.B) {
			c, err := New(config)
			if err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				c.Update(problem)
				c.Shift()
			}
		})
	}
}
