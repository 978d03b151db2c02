// Package fuzz holds the module's native fuzz targets. Their seeds run with the
// other tests; go test ./fuzz -fuzz NAME searches for more inputs.
package fuzz
