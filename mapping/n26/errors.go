package n26

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// The kinds of error that this package adds to those of packages codec, mapping
// and security. Test for one with errors.Is.
const (
	// ErrUnexpected: the message is another UE's, or comes out of turn. It is the
	// one error after which a procedure in progress goes on.
	ErrUnexpected codec.Kind = "unexpected"
	// ErrRejected: the peer refused, or admitted nothing that the UE can use.
	ErrRejected codec.Kind = "rejected"
	// ErrNotTransferable: the session, or every session of the UE, must stay where it is.
	ErrNotTransferable codec.Kind = "not transferable"
	// ErrRestricted: the subscription bars the UE from the target.
	ErrRestricted codec.Kind = "restricted"
)

// Error is the failure of a step. That has left the context as it was, but for a note of
// anything that Release must free or a later step must know.
type Error struct {
	// Fault says what is wrong, and in which field of the message or the context.
	Fault *codec.Error
	// Reply tells the node that is waiting, and is ready to encode. It is nil
	// where nothing is due, as for a response that comes too late.
	Reply codec.Message

	// The causes are those in Reply, and the others are zero.
	Cause     gtpv2.Cause
	NGAPCause ngap.Cause
	S1APCause s1ap.Cause
	// NsmfCause is the application error with which an SMF answers the AMF, such
	// as "NO_EPS_5GS_CONTINUITY" (TS 29.502 6.1.7.3).
	NsmfCause string
}

// Error returns the text of the Fault.
func (e *Error) Error() string { return e.Fault.Error() }

// Unwrap returns the Fault.
func (e *Error) Unwrap() error { return e.Fault }

// A reason is why a RAN node's request fails, in neither protocol's numbering.
type reason uint8

const (
	failureInTarget reason = iota
	semanticError
	wrongState
	busy
	unknownUE
	inconsistentUE
	unknownTarget
	targetNotAllowed
	unknownSession
)

func (r reason) ngap() ngap.Cause {
	switch r {
	case semanticError:
		return ngap.Cause{Protocol: new(ngap.CauseProtocolSemanticError)}
	case wrongState:
		return ngap.Cause{Protocol: new(ngap.CauseProtocolMessageNotCompatibleWithReceiverState)}
	}
	return ngapCause([...]ngap.CauseRadioNetwork{
		failureInTarget:  ngap.CauseRadioNetworkHOFailureInTarget5GCNGRANNodeOrTargetSystem,
		busy:             ngap.CauseRadioNetworkInteractionWithOtherProcedure,
		unknownUE:        ngap.CauseRadioNetworkUnknownLocalUENGAPID,
		inconsistentUE:   ngap.CauseRadioNetworkInconsistentRemoteUENGAPID,
		unknownTarget:    ngap.CauseRadioNetworkUnknownTargetID,
		targetNotAllowed: ngap.CauseRadioNetworkHOTargetNotAllowed,
		unknownSession:   ngap.CauseRadioNetworkUnknownPDUSessionID,
	}[r])
}

func (r reason) s1ap() s1ap.Cause {
	switch r {
	case semanticError:
		return s1ap.Cause{Protocol: new(s1ap.CauseProtocolSemanticError)}
	case wrongState:
		return s1ap.Cause{Protocol: new(s1ap.CauseProtocolMessageNotCompatibleWithReceiverState)}
	case busy:
		return s1apCause(s1ap.CauseRadioNetworkInteractionWithOtherProcedure)
	case unknownUE:
		return s1apCause(s1ap.CauseRadioNetworkUnknownMMEUES1apID)
	case inconsistentUE:
		return s1apCause(s1ap.CauseRadioNetworkUnknownPairUES1apID)
	case unknownTarget:
		return s1apCause(s1ap.CauseRadioNetworkUnknownTargetID)
	case targetNotAllowed:
		return s1apCause(s1ap.CauseRadioNetworkHOTargetNotAllowed)
	}
	return s1apCause(s1ap.CauseRadioNetworkHOFailureInTargetEPCENBOrTargetSystem)
}

// endsPreparation tells a Handover Preparation Failure from an Error Indication
// (TS 38.413 and TS 36.413, 10.4 and 10.6).
func (r reason) endsPreparation() bool {
	return r != wrongState && r != unknownUE && r != inconsistentUE
}

func ngapCause(c ngap.CauseRadioNetwork) ngap.Cause { return ngap.Cause{RadioNetwork: &c} }

func s1apCause(c s1ap.CauseRadioNetwork) s1ap.Cause { return s1ap.Cause{RadioNetwork: &c} }

// unanswered is the error where no message is due.
func (s *step) unanswered() *Error { return &Error{Fault: s.fault} }

func (s *step) toNGRAN(amf ngap.AMFUENGAPID, ran ngap.RANUENGAPID) *Error {
	cause := s.reason.ngap()
	e := &Error{Fault: s.fault, NGAPCause: cause}
	if s.reason.endsPreparation() {
		e.Reply = &ngap.HandoverPreparationFailure{AMFUENGAPID: amf, RANUENGAPID: ran, Cause: cause}
	} else {
		e.Reply = &ngap.ErrorIndication{AMFUENGAPID: &amf, RANUENGAPID: &ran, Cause: &cause}
	}
	return e
}

func (s *step) toENB(mme s1ap.MMEUES1APID, enb s1ap.ENBUES1APID) *Error {
	cause := s.reason.s1ap()
	e := &Error{Fault: s.fault, S1APCause: cause}
	if s.reason.endsPreparation() {
		e.Reply = &s1ap.HandoverPreparationFailure{MMEUES1APID: mme, ENBUES1APID: enb, Cause: cause}
	} else {
		e.Reply = &s1ap.ErrorIndication{MMEUES1APID: &mme, ENBUES1APID: &enb, Cause: &cause}
	}
	return e
}

// toSource rejects the Forward Relocation Request that h answers.
func (s *step) toSource(h gtpv2.Header) *Error {
	if s.fault.Kind == ErrUnexpected {
		return s.unanswered()
	}
	reply := &gtpv2.ForwardRelocationResponse{Header: h, Cause: s.causeOr(gtpv2.CauseRelocationFailure)}
	e := &Error{Fault: s.fault, Reply: reply, Cause: reply.Cause}
	if s.reason == unknownTarget || s.reason == targetNotAllowed {
		e.S1APCause = s.reason.s1ap()
		if cause, err := mapping.CauseToGTPv2(e.S1APCause); err == nil {
			reply.S1APCause = &cause
		}
	}
	return e
}

// toPeer rejects a GTPv2 message with reply, whose Cause field is at cause.
func (s *step) toPeer(reply gtpv2.Message, cause *gtpv2.Cause) *Error {
	*cause = s.causeOr(gtpv2.CauseSystemFailure)
	return &Error{Fault: s.fault, Reply: reply, Cause: *cause}
}

func (s *step) toAMF(cause string) *Error { return &Error{Fault: s.fault, NsmfCause: cause} }

func (s *step) causeOr(otherwise gtpv2.CauseValue) gtpv2.Cause {
	if s.cause.Value == 0 {
		return gtpv2.Cause{Value: otherwise}
	}
	return s.cause
}
