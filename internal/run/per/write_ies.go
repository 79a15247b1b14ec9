package per

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
)

// Container is a run of IEs being written.
type Container struct {
	start int // where the first IE begins
	count int
	value int // where the value of the last IE begins
}

// BeginContainer leaves room for the count of a container's IEs.
func (w *Writer) BeginContainer() Container {
	w.flush()
	w.buf = append(w.buf, 0, 0)
	return Container{start: len(w.buf)}
}

// BeginRun begins IEs whose count is written already, or is always one.
func (w *Writer) BeginRun() Container {
	w.flush()
	return Container{start: len(w.buf)}
}

// EndContainer fills in the count of a container of at least low IEs.
func (w *Writer) EndContainer(c *Container, low int) {
	if c.count > 65535 {
		w.Fail(codec.ErrInvalid, "count of IEs "+outside, c.count, low, 65535)
	}
	binary.BigEndian.PutUint16(w.buf[c.start-2:], uint16(c.count-low))
}

// BeginIE writes an IE's header. The value must follow, then EndIE.
func (w *Writer) BeginIE(c *Container, id uint16, criticality Criticality) {
	w.buf = binary.BigEndian.AppendUint32(w.buf, uint32(id)<<16|uint32(criticality)<<14)
	c.count++
	c.value = len(w.buf)
}

// EndIE fills in an IE's length. If it returns false there is an error, whose
// path now has the field, and the caller must return.
func (w *Writer) EndIE(c *Container, field string) bool {
	// This is Leave, written out to save a call on every IE.
	if w.flush(); !w.setShortLength(c.value) {
		w.setLength(c.value)
	}
	return !w.FailedIn(field)
}

// OctetsIE writes a whole IE that is an OCTET STRING with no constraint. Its
// length is known beforehand, so a long one need not be moved to make room for it.
func (w *Writer) OctetsIE(c *Container, id uint16, criticality Criticality, b []byte) {
	w.BeginIE(c, id, criticality)
	if n := len(b); n < 0x80 || n+2 >= fragmentUnit {
		w.Octets(b)
		w.Leave(c.value)
		return
	}
	lengths := 0x8000_8000 | uint32(len(b)+2)<<16 | uint32(len(b))
	w.buf = append(binary.BigEndian.AppendUint32(w.buf[:c.value-1], lengths), b...)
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
