package per

import (
	"encoding/binary"
	"math"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Envelope is what is round every message: a CHOICE of three SEQUENCEs, each of
// a procedure code, a criticality and an open type (TS 38.413 9.4.3).
type Envelope struct {
	Type        uint16 // the index of the CHOICE; past 2 there is no code or criticality
	Code        uint8
	Criticality Criticality
	Readable    bool // false if decoding failed inside the envelope
}

// MessageTypes counts the alternatives of the envelope that this release knows.
const MessageTypes = 3

// Envelope reads up to the open type of a message.
func (r *Reader) Envelope() Envelope {
	if b := r.buf[:3]; r.end >= 24 && b[0] < 0x60 && b[2] < 0xc0 && !r.strict {
		r.pos = 18
		return Envelope{uint16(b[0] >> 5), b[1], Criticality(b[2] >> 6), true}
	}
	e := Envelope{Type: uint16(r.Index(MessageTypes))}
	if e.Type < MessageTypes {
		e.Code = uint8(r.Aligned(8))
		e.Criticality = Criticality(r.Uint(0, 2))
	}
	e.Readable = !r.failed
	return e
}

// UnknownEnvelope reports a message that this release does not define, unless
// its criticality says to ignore it (TS 38.413 10.3.4.1, 10.3.4.1A).
func (r *Reader) UnknownEnvelope(e Envelope) {
	switch {
	case e.Type > math.MaxUint8:
		r.report(0, Unreadable, codec.ErrLimit, "type of message %d, and the most is %d", e.Type, math.MaxUint8)
	case e.Type >= MessageTypes:
		r.report(0, NotUnderstood, codec.ErrUnknown, "type of message %d", e.Type)
	case e.Criticality != Ignore:
		err := fault.New(codec.ErrUnknown, "message %d of procedure %d, criticality %v", e.Type, e.Code, e.Criticality)
		r.add(8, Fault{Err: err, Class: NotUnderstood, Criticality: e.Criticality})
	}
}

// ExpectCriticality lets a strict reader report an envelope with another criticality than its procedure's.
func (r *Reader) ExpectCriticality(e Envelope, want Criticality) {
	if r.strict && e.Criticality != want {
		r.forgive(16, "criticality "+e.Criticality.String()+", want "+want.String())
	}
}

// Envelope writes up to the open type of a message.
func (w *Writer) Envelope(e Envelope) {
	w.Index(uint64(e.Type), MessageTypes)
	if e.Type < MessageTypes {
		w.Aligned(uint64(e.Code), 8)
		w.Uint(uint64(e.Criticality), 0, 2)
	} else if e.Code != 0 || e.Criticality != 0 {
		w.Fail(codec.ErrInvalid, "type of message %d has no place for a procedure code or criticality", e.Type)
	}
}

// BeginMessage writes the envelope of a message of this release, and returns what Leave needs.
func (w *Writer) BeginMessage(messageType, code uint8, criticality Criticality) int {
	w.buf = binary.BigEndian.AppendUint32(w.buf, uint32(messageType)<<29|uint32(code)<<16|uint32(criticality)<<14)
	return len(w.buf)
}
