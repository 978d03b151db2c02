package report

import (
	"math"
	"strconv"
	"strings"
)

// number prints a value to a few significant digits.
func number(value float64, digits int) string {
	switch {
	case math.IsNaN(value):
		return "undefined"
	case math.IsInf(value, 0):
		return minus(strings.Replace(strconv.FormatFloat(value, 'g', -1, 64), "Inf", "∞", 1))
	case value == 0:
		return "0"
	}
	return minus(strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(value, 'g', digits, 64)))
}

func minus(text string) string { return strings.ReplaceAll(text, "-", "−") }

// objectiveDigits tells values apart at the default gap.
const objectiveDigits = 10

// roundedDown prints a lower bound so that it is still one.
func roundedDown(bound float64) string {
	printed, _ := strconv.ParseFloat(strconv.FormatFloat(bound, 'e', objectiveDigits-1, 64), 64)
	if printed > bound {
		printed -= math.Pow(10, math.Floor(math.Log10(math.Abs(bound)))-objectiveDigits+1)
	}
	return number(printed, objectiveDigits)
}

// count prints a whole number with its thousands grouped.
func count[T int | int64](n T) string {
	text := strconv.FormatInt(int64(n), 10)
	for at := len(text) - 3; at > 0; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

func counted[T int | int64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return count(n) + " " + noun + "s"
}

func share(fraction float64) string {
	if fraction != 0 && fraction < 1e-4 {
		return number(fraction, 2)
	}
	return number(100*fraction, 3) + "%"
}

func duration(seconds float64) string {
	switch {
	case seconds < 0.9995:
		return number(1000*seconds, 3) + " ms"
	case seconds < 999:
		return number(seconds, 3) + " s"
	}
	return count(int64(math.Round(seconds/60))) + " min"
}
