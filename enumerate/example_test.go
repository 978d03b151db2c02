package enumerate_test

import (
	"context"
	"fmt"
	"log"
	"math/big"
	"strings"

	"github.com/arrange/arrange/arrangement"
	"github.com/arrange/arrange/enumerate"
)

// The lines x = 0, y = 0 and x + y = 4 cut the plane into seven cells.
func ExampleCells() {
	lines, err := arrangement.FromInts(2, [][]int64{{1, 0, 0}, {0, 1, 0}, {1, 1, 4}})
	if err != nil {
		log.Fatal(err)
	}
	for cell, err := range enumerate.Cells(context.Background(), lines) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(cell, cell.Point(), cell.Bounded())
	}
	// Output:
	// --- [-1/1 -1/1] false
	// +-- [1/1 -1/1] false
	// ++- [1/1 1/1] true
	// +++ [1/1 4/1] false
	// -+- [-1/1 1/1] false
	// +-+ [6/1 -1/1] false
	// -++ [-1/1 6/1] false
}

// A loop may stop early, here at the first bounded cell: the one between 1/3 and 0.34.
func ExampleCell_Point() {
	points, err := arrangement.FromRats(1, [][]*big.Rat{
		{big.NewRat(1, 1), big.NewRat(1, 3)},
		{big.NewRat(1, 1), big.NewRat(34, 100)},
	})
	if err != nil {
		log.Fatal(err)
	}
	for cell, err := range enumerate.Cells(context.Background(), points) {
		if err != nil {
			log.Fatal(err)
		}
		if cell.Bounded() {
			fmt.Println(cell.Point()[0])
			break
		}
	}
	// Output: 43/128
}

// Following the changes finds the most inequalities a·x > b that can hold at
// once, without reading every sign of every cell.
func ExampleCell_Changed() {
	system, err := arrangement.FromInts(2, [][]int64{{1, 0, 1}, {0, 1, 1}, {-1, -1, -1}, {1, -1, 0}})
	if err != nil {
		log.Fatal(err)
	}
	var signs arrangement.Signs
	holding, most := 0, 0
	for cell, err := range enumerate.Cells(context.Background(), system) {
		if err != nil {
			log.Fatal(err)
		}
		if signs == nil {
			signs = cell.Signs()
			holding = strings.Count(signs.String(), "+")
		}
		for _, h := range cell.Changed() {
			signs[h] = -signs[h]
			holding += int(signs[h])
		}
		most = max(most, holding)
	}
	fmt.Println(most, "of", system.Len())
	// Output: 3 of 4
}
