package gtpu

import (
	"encoding/binary"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// What the frames of TS 38.415 share. Each starts with its PDU type in four
// bits, has its QFI in the second octet, and is padded to two octets short of a
// whole word.

const (
	pduTypeDownlink = 0
	pduTypeUplink   = 1
	maxUint24       = 1<<24 - 1

	// always is the flag of a field that every frame has.
	always = 1
)

func uint24(b []byte) uint32 { return uint32(b[0])<<16 | uint32(b[1])<<8 | uint32(b[2]) }

func appendUint24(b []byte, n uint32) []byte { return append(b, byte(n>>16), byte(n>>8), byte(n)) }

func bit(set bool, mask byte) byte {
	if set {
		return mask
	}
	return 0
}

func padFrame(b []byte, start int) []byte {
	for (len(b)-start)%4 != 2 {
		b = append(b, 0)
	}
	return b
}

// appendField writes the low size octets of a field that is present.
func appendField[T ~uint8 | ~uint16 | ~uint32 | ~uint64](b []byte, field Optional[T], size int) []byte {
	if !field.Present {
		return b
	}
	var word [8]byte
	binary.BigEndian.PutUint64(word[:], uint64(field.Value))
	return append(b, word[8-size:]...)
}

// frameReader reads the fields after the first two octets, and stops at the
// first that does not fit.
type frameReader struct {
	b   []byte
	at  int
	cut string // that field's name
}

func (r *frameReader) err() *codec.Error {
	if r.cut == "" {
		return nil
	}
	// The copy keeps escape analysis from moving the caller's frame to the heap.
	return fault.In(fault.At(r.at, codec.ErrTruncated, "the frame ends after %d octets", len(r.b)), strings.Clone(r.cut))
}

// hasPDUType reports whether b is the start of a frame of that type.
func hasPDUType(b []byte, pduType byte) bool { return len(b) >= 2 && b[0]>>4 == pduType }

func openFrame(b []byte, pduType byte) (frameReader, *codec.Error) {
	if len(b) < 2 {
		return frameReader{}, fault.At(len(b), codec.ErrTruncated, "a frame takes 2 octets")
	}
	if b[0]>>4 != pduType {
		return frameReader{}, fault.At(0, codec.ErrWrongMessage, "PDU type %d, not %d", b[0]>>4, pduType)
	}
	return frameReader{b: b, at: 2}, nil
}

// readField reads size octets if flag is not zero.
func readField[T ~uint8 | ~uint16 | ~uint32 | ~uint64](r *frameReader, flag byte, size int, name string) Optional[T] {
	if flag == 0 || r.cut != "" {
		return Optional[T]{}
	}
	if size > len(r.b)-r.at {
		r.cut = name
		return Optional[T]{}
	}
	var n uint64
	for _, octet := range r.b[r.at : r.at+size] {
		n = n<<8 | uint64(octet)
	}
	r.at += size
	return Some(T(n))
}

// appended gives the result of an AppendBinary: b as it was, on an error.
func appended(b, extended []byte, err *codec.Error, typeName string) ([]byte, error) {
	if err != nil {
		return b, rooted(err, typeName)
	}
	return extended, nil
}

func errNil() *codec.Error { return fault.New(codec.ErrInvalid, "nil pointer") }
