package per

import (
	"encoding/binary"
	"math/bits"

	"github.com/interwork/interwork/codec"
)

// Container is a run of IEs being written.
type Container struct {
	start int // where the first IE begins
	count int
	value int // where the value of the last IE begins
}

// BeginContainer leaves room for the count of a container's IEs.
//
//go:noinline
func (w *Writer) BeginContainer() Container {
	w.pad()
	w.buf = append(w.buf, 0, 0)
	return Container{start: len(w.buf)}
}

// BeginProtocolIEs begins an extensible SEQUENCE whose only component is a container of IEs.
//
//go:noinline
func (w *Writer) BeginProtocolIEs(extensionBit uint64) Container {
	if w.free != 0 {
		w.Bits(extensionBit, 1)
		return w.BeginContainer()
	}
	w.buf = append(w.buf, byte(extensionBit<<7), 0, 0)
	return Container{start: len(w.buf)}
}

// BeginRun begins IEs whose count is written already, or is always one.
//
//go:noinline
func (w *Writer) BeginRun() Container {
	w.pad()
	return Container{start: len(w.buf)}
}

// EndContainer fills in the count of a container of at least low IEs.
//
//go:noinline
func (w *Writer) EndContainer(c *Container, low int) {
	if c.count > maxIEs {
		w.Fail(codec.ErrInvalid, "count of IEs "+outside, c.count, low, maxIEs)
	}
	binary.BigEndian.PutUint16(w.buf[c.start-2:], uint16(c.count-low))
}

// BeginIE writes an IE's header, at an octet boundary. The value must follow, then EndIE.
//
//	| id: 16 bits | criticality: 2 bits | padding | length: 8 bits, filled in later |
//
//go:noinline
func (w *Writer) BeginIE(c *Container, id uint16, criticality Criticality) {
	w.buf = append(w.buf, byte(id>>8), byte(id), byte(criticality)<<criticalityTop, 0)
	c.count++
	c.value = len(w.buf)
}

// EndIE fills in an IE's length. If it returns false there is an error, whose
// path now has the field, and the caller must return.
func (w *Writer) EndIE(c *Container, field string) bool {
	// This is Leave, written out to save a call on every IE.
	w.pad()
	if w.Err != nil {
		w.In(field)
		return false
	}
	if !w.setShortLength(c.value) {
		w.setLength(c.value)
	}
	return true
}

// ItemIE writes a whole IE that is an extensible ENUMERATED. An item of a root
// of up to 128 takes one octet:
//
//	| extension bit | item | padding |
func (w *Writer) ItemIE(c *Container, id uint16, criticality Criticality, v, root uint64) {
	width := uint(bits.Len64(root-1)) + 1
	if v >= root || width > 8 {
		w.BeginIE(c, id, criticality)
		w.Index(v, root)
		w.Leave(c.value)
		return
	}
	c.count++
	w.buf = append(w.buf, byte(id>>8), byte(id), byte(criticality)<<criticalityTop, 1, byte(v<<((8-width)&7)))
}

// IdentifierIE writes a whole IE that is an INTEGER (0..high) of over 64K values, as a UE's IDs are:
//
//	| octets - 1, in countBits | padding | v, in so many octets |
//
// It returns what EndIE would.
func (w *Writer) IdentifierIE(c *Container, id uint16, criticality Criticality, v, high uint64, countBits uint, field string) bool {
	if v > high || w.Err != nil {
		w.Uint(v, 0, high)
		w.In(field)
		return false
	}
	c.count++
	octets := octetsOf(v)
	prefix := byte((octets - 1) << ((8 - countBits) & 7))
	w.buf = append(w.buf, byte(id>>8), byte(id), byte(criticality)<<criticalityTop, byte(1+octets), prefix)
	w.Aligned(v, 8*octets)
	return true
}

// OctetsIE writes a whole IE that is an OCTET STRING with no constraint. Its
// length is known beforehand, so a long one need not be moved to make room for it.
func (w *Writer) OctetsIE(c *Container, id uint16, criticality Criticality, b []byte) {
	high, low, third := byte(id>>8), byte(id), byte(criticality)<<criticalityTop
	// The length of the IE comes first, and counts that of the string.
	switch n := len(b); {
	case n+1 < twoOctetForm:
		w.buf = append(w.buf, high, low, third, byte(n+1), byte(n))
	case n >= twoOctetForm && n+2 < fragmentUnit:
		w.buf = append(w.buf, high, low, third, twoOctetForm|byte((n+2)>>8), byte(n+2), twoOctetForm|byte(n>>8), byte(n))
	default:
		w.BeginIE(c, id, criticality)
		w.Octets(b)
		w.Leave(c.value)
		return
	}
	c.count++
	w.buf = append(w.buf, b...)
}

// RawIE writes a whole IE whose value is encoded already.
func (w *Writer) RawIE(id uint16, criticality Criticality, value []byte) {
	w.Aligned(uint64(id), 16)
	w.Uint(uint64(criticality), 0, 2)
	w.Octets(value)
}

// Merge puts raw IEs in their places among the IEs of a finished run. It builds
// the result behind the run and then moves it down, so its time is linear.
type Merge struct {
	end   int // of the run
	next  int // the first IE of the run not yet copied
	index int // IEs in the result so far
}

// BeginMerge starts a Merge into c.
func (w *Writer) BeginMerge(c *Container) Merge { return Merge{end: len(w.buf), next: c.start} }

// MergeIE adds an IE at index, or as soon after as the IEs merged before allow.
func (w *Writer) MergeIE(c *Container, m *Merge, index int, id uint16, criticality Criticality, value []byte) {
	for ; m.index < index && m.next < m.end; m.index++ {
		size := sizeOfIE(w.buf[m.next:m.end])
		w.buf = append(w.buf, w.buf[m.next:m.next+size]...)
		m.next += size
	}
	w.RawIE(id, criticality, value)
	m.index++
	c.count++
}

// Holds reports whether the run had an IE of that id before the merge.
func (w *Writer) Holds(c *Container, m *Merge, id uint16) bool {
	for run := w.buf[c.start:m.end]; len(run) > 0; run = run[sizeOfIE(run):] {
		if binary.BigEndian.Uint16(run) == id {
			return true
		}
	}
	return false
}

// EndMerge replaces the run with the result.
func (w *Writer) EndMerge(c *Container, m *Merge) {
	w.buf = append(w.buf, w.buf[m.next:m.end]...)
	w.buf = append(w.buf[:c.start], w.buf[m.end:]...)
}

// sizeOfIE returns the size of the well-formed IE that b begins with.
func sizeOfIE(b []byte) int {
	for at := 3; ; {
		header, n, more := splitLength(b[at:])
		if at += header + n; !more {
			return at
		}
	}
}
