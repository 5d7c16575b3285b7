package scaling

import (
	"math"

	"github.com/reblock/reblock/solver/internal/tuning"
)

// accelerator speeds up a fixed-point iteration by Anderson's method: it goes to
// the blend of the last few results whose blended residual is least.
type accelerator struct {
	// The last residual and result, and the changes in each from step to step, in a ring.
	residual, result   []float64
	residuals, results [tuning.AndersonSteps][]float32
	products           [tuning.AndersonSteps][tuning.AndersonSteps]float64
	steps              int
	started            bool
}

func (a *accelerator) reset(size int) {
	a.residual, a.result = resized(a.residual, size), resized(a.result, size)
	for k := range a.results {
		a.residuals[k], a.results[k] = resized(a.residuals[k], size), resized(a.results[k], size)
	}
	a.forget()
}

func (a *accelerator) forget() { a.steps, a.started = 0, false }

// next turns x, from which the iteration went to result, into the next point to start from.
// Weights say how much each residual counts.
func (a *accelerator) next(x, result, weights []float64) {
	at := a.steps % len(a.results)
	for k := range x {
		residual := (result[k] - x[k]) * weights[k]
		a.residuals[at][k], a.results[at][k] = float32(residual-a.residual[k]), float32(result[k]-a.result[k])
		a.residual[k], a.result[k] = residual, result[k]
	}
	if !a.started {
		a.started = true
		copy(x, result)
		return
	}
	a.steps++
	count := min(a.steps, len(a.results))
	var blend [tuning.AndersonSteps]float64
	for other := range count {
		var product, aim float64
		newest := a.residuals[at]
		for k, change := range a.residuals[other] {
			product += float64(change) * float64(newest[k])
			aim += float64(change) * a.residual[k]
		}
		a.products[at][other], a.products[other][at], blend[other] = product, product, aim
	}
	a.solve(count, &blend)
	clear(x)
	for other := range count {
		for k, change := range a.results[other] {
			x[k] -= blend[other] * float64(change)
		}
	}
	longest := 0.0
	for k, step := range x {
		length := math.Abs(step) * weights[k]
		if length > longest {
			longest = length
		}
	}
	part := min(1, tuning.LongestLeap/longest)
	for k := range x {
		// An entry that counts for little is hardly held by the blend, so it must not go far.
		x[k] = result[k] + part*x[k]*min(1, weights[k]/tuning.FaintWeight)
	}
}

// solve turns the right-hand side of the normal equations into their solution.
func (a *accelerator) solve(count int, b *[tuning.AndersonSteps]float64) {
	const ridge = 1e-7 // keeps steps that are nearly alike from blowing up the blend
	m := a.products
	for k := range count {
		m[k][k] = m[k][k]*(1+ridge) + tiny
	}
	for k := range count {
		for row := k + 1; row < count; row++ {
			factor := m[row][k] / m[k][k]
			for column := k; column < count; column++ {
				m[row][column] -= factor * m[k][column]
			}
			b[row] -= factor * b[k]
		}
	}
	for k := count - 1; k >= 0; k-- {
		for column := k + 1; column < count; column++ {
			b[k] -= m[k][column] * b[column]
		}
		b[k] /= m[k][k]
	}
}
