package main

import (
	"context"
	"errors"
	"flag"
)

func init() {
	register(command{
		name:     defaultCommand,
		summary:  "fit a table or solve a problem file, with proof; the default command",
		operands: []string{"FILE"},
		setup: func(*flag.FlagSet) action {
			return func(context.Context, *console, []string) error { return errors.New("no model is built in") }
		},
	})
}
