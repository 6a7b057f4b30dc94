package kernel

import (
	"math/rand/v2"
	"testing"

	"golang.org/x/sys/cpu"

	"dmdmpc/internal/car/vehicle"
)

func TestAVX512GivesTheSameBitsWithoutVNNI(t *testing.T) {
	k, err := Select("avx512")
	if err != nil || !cpu.X86.HasAVX512VNNI {
		t.Skip("this CPU has no AVX-512 VNNI")
	}
	model := randomModel(rand.New(rand.NewPCG(1, 1)), 32, 24, 40)
	end := func() block {
		return *rolled(NewProgram(k, model, rampMap(), dt, reach), vehicle.State{Y: 8, VX: 2}, steady(50, 0.2, 0.4)).block
	}
	with := end()
	k.layers = &layersAVX512
	if end() != with {
		t.Error("the rollouts differ")
	}
}
