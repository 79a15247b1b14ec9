package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/run/tlv"
)

// DecodeError is what is wrong with a received message, and what TS 29.274 7.7
// has the receiver do about it. Test for a kind of fault with errors.Is.
type DecodeError struct {
	// Faults lists what was found, up to 32 faults of each sort.
	Faults []*codec.Error
	// Proceed is set if the procedure may go on with the message, which is then
	// never nil: the faults are in an Echo Request, or only in conditional IEs,
	// which count as absent. A receiver that cannot do without such an IE still
	// rejects with Cause.
	Proceed bool
	// Cause rejects a request, and names the offending IE. Its Value is 0 where
	// there is no cause to give, as when the header is cut short.
	Cause Cause
	// Version is that in the header. With [codec.ErrVersion], a version above 2
	// gets a Version Not Supported Indication and a lower one no reply.
	Version uint8
	// MessageType and Header are those of the faulty message, if its header was
	// whole, so that a reply can be made even when the message is nil, as an Echo
	// Request still needs. A reply repeats only the SequenceNumber.
	MessageType MessageType
	Header      Header
}

// rejects reports whether a response with this cause needs no other IE (6.1.1).
func (c *Cause) rejects() bool { return c.Value.IsRejection() }

func reportError(r *tlv.Report, name string) *DecodeError {
	faults, decisive := r.Finish(format, name)
	e := &DecodeError{Faults: faults, Proceed: decisive.Proceed}
	switch decisive.Reason {
	case tlv.InvalidMessageLength:
		if !decisive.Proceed {
			e.Cause.Value = CauseInvalidLength
		}
	case tlv.MandatoryMissing:
		e.Cause.Value = CauseMandatoryIEMissing
	case tlv.ConditionalMissing:
		e.Cause.Value = CauseConditionalIEMissing
	case tlv.InvalidIELength:
		e.Cause.Value = CauseInvalidLength
	case tlv.MandatoryIncorrect:
		e.Cause.Value = CauseMandatoryIEIncorrect
	}
	if decisive.Key != 0 {
		e.Cause.OffendingIE = &OffendingIE{Type: IEType(decisive.Key >> 8), Instance: uint8(decisive.Key)}
	}
	for _, group := range decisive.Within {
		e.Cause.BCE = e.Cause.BCE || IEType(group>>8) == IETypeBearerContext
		e.Cause.PCE = e.Cause.PCE || IEType(group>>8) == IETypePDNConnection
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
		e.Cause.Value = CauseInvalidLength
	}
	return e.about(h, false)
}

// about adds the header. An Echo Request is answered whatever is wrong with it (7.1.2).
func (e *DecodeError) about(h *tlv.Header, framed bool) *DecodeError {
	e.Version, e.MessageType = h.Version, MessageType(h.Type)
	setHeader(field.Arena{}, &e.Header, h)
	if e.MessageType == MessageTypeEchoRequest {
		e.Proceed, e.Cause = framed, Cause{}
	}
	return e
}

// inDatagram gives a piggybacked message of the wrong length its own cause (7.7.3).
func (e *DecodeError) inDatagram() {
	ofLength := e.Cause.Value == CauseInvalidLength && e.Cause.OffendingIE == nil
	if last := e.Faults[len(e.Faults)-1]; ofLength && (last.Path == "Header" || last.Kind == codec.ErrTrailing) {
		e.Cause.Value = CauseInvalidOverallLength
	}
}

// checkDatagram refuses more than one piggybacked message (5.5.1).
func checkDatagram(_ MessageType, messages int) *codec.Error {
	if messages > 2 {
		return fault.New(codec.ErrInvalid, "%d messages in a datagram, want at most 2", messages)
	}
	return nil
}
