// Command history is the offline tool with a network that sees the last four steering commands.
// It corrects the built-in model's yaw rate for a servo that is late.
//
//	go run ./examples/history sim --config config/paper_sim.yaml --set car.delay=0.08
package main

import (
	"math"

	"dmdmpc/pkg/racecar/extension"
	"dmdmpc/pkg/racecar/tool"
)

// One tanh layer, over the steering now and at the last four steps. Put trained weights here.
// These compare the present steering with the past, so a steady turn is left as it is.
var (
	hidden = [2][5]float32{{1, -0.5, -0.5, 0, 0}, {1, 0, 0, -0.5, -0.5}}
	output = [2]float32{0.1, 0.1} // rad/s² for each m/s
)

func predict(now *extension.Block, next *extension.Motion) {
	for i, steering := range now.Steering {
		for unit, weights := range hidden {
			sum := weights[0] * steering
			for age, past := range now.Memory {
				sum += weights[age+1] * past[i]
			}
			next.YawRate[i] += now.Dt * now.VX[i] * output[unit] * float32(math.Tanh(float64(sum)))
		}
	}
	for age := len(now.Memory) - 1; age > 0; age-- {
		copy(now.Memory[age], now.Memory[age-1])
	}
	copy(now.Memory[0], now.Steering)
}

func main() {
	tool.Main(extension.Extension{Name: "history", New: func(extension.Parameters) extension.Hooks {
		past := make([]float32, 4) // the real car's, the newest first
		remember := func(now extension.State) {
			copy(past[1:], past)
			past[0] = float32(now.Steering)
		}
		return extension.Hooks{Start: remember, Memory: past, Model: predict}
	}})
}
