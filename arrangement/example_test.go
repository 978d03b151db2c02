package arrangement_test

import (
	"fmt"
	"log"
	"math/big"

	"github.com/golang/geo/r1"

	"github.com/arrange/arrange/arrangement"
)

func Example() {
	triangle, err := arrangement.FromInts(2, [][]int64{
		{1, 0, 0}, // x = 0
		{0, 1, 0}, // y = 0
		{1, 1, 1}, // x + y = 1
	})
	if err != nil {
		log.Fatal(err)
	}
	inside, _ := triangle.Locate([]float64{0.25, 0.25})
	onEdge, _ := triangle.LocateRat([]*big.Rat{big.NewRat(1, 3), big.NewRat(2, 3)})
	fmt.Println(inside, onEdge)
	// Output: ++- ++0
}

func ExampleFromRats() {
	a, err := arrangement.FromRats(2, [][]*big.Rat{
		{big.NewRat(1, 10), big.NewRat(-1, 3), big.NewRat(1, 2)},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(a.Hyperplanes())
	// Output: [3,-10,15]
}

func ExampleFromSlabs() {
	square, err := arrangement.FromSlabs(2, []arrangement.Slab{
		{Normal: []float64{1, 0}, Range: r1.Interval{Lo: -1, Hi: 1}},
		{Normal: []float64{0, 1}, Range: r1.Interval{Lo: -1, Hi: 1}},
	})
	if err != nil {
		log.Fatal(err)
	}
	signs, _ := square.Locate([]float64{0, 5}) // inside the first slab, above the second
	fmt.Println(signs, arrangement.MaxSlabCells(2, 2))
	// Output: +-++ 9
}
