package report

// cloud is a point per row.
type cloud struct {
	x, y   []float64
	marked []bool
}

const (
	// sampledDots show where a large cloud is dense.
	sampledDots = 2500
	// On top of those, each square of this grid that holds a row shows one, so
	// that no isolated row is lost.
	gridColumns, gridRows = 72, 50
)

// draw adds the cloud to a chart, and returns what the caption must add.
func (d cloud) draw(c *chart) (remark string) {
	var occupied [2][gridColumns + 3][gridRows + 3]bool
	var shown [2][]point
	n, outside := len(d.x), 0
	for i := range n {
		kind := 0
		if d.marked[i] {
			kind = 1
		}
		column, row := square(c.x.position(d.x[i]), gridColumns), square(c.y.position(d.y[i]), gridRows)
		inside := column > 0 && column <= gridColumns && row > 0 && row <= gridRows
		if !inside {
			outside++
		}
		if seen := &occupied[kind][column][row]; !*seen || inside && drawn(i, n, sampledDots) {
			shown[kind], *seen = append(shown[kind], point{d.x[i], d.y[i]}), true
		}
	}
	for kind, s := range []stroke{keptDot, trimmedDot} {
		if n > 400 {
			s.width *= 0.55
		}
		c.dots(shown[kind], s)
	}
	if len(shown[0])+len(shown[1]) < n && n > sampledDots {
		remark = " Crowded areas are thinned; isolated rows all show."
	}
	if outside > 0 {
		remark += " Triangles on the edge stand for " + counted(outside, "row") + " far off the chart."
	}
	return remark
}

// square numbers the grid's squares from 1, with one more on each side for what
// is off the chart.
func square(position float64, squares int) int {
	return int(min(max(position*float64(squares)+1, 0), float64(squares+1)))
}
