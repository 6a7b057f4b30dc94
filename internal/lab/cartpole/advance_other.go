//go:build !amd64

package cartpole

func advance(b *block, forces []float32, noise, length float32) {
	advanceGo(b, 0, forces, noise, length)
}
