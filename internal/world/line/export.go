package line

import (
	"bufio"
	"fmt"
	"io"
	"math"
)

// WriteCSV writes the line with a speed for each station, in the raceline format of
// f1tenth_racetracks. The last row repeats the first point, at the lap's length.
func (l *Line) WriteCSV(w io.Writer, speeds []float64) error {
	b, n := bufio.NewWriter(w), len(l.Stations)
	fmt.Fprintf(b, "# racing line from dmdmpc\n# for the middle of the car, in the map's frame\n# s_m; x_m; y_m; psi_rad; kappa_radpm; vx_mps; ax_mps2\n")
	for i := range n + 1 {
		s, v, next := l.Stations[i%n], speeds[i%n], speeds[(i+1)%n]
		fmt.Fprintf(b, "%.4f;%.4f;%.4f;%.5f;%.5f;%.4f;%.4f\n",
			float64(i)*l.Spacing, s.X, s.Y, math.Mod(s.Heading+2*math.Pi, 2*math.Pi), s.Curvature, v, (next*next-v*v)/(2*l.Spacing))
	}
	return b.Flush()
}
