package engine

import (
	"github.com/arrange/arrange"
	"github.com/arrange/arrange/internal/capped"
)

// choose returns the method asked for, or the quickest of those that apply.
func choose(p *capped.Problem, opts arrange.Options) (name arrange.Method, err error) {
	candidates := []arrange.Method{opts.Method}
	if opts.Method == "" || opts.Method == arrange.Auto {
		candidates = preference(p)
	}
	for _, name = range candidates {
		if _, err = lookUp(name, p, opts); err == nil {
			break
		}
	}
	return name, err
}

// preference orders the methods by their expected time. Boxes more than double
// with each column, and hardly grow with the rows; branching on rows is the reverse.
func preference(p *capped.Problem) []arrange.Method {
	if n, d := p.N(), p.D(); d > 24 || (d >= 5 && n <= 5*d) {
		return []arrange.Method{arrange.Rows, arrange.Boxes, arrange.Sweep}
	}
	return []arrange.Method{arrange.Boxes, arrange.Rows, arrange.Sweep}
}
