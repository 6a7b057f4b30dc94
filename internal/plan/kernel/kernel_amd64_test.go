package kernel

import (
	"math/rand/v2"
	"testing"

	"dmdmpc/internal/car/vehicle"
)

func TestVNNIGivesTheSameBits(t *testing.T) {
	model := randomModel(rand.New(rand.NewPCG(1, 1)), 32, 24, 40)
	end := func(k Kernel) block {
		return *rolled(NewProgram(k, model, rampMap(), dt, reach), vehicle.State{Y: 8, VX: 2}, steady(50, 0.2, 0.4)).block
	}
	for name, without := range map[string]*vectorLayers{"avx512": &layersAVX512, "avx2": &layersAVX2} {
		t.Run(name, func(t *testing.T) {
			k := selected(t, name)
			if k.layers == without {
				t.Skip("this CPU has no VNNI")
			}
			if end(k) != end(Kernel{name, without}) {
				t.Error("the rollouts differ")
			}
		})
	}
}
