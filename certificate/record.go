package certificate

import (
	"encoding/binary"
	"errors"
	"math"
)

var errMalformed = errors.New("it is malformed")

// reader reads a method's setup or record. After a fault, bad is set and it
// returns zeros, so a loop that reads must test bad.
type reader struct {
	data []byte
	bad  bool
}

// end returns an error unless all was read, without a fault.
func (r *reader) end() error {
	if r.bad || len(r.data) > 0 {
		return errMalformed
	}
	return nil
}

// below reads an unsigned varint that is less than limit.
func (r *reader) below(limit int) int {
	n, size := binary.Uvarint(r.data)
	if r.bad = r.bad || size <= 0 || limit <= 0 || n >= uint64(limit); r.bad {
		return 0
	}
	r.data = r.data[size:]
	return int(n)
}

// bytes returns the next n bytes, or nil.
func (r *reader) bytes(n int) []byte {
	if r.bad = r.bad || n > len(r.data); r.bad {
		return nil
	}
	data := r.data[:n]
	r.data = r.data[n:]
	return data
}

// float reads a finite little-endian float64.
func (r *reader) float() float64 {
	var word [8]byte
	copy(word[:], r.bytes(8))
	return r.finite(math.Float64frombits(binary.LittleEndian.Uint64(word[:])))
}

// short reads a finite little-endian float32.
func (r *reader) short() float64 {
	var word [4]byte
	copy(word[:], r.bytes(4))
	return r.finite(float64(math.Float32frombits(binary.LittleEndian.Uint32(word[:]))))
}

func (r *reader) finite(x float64) float64 {
	if r.bad = r.bad || !isFinite(x); r.bad {
		return 0
	}
	return x
}

// floats reads n finite float64. The caller bounds n.
func (r *reader) floats(n int) []float64 {
	xs := make([]float64, n)
	for i := range xs {
		xs[i] = r.float()
	}
	return xs
}
