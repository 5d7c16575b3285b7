package tradeoff

import (
	"fmt"
	"math"
	"strings"
)

// The chart's plotting area.
const left, right, top, bottom = 90.0, 690.0, 50.0, 370.0

// SVG draws cost against disturbance. The first few shifts buy the most, so the
// disturbance is on a logarithmic scale.
func (c Curve) SVG() string {
	low, high, widest := math.Inf(1), math.Inf(-1), 10.0
	for _, p := range c {
		low, high, widest = min(low, p.Cost), max(high, p.Cost), max(widest, p.Disturbance())
	}
	step := roundStep((high - low) / 4)
	low, high = math.Floor(low/step)*step, (math.Floor(high/step)+1)*step
	x := func(disturbance float64) float64 {
		return left + (right-left)*math.Log1p(max(0, disturbance))/math.Log1p(widest)
	}
	y := func(cost float64) float64 { return bottom - (bottom-top)*(cost-low)/(high-low) }

	var b strings.Builder
	draw := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	draw(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 780 430" font-family="sans-serif" font-size="12">`)
	draw(`<rect width="780" height="430" fill="white"/>`)
	draw(`<text x="%g" y="26" font-size="15" font-weight="bold">Cost of the blocks against disturbance of the timetable</text>`, left)
	for cost := low; cost < high+step/2; cost += step {
		draw(`<path d="M%g %.1fH%g" stroke="#ddd"/><text x="%g" y="%.1f" text-anchor="end">%.0f</text>`, left, y(cost), right, left-10, y(cost)+4, cost)
	}
	for mark := 0.0; mark <= widest; mark = max(10, mark*10) {
		draw(`<path d="M%.1f %gV%g" stroke="#ddd"/><text x="%.1[1]f" y="%[4]g" text-anchor="middle">%.0f</text>`, x(mark), top, bottom, bottom+18, mark)
	}
	draw(`<text x="%g" y="414" text-anchor="middle">disturbance: what shifts, headways and transfers cost (logarithmic)</text>`, (left+right)/2)
	draw(`<text transform="translate(20 %g) rotate(-90)" text-anchor="middle">cost</text>`, (top+bottom)/2)
	for k, p := range c {
		px, py := x(p.Disturbance()), y(p.Cost)
		if k > 0 {
			draw(`<path d="M%.1f %.1fL%.1f %.1f" stroke="#1f5fa8" stroke-width="2"/>`, x(c[k-1].Disturbance()), y(c[k-1].Cost), px, py)
		}
		draw(`<circle cx="%.1f" cy="%.1f" r="4" fill="#1f5fa8"><title>%d trips shifted, cost %.1f</title></circle>`, px, py, p.ShiftedTrips, p.Cost)
		if k == 0 || p.Vehicles != c[k-1].Vehicles {
			draw(`<text x="%.1f" y="%.1f">%d vehicles</text>`, px+7, py-8, p.Vehicles)
		}
	}
	draw(`</svg>`)
	return b.String()
}

// roundStep is the least of 1, 2, 5, 10, 20, … that is no less than size.
func roundStep(size float64) float64 {
	for power := 1.0; ; power *= 10 {
		for _, digit := range []float64{1, 2, 5} {
			if digit*power >= size {
				return digit * power
			}
		}
	}
}
