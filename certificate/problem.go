// Package certificate checks the proofs that the solvers write. It shares no
// code with the search that it checks, and uses only the standard library.
// docs/certificates.md specifies the format and the mathematics.
package certificate

// Model names the kind of a Problem.
type Model string

// The models.
const (
	LTS       Model = "lts"
	Huber     Model = "huber"
	Logistic  Model = "logistic"
	Bipartite Model = "bipartite"
	QP        Model = "qp"
)

// Entry is one element of the upper triangle of a sparse symmetric matrix.
type Entry struct {
	Row, Col int
	Value    float64
}

// Problem is a problem of any model, as plain numbers. A model leaves the
// fields of the others empty.
type Problem struct {
	Model  Model
	Lambda []float64 // one price per row or coordinate; empty with Keep

	// Regression. A solution lists the slopes, then the intercept if there is one.
	X         [][]float64 // the covariates, by column
	Y         []float64   // the response; ±1 for Logistic
	Ridge     []float64   // the objective has Ridge[j]·θⱼ² for each slope
	Intercept bool
	Keep      int     // classical LTS: the number of rows kept
	Delta     float64 // Huber's knee

	// Bipartite. A solution lists y, then x.
	D, A, B []float64
	F, G    [][]float64 // by column

	// QP. A solution lists x.
	Q []Entry
	C []float64

	Constant float64
}
