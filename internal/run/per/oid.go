package per

import (
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/interwork/interwork/codec"
)

// objectIdentifier reads the BER contents of an OBJECT IDENTIFIER (X.691 23) and returns its dotted form.
func (r *Reader) objectIdentifier() string {
	contents := r.Octets()
	if len(contents) == 0 || contents[len(contents)-1] >= 0x80 {
		r.report(r.octetsAt, Unreadable, codec.ErrInvalid, "object identifier without a last arc")
		return ""
	}
	// An octet adds at most three digits and a dot, and the first holds one arc more.
	text := r.carveOctets(4*len(contents) + 1)[:0]
	var arc uint64
	for _, b := range contents {
		if bits.Len64(arc) > 64-7 {
			r.report(r.octetsAt, Unreadable, codec.ErrLimit, "object identifier with an arc of over 64 bits")
			return ""
		}
		if arc = arc<<7 | uint64(b&0x7f); b >= 0x80 {
			continue
		}
		if len(text) == 0 {
			// The first number holds two arcs (X.690 8.19.4).
			first := min(arc/40, 2)
			text, arc = strconv.AppendUint(text, first, 10), arc-40*first
		}
		text, arc = strconv.AppendUint(append(text, '.'), arc, 10), 0
	}
	return r.text(text)
}

// ObjectIdentifier writes an OBJECT IDENTIFIER given in dotted form.
func (w *Writer) ObjectIdentifier(dotted string) {
	start := w.Enter()
	first, rest, _ := strings.Cut(dotted, ".")
	valid := first == "0" || first == "1" || first == "2"
	for word := range strings.SplitSeq(rest, ".") {
		arc, err := strconv.ParseUint(word, 10, 64)
		if valid = valid && err == nil; valid && len(w.buf) == start {
			valid = arc < 40 || first == "2" && arc <= math.MaxUint64-80
			arc += 40 * uint64(first[0]-'0')
		}
		if !valid {
			w.Fail(codec.ErrInvalid, "%.60q is not an object identifier", dotted)
			return
		}
		for shift := (bits.Len64(arc|1) - 1) / 7 * 7; shift > 0; shift -= 7 {
			w.buf = append(w.buf, byte(arc>>shift)|0x80)
		}
		w.buf = append(w.buf, byte(arc)&0x7f)
	}
	w.Leave(start)
}
