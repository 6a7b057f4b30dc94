package costmap_test

import (
	"fmt"
	"log"
	"strings"

	"dmdmpc/pkg/costmap"
)

// A map of 2 m × 3 m in the text format, with a road along y = 1.5.
func Example() {
	file := strings.NewReader(`0 2 0 3 1
		1.5 1.5
		0   0
		2   2`)
	m, err := costmap.Read(file, file.Size())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.At(0.5, 1.5), m.At(0.5, 0.2), m.At(0.5, 99), m.Contains(0.5, 99))
	// Output: 0 1.5 2 false
}
