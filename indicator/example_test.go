package indicator_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/arrange/arrange/indicator"
)

func ExampleSolve() {
	problem := indicator.Problem{
		Q: []indicator.Entry{
			{Row: 0, Col: 0, Value: 2}, {Row: 1, Col: 1, Value: 2}, {Row: 2, Col: 2, Value: 2},
			{Row: 0, Col: 1, Value: -1}, {Row: 1, Col: 2, Value: -1},
		},
		C:      []float64{-3, 0, 0.5},
		Lambda: []float64{0.5},
	}
	result, err := indicator.Solve(context.Background(), problem, indicator.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s on %s: %.3f at x = %.3f\n", result.Status, result.Structure, result.Objective, result.X)
	// Output: optimal on a path: -2.000 at x = [2.000 1.000 0.000]
}

// bursts returns a signal that is zero but for two bursts, and noisy readings of it.
func bursts() (signal, readings []float64) {
	random := rand.New(rand.NewPCG(1, 2))
	for t := range 200 {
		level := 0.0
		if t >= 40 && t < 60 {
			level = 6 * math.Sin(math.Pi*float64(t-39)/21)
		} else if t >= 130 && t < 145 {
			level = -4
		}
		signal, readings = append(signal, level), append(readings, math.Round(100*(level+random.NormFloat64()))/100)
	}
	return signal, readings
}

// denoising states Σ ½(yₜ − xₜ)² + ½·smoothing·Σ (xₜ − xₜ₋₁)² + price·Σ [xₜ ≠ 0].
func denoising(y []float64, smoothing, price float64) indicator.Problem {
	problem := indicator.Problem{Lambda: []float64{price}}
	for t := range y {
		diagonal := 1.0
		if t > 0 {
			diagonal += smoothing
			problem.Q = append(problem.Q, indicator.Entry{Row: t - 1, Col: t, Value: -smoothing})
		}
		if t < len(y)-1 {
			diagonal += smoothing
		}
		problem.Q = append(problem.Q, indicator.Entry{Row: t, Col: t, Value: diagonal})
		problem.C = append(problem.C, -y[t])
		problem.Constant += float64(y[t]*y[t]) / 2
	}
	return problem
}

// This recovers a signal that is mostly zero from noisy readings.
func ExampleSolve_denoising() {
	signal, readings := bursts()
	result, err := indicator.Solve(context.Background(), denoising(readings, 1, 2), indicator.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s on %s: %.4f\n", result.Status, result.Structure, result.Objective)
	var before, after float64
	for t, on := range result.Z {
		if on && (t == 0 || !result.Z[t-1]) {
			fmt.Print("active from ", t)
		}
		if on && (t == len(signal)-1 || !result.Z[t+1]) {
			fmt.Println(" to", t)
		}
		before, after = math.Hypot(before, readings[t]-signal[t]), math.Hypot(after, result.X[t]-signal[t])
	}
	fmt.Printf("root mean square error: %.2f before, %.2f after\n", before/math.Sqrt(200), after/math.Sqrt(200))
	// Output:
	// optimal on a path: 158.8540
	// active from 42 to 58
	// active from 130 to 145
	// root mean square error: 0.91 before, 0.28 after
}
