package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math/big"
	"strings"

	"github.com/arrange/arrange/arrangement"
	"github.com/arrange/arrange/enumerate"
)

func init() {
	register(command{
		name:     "cells",
		summary:  "list or count the cells of a hyperplane arrangement, exactly",
		operands: []string{"FILE"},
		help: `List or count the cells of a hyperplane arrangement, exactly.

A row a1,...,ad,b of FILE is the hyperplane a·x = b. Numbers are exact as typed:
0.1 is one tenth, and 1/3 one third. A header is optional. A cell is printed as
one sign for each row, where + means a·x > b.`,
		examples: []string{"arrange cells -points triangle.csv", "arrange cells -count -json triangle.csv"},
		setup:    setupCells,
	})
}

func setupCells(flags *flag.FlagSet) action {
	reader := addReaderFlags(flags)
	count := flags.Bool("count", false, "count the cells, which is much faster than listing them")
	points := flags.Bool("points", false, "print a point strictly inside each cell")
	asJSON := flags.Bool("json", false, "print one JSON object")
	limit := flags.Duration("time", 0, "stop after this `TIME`, such as 30s, with a partial answer")
	workers := flags.Int("workers", 0, "use `N` goroutines (default one per core)")
	return func(ctx context.Context, con *console, operands []string) error {
		switch {
		case *count && *points:
			return usagef("-count lists no cells, so it cannot be combined with -points")
		case *limit < 0:
			return usagef("-time is %v; it cannot be negative", *limit)
		case *workers < 0 || *workers > mostWorkers:
			return usagef("-workers is %d; it must be from 1 to %d", *workers, mostWorkers)
		}
		a, err := loadArrangement(ctx, con, operands[0], *reader)
		if err != nil {
			return err
		}
		if *limit > 0 {
			var cancel context.CancelFunc
			ctx, cancel = context.WithDeadline(ctx, con.began.Add(*limit))
			defer cancel()
		}
		if *count {
			return countCells(ctx, con, a, *workers, *asJSON)
		}
		return cellListing{points: *points, asJSON: *asJSON, workers: *workers}.print(ctx, con, a)
	}
}

func countCells(ctx context.Context, con *console, a *arrangement.Arrangement, workers int, asJSON bool) error {
	status := con.progress()
	status.show("counting")
	counts, err := enumerate.Count(ctx, a, enumerate.CountOptions{
		Workers:  workers,
		Progress: func(done float64) { status.show("counting, about %.1f%% done", 100*done) },
	})
	status.close()
	if err != nil && ctx.Err() == nil {
		return err
	}
	return printCounts(con.stdout, counts, err == nil, asJSON)
}

// printCounts prints a count. One that is not complete goes under other names, so
// that no script takes it for the answer, and returns exitLimit.
func printCounts(w io.Writer, counts enumerate.Counts, complete, asJSON bool) (err error) {
	numbers := strings.Trim(fmt.Sprint(counts.Whitney), "[]")
	switch {
	case complete && asJSON:
		err = json.NewEncoder(w).Encode(struct {
			Cells   *big.Int   `json:"cells"`
			Bounded *big.Int   `json:"bounded"`
			Whitney []*big.Int `json:"whitney"`
		}{counts.Cells(), counts.Bounded(), counts.Whitney})
	case complete:
		_, err = fmt.Fprintf(w, "cells       %v\nbounded     %v\nwhitney     %s\npolynomial  %s\n",
			counts.Cells(), counts.Bounded(), numbers, polynomialText(counts.Characteristic()))
	case asJSON:
		err = json.NewEncoder(w).Encode(struct {
			Partial bool       `json:"partial"`
			Cells   *big.Int   `json:"cells_at_least"`
			Whitney []*big.Int `json:"whitney_at_least"`
		}{true, counts.Cells(), counts.Whitney})
	default:
		_, err = fmt.Fprintf(w, "partial: the count did not finish\ncells       at least %v\nwhitney     at least %s\n", counts.Cells(), numbers)
	}
	if err == nil && !complete {
		return exitLimit
	}
	return err
}

// polynomialText writes a monic polynomial in t, from its highest power down.
func polynomialText(coefficients []*big.Int) string {
	var text strings.Builder
	for k := len(coefficients) - 1; k >= 0; k-- {
		switch c := coefficients[k]; {
		case c.Sign() == 0:
			continue
		case c.Sign() < 0:
			text.WriteString(" - ")
		case text.Len() > 0:
			text.WriteString(" + ")
		}
		if size := new(big.Int).Abs(coefficients[k]); k == 0 || size.BitLen() > 1 {
			text.WriteString(size.String())
		}
		if k > 0 {
			text.WriteString("t")
		}
		if k > 1 {
			fmt.Fprintf(&text, "^%d", k)
		}
	}
	return text.String()
}
