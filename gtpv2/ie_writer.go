package gtpv2

import (
	"encoding/binary"
	"net/netip"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
)

// valueWriter is a tlv.Writer that knows the fields that GTPv2's IEs share.
type valueWriter struct{ tlv.Writer }

func writeValue(b []byte) valueWriter { return valueWriter{tlv.Writer{B: b}} }

// appender is the append method of a value that stands inside another.
type appender func([]byte) ([]byte, *codec.Error)

func (w *valueWriter) refuse(field, reason string) {
	w.Fail(field, fault.New(codec.ErrInvalid, "%s", reason))
}

func (w *valueWriter) check(field string, v, lowest, highest uint64) {
	if v < lowest || v > highest {
		w.Fail(field, tlv.OutOfRange(v, lowest, highest))
	}
}

// fit returns v, which is to share an octet, after checking that it has room.
func (w *valueWriter) fit(field string, v uint8, bits int) uint8 {
	return tlv.Fit(&w.Writer, field, v, bits)
}

// count returns the length of a list after checking it.
func (w *valueWriter) count(field string, n, lowest, highest int) uint8 {
	if n < lowest || n > highest {
		w.Fail(field, fault.New(codec.ErrInvalid, "a length of %d, want %d to %d", n, lowest, highest))
	}
	return uint8(n)
}

func (w *valueWriter) octets(b []byte) { w.B = append(w.B, b...) }
func (w *valueWriter) uint64(v uint64) { w.B = binary.BigEndian.AppendUint64(w.B, v) }

func (w *valueWriter) uint16s(numbers []uint16) {
	for _, v := range numbers {
		w.Uint16(v)
	}
}

// bits writes a number of that many bits in as few octets as hold them.
func (w *valueWriter) bits(field string, v uint64, bits int) { tlv.Put(&w.Writer, field, v, bits) }

// sized writes a field of a fixed size.
func (w *valueWriter) sized(field string, b []byte, size int) {
	if len(b) != size {
		w.Fail(field, fault.New(codec.ErrInvalid, "%d octets, want %d", len(b), size))
	}
	w.octets(b)
}

// counted writes b after a one-octet length.
func (w *valueWriter) counted(field string, b []byte) { tlv.PutCounted(&w.Writer, field, b, 1) }

func (w *valueWriter) text(field, text string) {
	w.Fail(field, tlv.CheckText(text))
	tlv.PutCounted(&w.Writer, field, text, 1)
}

func (w *valueWriter) part(field string, appendPart appender) {
	b, err := appendPart(w.B)
	w.Take(field, b, err)
}

// countedPart writes a part after a length of that many octets.
func (w *valueWriter) countedPart(field string, lengthOctets int, appendPart appender) {
	start := w.Begin(lengthOctets)
	w.part(field, appendPart)
	w.End(field, start, lengthOctets)
}

func (w *valueWriter) plmn(p ident.PLMN) {
	b, err := appendPLMN(&p, w.B)
	w.Take("PLMN", b, err)
}

// ipv4 writes an IPv4 address that must be there.
func (w *valueWriter) ipv4(field string, addr netip.Addr) {
	w.require(field, addr)
	w.IPv4(field, addr)
}

// addr writes an address of either family that must be there.
func (w *valueWriter) addr(field string, addr netip.Addr) {
	if addr.Is6() {
		w.IPv6(field, addr)
	} else {
		w.ipv4(field, addr)
	}
}

func (w *valueWriter) require(field string, addr netip.Addr) {
	if !addr.IsValid() {
		w.Fail(field, fault.New(codec.ErrMissing, "no address"))
	}
}

func (w *valueWriter) countedAddr(field string, addr netip.Addr) {
	w.Uint8(uint8(addr.BitLen() / 8))
	w.addr(field, addr)
}

func (w *valueWriter) time(field string, t time.Time) {
	b, err := tlv.AppendTime(w.B, t)
	w.Take(field, b, err)
}

// one checks that exactly one alternative of a choice is set.
func (w *valueWriter) one(set ...bool) {
	n := 0
	for _, isSet := range set {
		n += int(tlv.Bit(isSet))
	}
	switch {
	case n == 0:
		w.Fail("", fault.New(codec.ErrMissing, "no alternative is set"))
	case n > 1:
		w.Fail("", fault.New(codec.ErrInvalid, "%d alternatives are set", n))
	}
}

// writeOptional writes a number that fills its octets, if there is one.
func writeOptional[T tlv.Number](w *valueWriter, v *T, octets int) {
	tlv.PutOptional(&w.Writer, "", v, 8*octets)
}

// writeList writes each item. The items append rather than take w, which a
// call through a function value would move to the heap.
func writeList[T any](w *valueWriter, field string, items []T, appendItem func(*T, []byte) ([]byte, *codec.Error)) {
	for i := range items {
		b, err := appendItem(&items[i], w.B)
		if err != nil {
			w.Fail(field, fault.InItem(err, i))
			return
		}
		w.B = b
	}
}
