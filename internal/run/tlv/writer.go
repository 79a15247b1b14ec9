package tlv

import (
	"encoding/binary"
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Writer appends the fields of one IE's value and checks that each fits. Done
// reports the first that did not, under the field name it was given.
type Writer struct {
	B   []byte
	err *codec.Error
}

// Uint8 appends one octet.
func (w *Writer) Uint8(v uint8) { w.B = append(w.B, v) }

// Uint16 appends two octets.
func (w *Writer) Uint16(v uint16) { w.B = binary.BigEndian.AppendUint16(w.B, v) }

// Uint32 appends four octets.
func (w *Writer) Uint32(v uint32) { w.B = binary.BigEndian.AppendUint32(w.B, v) }

// Uint64 appends eight octets.
func (w *Writer) Uint64(v uint64) { w.B = binary.BigEndian.AppendUint64(w.B, v) }

// Flags appends an octet of flags, given from bit 1 upwards. It loops, so the
// IEs of every session shift and combine Bit themselves.
func (w *Writer) Flags(bits ...bool) { w.Uint8(PackFlags(bits...)) }

// PackFlags returns an octet of flags, given from bit 1 upwards.
func PackFlags(bits ...bool) (octet uint8) {
	for i, set := range bits {
		if set {
			octet |= 1 << (i & 7)
		}
	}
	return octet
}

// Fit returns v, and records a fault if it has more than that many bits.
func Fit[T Number](w *Writer, field string, v T, bits int) T {
	if uint64(v)>>bits != 0 {
		w.tooLarge(field, uint64(v), bits)
	}
	return v
}

func (w *Writer) tooLarge(field string, v uint64, bits int) {
	w.Fail(field, fault.New(codec.ErrInvalid, "%d does not fit %d bits", v, bits))
}

// Put appends a number of that many bits in whole octets, the spare bits above it.
func Put[T Number](w *Writer, field string, v T, bits int) {
	w.B = AppendUint(w.B, uint64(Fit(w, field, v, bits)), (bits+7)/8)
}

// PutOptional is Put for a number that may be absent.
func PutOptional[T Number](w *Writer, field string, v *T, bits int) {
	if v != nil {
		Put(w, field, *v, bits)
	}
}

// PutCounted appends the length of s in lengthOctets octets, and s.
func PutCounted[T ~string | ~[]byte](w *Writer, field string, s T, lengthOctets int) {
	start := w.Begin(lengthOctets)
	w.B = append(w.B, s...)
	w.End(field, start, lengthOctets)
}

// Begin leaves room for a length, and returns the place to give to End.
func (w *Writer) Begin(lengthOctets int) (start int) {
	w.B = AppendUint(w.B, 0, lengthOctets)
	return len(w.B)
}

// End fills in the length of what has been appended since Begin.
func (w *Writer) End(field string, start, lengthOctets int) {
	n := uint64(len(w.B) - start)
	if most := uint64(1)<<(8*lengthOctets) - 1; n > most {
		w.Fail(field, fault.New(codec.ErrInvalid, "%d octets, and at most %d fit", n, most))
	}
	for i := 1; i <= lengthOctets; i, n = i+1, n>>8 {
		w.B[start-i] = byte(n)
	}
}

// IPv4 appends an address, unless it is the zero Addr.
func (w *Writer) IPv4(field string, addr netip.Addr) {
	if addr.IsValid() {
		w.ipv4(field, addr)
	}
}

func (w *Writer) ipv4(field string, addr netip.Addr) {
	b, err := AppendIPv4(w.B, addr)
	w.Take(field, b, err)
}

// IPv6 appends an address, unless it is the zero Addr.
func (w *Writer) IPv6(field string, addr netip.Addr) {
	if addr.IsValid() {
		w.ipv6(field, addr)
	}
}

func (w *Writer) ipv6(field string, addr netip.Addr) {
	b, err := AppendIPv6(w.B, addr)
	w.Take(field, b, err)
}

// Take accepts the result of another function that appended a field to w.B.
func (w *Writer) Take(field string, b []byte, err *codec.Error) {
	if err != nil {
		w.fail(field, err)
		return
	}
	w.B = b
}

// Fail records err, which may be nil, unless there has been a fault before.
func (w *Writer) Fail(field string, err *codec.Error) {
	if err != nil {
		w.fail(field, err)
	}
}

//go:noinline
func (w *Writer) fail(field string, err *codec.Error) {
	if w.err == nil {
		w.err = fault.In(err, field)
	}
}

// Done returns the extended slice and the first fault.
func (w *Writer) Done() ([]byte, *codec.Error) { return w.B, w.err }
