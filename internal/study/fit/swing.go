package fit

import (
	"math"
	"time"
)

// swingFit finds the daily swing from how each link changes over the day, which
// no house or site can explain. It is least squares with a mean for each link.
// A nil one does nothing.
type swingFit struct {
	clock time.Duration
	link  [][3]float64  // the samples of the link under way: by cosine, by sine, and what is off
	sums  [2][3]float64 // the normal equations
}

func (f *swingFit) add(at *time.Duration, offDB, slope float64) {
	if f != nil && at != nil {
		sin, cos := math.Sincos(dayAngle(f.clock + *at))
		f.link = append(f.link, [3]float64{-slope * cos, -slope * sin, offDB})
	}
}

func (f *swingFit) endLink() {
	if f == nil {
		return
	}
	var mean [3]float64
	for _, sample := range f.link {
		for i := range mean {
			mean[i] += sample[i] / float64(len(f.link))
		}
	}
	for _, sample := range f.link {
		for i := range f.sums {
			for j := range mean {
				f.sums[i][j] += (sample[i] - mean[i]) * (sample[j] - mean[j])
			}
		}
	}
	f.link = f.link[:0]
}

// change is 0 unless the times cover enough of the day to tell both the size and the hour within about 1 dB.
func (f *swingFit) change() complex128 {
	a, b := f.sums[0], f.sums[1]
	determinant := a[0]*b[1] - a[1]*b[0]
	if determinant <= linkErrorDB*linkErrorDB*max(a[0], b[1]) {
		return 0
	}
	return complex((a[2]*b[1]-a[1]*b[2])/determinant, (a[0]*b[2]-a[2]*b[0])/determinant)
}
