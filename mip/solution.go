package mip

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// ReadClaim reads the solution file of CBC, HiGHS, SCIP or Gurobi, and tells
// them apart by their first line. Any file with a name and a value on each line
// reads as Gurobi's.
func ReadClaim(r io.Reader) (Claim, error) {
	s := &solutionReader{lines: bufio.NewScanner(r), claim: Claim{Values: map[string]float64{}}}
	var err error
	switch found := s.next(); {
	case !found:
		err = errors.New("it is empty")
	case cbcHeader.MatchString(s.text):
		err = s.readCBC()
	case s.text == "Model status" || s.text == highsPrimal:
		err = s.readHiGHS()
	case s.text == "Columns":
		err = errors.New("it is in a style of HiGHS that rounds to six digits; set write_solution_style to 0")
	case s.text[0] == '{':
		err = errors.New("it is JSON; have the solver write a .sol file")
	default:
		err = s.readPairs()
	}
	if s.lines.Err() != nil {
		err = fmt.Errorf("line %d: %w", s.line+1, s.lines.Err())
	}
	if err != nil {
		return Claim{}, err
	}
	return s.claim, nil
}

type solutionReader struct {
	lines *bufio.Scanner
	line  int
	text  string
	claim Claim
}

// next moves to the next line that is not blank.
func (s *solutionReader) next() bool {
	for s.lines.Scan() {
		s.line++
		if s.text = strings.TrimSpace(strings.TrimPrefix(s.lines.Text(), "\ufeff")); s.text != "" {
			return true
		}
	}
	s.text = ""
	return false
}

func (s *solutionReader) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %s", s.line, fmt.Sprintf(format, args...))
}

func (s *solutionReader) unexpected() error {
	return s.errorf("%s is not a variable with its value, as CBC, HiGHS, SCIP or Gurobi write them", quoted(s.text))
}

func noSolution(status string) error {
	return fmt.Errorf("it holds no solution: the solver says %s, but setting every z to 0 is always feasible", quoted(status))
}

func (s *solutionReader) parse(text string) (float64, error) {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, s.errorf("%s is not a finite number", quoted(text))
	}
	return value, nil
}

func (s *solutionReader) setObjective(text string) error {
	value, err := s.parse(strings.TrimSpace(text))
	s.claim.Objective = &value
	return err
}

func (s *solutionReader) set(name, text string) (err error) {
	if _, repeated := s.claim.Values[name]; repeated {
		return s.errorf("%s has a value already", quoted(name))
	}
	s.claim.Values[name], err = s.parse(text)
	return err
}

var cbcHeader = regexp.MustCompile(`^([A-Z].*?) +- objective value +(\S+)$`)

// readCBC reads lines of an index, a name, a value and a cost. CBC leaves out
// zeros, and marks with ** a value that is out of its bounds.
func (s *solutionReader) readCBC() error {
	header := cbcHeader.FindStringSubmatch(s.text)
	status := header[1]
	if !strings.HasPrefix(status, "Optimal") && !strings.HasPrefix(status, "Stopped") || strings.Contains(status, "no integer") {
		return noSolution(status)
	}
	s.claim.rounding = 0.5e-8 // it prints eight decimals
	err := s.setObjective(header[2])
	for previous := -1; err == nil && s.next(); {
		fields := strings.Fields(strings.TrimPrefix(s.text, "**"))
		if len(fields) != 4 {
			return s.unexpected()
		}
		index, notIndex := strconv.Atoi(fields[0])
		if notIndex != nil {
			return s.unexpected()
		}
		if index == 0 && previous >= 0 { // what came before were the constraints
			clear(s.claim.Values)
		}
		previous, err = index, s.set(fields[1], fields[2])
	}
	return err
}

const highsPrimal = "# Primal solution values"

// readHiGHS reads the raw style, and the sparse one, whose count is negative and
// whose lines end with an index.
func (s *solutionReader) readHiGHS() error {
	status := "None"
	if s.text != highsPrimal && s.next() {
		status = s.text
	}
	for !strings.HasPrefix(s.text, "# Columns ") {
		if !s.next() || strings.HasPrefix(s.text, "# Dual") {
			return noSolution(status)
		}
		if value, ok := strings.CutPrefix(s.text, "Objective "); ok {
			if err := s.setObjective(value); err != nil {
				return err
			}
		}
	}
	count, err := strconv.Atoi(strings.TrimPrefix(s.text, "# Columns "))
	if err != nil {
		return s.errorf("%s does not give a number of columns", quoted(s.text))
	}
	for read, total := 0, max(count, -count); read < total; read++ {
		if !s.next() || s.text[0] == '#' {
			return s.errorf("the values end after %d of %d", read, total)
		}
		fields := strings.Fields(s.text)
		if len(fields) != 2 && (count > 0 || len(fields) != 3) {
			return s.unexpected()
		}
		if err := s.set(fields[0], fields[1]); err != nil {
			return err
		}
	}
	return nil
}

var objectiveLine = regexp.MustCompile(`(?i)^(?:#\s*objective value\s*=|objective value:|=obj=)(.*)$`)

// isSCIPOwn reports a variable that SCIP adds to move a quadratic objective into
// a constraint.
func isSCIPOwn(name string) bool { return name == "quadobjvar" || name == "qmatrixvar" }

// readPairs reads a name and a value on each line. Gurobi puts comments before
// them; SCIP puts a status before them, a cost after each, and leaves out zeros.
func (s *solutionReader) readPairs() (err error) {
	status := ""
	for more := true; more && err == nil; more = s.next() {
		pair, _, _ := strings.Cut(s.text, "(obj:")
		fields := strings.Fields(pair)
		switch objective := objectiveLine.FindStringSubmatch(s.text); {
		case objective != nil:
			err = s.setObjective(objective[1])
		case s.text[0] == '#':
		case strings.HasPrefix(s.text, "solution status:"):
			status = strings.TrimSpace(strings.TrimPrefix(s.text, "solution status:"))
		case s.text == "no solution available":
			return noSolution(status)
		case len(fields) != 2:
			return s.unexpected()
		case !isSCIPOwn(fields[0]):
			err = s.set(fields[0], fields[1])
		}
	}
	if err == nil && len(s.claim.Values) == 0 && (status == "" || s.claim.Objective == nil) {
		return errors.New("it holds no values")
	}
	return err
}
