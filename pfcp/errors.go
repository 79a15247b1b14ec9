package pfcp

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/run/tlv"
)

// DecodeError is what is wrong with a received message, and what TS 29.244 7.6
// has the receiver do about it. Test for a kind of fault with errors.Is.
type DecodeError struct {
	// Faults lists what was found, up to 32 faults of each sort.
	Faults []*codec.Error
	// Proceed is set if the procedure may go on with the message, which is then
	// never nil: the faults are in a Heartbeat Request, or only in conditional
	// IEs, which count as absent. A receiver that cannot do without such an IE
	// still rejects with Cause.
	Proceed bool
	// Cause rejects a request. It is 0 where there is no cause to give, as when
	// the header is cut short.
	Cause Cause
	// OffendingIE goes with Cause, and is nil if no one IE is at fault.
	OffendingIE *OffendingIE
	// Version is that in the header. With [codec.ErrVersion], the reply is a
	// Version Not Supported Response.
	Version uint8
	// MessageType and Header are those of the faulty message, if its header was
	// whole, so that a reply can be made even when the message is nil, as a Heartbeat
	// Request still needs. A reply repeats only the SequenceNumber.
	MessageType MessageType
	Header      Header
}

// rejects reports whether a response with this cause needs no other IE but Node ID (7.2.3.2).
func (c *Cause) rejects() bool { return c.IsRejection() }

func reportError(r *tlv.Report, name string) *DecodeError {
	faults, decisive := r.Finish(format, name)
	e := &DecodeError{Faults: faults, Proceed: decisive.Proceed}
	switch decisive.Reason {
	case tlv.InvalidMessageLength:
		if !decisive.Proceed {
			e.Cause = CauseInvalidLength
		}
	case tlv.MandatoryMissing:
		e.Cause = CauseMandatoryIEMissing
	case tlv.ConditionalMissing:
		e.Cause = CauseConditionalIEMissing
	case tlv.InvalidIELength:
		e.Cause = CauseInvalidLength
	case tlv.MandatoryIncorrect:
		e.Cause = CauseMandatoryIEIncorrect
	}
	if decisive.Key != 0 {
		e.OffendingIE = new(OffendingIE(decisive.Key))
	}
	return e
}

func headerError(h *tlv.Header, err *codec.Error) *DecodeError {
	e := plainError(err, "Header")
	if h.Size == 0 {
		e.Version = h.Version
		return e
	}
	if err.Kind != codec.ErrWrongMessage {
		e.Cause = CauseInvalidLength
	}
	return e.about(h, false)
}

// about adds the header. A Heartbeat Request is answered whatever is wrong with it,
// since the response has no cause (7.6.6, 7.6.7).
func (e *DecodeError) about(h *tlv.Header, framed bool) *DecodeError {
	e.Version, e.MessageType = h.Version, MessageType(h.Type)
	setHeader(field.Arena{}, &e.Header, h)
	if e.MessageType == MessageTypeHeartbeatRequest {
		e.Proceed, e.Cause, e.OffendingIE = framed, 0, nil
	}
	return e
}

// checkDatagram refuses to bundle a node message (6.5).
func checkDatagram(t MessageType, messages int) *codec.Error {
	if messages > 1 && !t.hasID() {
		return fault.New(codec.ErrInvalid, "%v is a node message, which travels alone", t)
	}
	return nil
}
