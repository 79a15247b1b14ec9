package per

import (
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

// The envelope of a message of this release takes three octets:
//
//	 7   6  5   4    0   7            0   7         6   5     0
//	| 0 | type | padding | procedure code | criticality | padding | length ...
const (
	typeShift = 5
	// criticalityTop is the shift of a criticality that begins an octet.
	criticalityTop = 6
	// envelopeBits ends with the criticality.
	envelopeBits = 18
)

func criticalityIn(octet byte) Criticality { return Criticality(octet >> criticalityTop) }

func usualEnvelope(b []byte) Envelope {
	return Envelope{uint16(b[0] >> typeShift), b[1], criticalityIn(b[2]), true}
}

// Envelope reads up to the open type of a message.
func (r *Reader) Envelope() Envelope {
	if e := usualEnvelope(r.buf[:3]); r.end >= envelopeBits && e.Type < MessageTypes && e.Criticality <= Notify && !r.strict {
		r.pos = envelopeBits
		return e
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

// StartMessage is Start, followed by the envelope of a message of this release.
//
//go:noinline
func (w *Writer) StartMessage(b []byte, messageType, code uint8, criticality Criticality) {
	w.origin = len(b)
	w.buf = append(b, messageType<<typeShift, code, byte(criticality)<<criticalityTop, 0)
}

// FinishMessage is Finish after StartMessage.
//
//go:noinline
func (w *Writer) FinishMessage(protocol, typeName string) ([]byte, error) {
	const headerSize = 4 // the envelope, and one octet of length
	if start := w.origin + headerSize; !w.setShortLength(start) {
		w.setLength(start)
	}
	if w.Err == nil && len(w.buf)-w.origin <= MaxSize {
		return w.buf, nil
	}
	return w.Finish(protocol, typeName)
}
