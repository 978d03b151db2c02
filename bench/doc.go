// Package bench holds the benchmarks behind docs/performance.md:
//
//	go test ./bench -run '^$' -bench . -benchtime 1x -timeout 2h
//
// Each one times its sides in turn within one run, and reports their ratio.
package bench
