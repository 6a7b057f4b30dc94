package sweep

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// upperTail gives two-sided intervals of 95%.
const upperTail = 0.975

// Interval is a 95% confidence interval.
type Interval struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// meanInterval is Student's, for the mean of independent values. It is nil for fewer than two.
func meanInterval(values []float64) *Interval {
	n := float64(len(values))
	if n < 2 {
		return nil
	}
	mean, std := stat.MeanStdDev(values, nil)
	half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(upperTail) * stat.StdErr(std, n)
	return &Interval{mean - half, mean + half}
}

// shareInterval is Wilson's, for the share of values that are 1. Student's would have no width where all are alike.
func shareInterval(values []float64) *Interval {
	n := float64(len(values))
	if n < 2 {
		return nil
	}
	share, z := stat.Mean(values, nil), distuv.UnitNormal.Quantile(upperTail)
	middle, half, scale := share+z*z/(2*n), z*math.Sqrt(share*(1-share)/n+z*z/(4*n*n)), 1+z*z/n
	return &Interval{min(max((middle-half)/scale, 0), share), max(min((middle+half)/scale, 1), share)}
}
