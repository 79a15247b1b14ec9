package gtpv2

import (
	"errors"

	"github.com/interwork/interwork/codec"
)

// Reject returns the reply that refuses request with cause, which must be a
// rejection. It returns nil if request has no reply, or is an Echo Request.
//
// The reply has the request's sequence number and priority. Its TEID is that of
// the request's Sender F-TEID, or 0 if there is none; a caller that knows the
// peer's TEID should set it (TS 29.274 5.5.2).
func Reject(request Message, cause Cause) Message {
	if request == nil {
		return nil
	}
	header := *request.MessageHeader()
	tunnelUnknown := cause.Value == CauseContextNotFound && header.TEID != 0
	reply := rejection(request.MessageType(), header, cause)
	if reply == nil {
		return nil
	}
	if sender := senderOf(request); sender != nil && !tunnelUnknown {
		reply.MessageHeader().TEID = sender.TEID
	}
	repeatSubject(reply, request, cause)
	return reply
}

// Reply returns what TS 29.274 7.7 has the receiver send, or nil if that is
// nothing or the procedure may go on. It is a Version Not Supported Indication,
// a rejection with TEID 0, or for an Echo Request that cannot be read an Echo
// Response with the receiver's own restart counter.
//
// Where the message came back with the error, [Reject] with Cause gives a fuller rejection.
func (e *DecodeError) Reply(own Recovery) Message {
	const version = 2
	switch {
	case e == nil || e.Proceed:
		return nil
	case e.Version > version && errors.Is(e, codec.ErrVersion):
		return new(VersionNotSupportedIndication)
	case e.MessageType == MessageTypeEchoRequest:
		return &EchoResponse{Header: Header{SequenceNumber: e.Header.SequenceNumber}, Recovery: own}
	case e.MessageType.IsRequest() && e.Cause.Value != 0:
		return rejection(e.MessageType, e.Header, e.Cause)
	}
	return nil
}

// rejection makes a reply that has only a cause (6.1.1).
func rejection(request MessageType, header Header, cause Cause) Message {
	replyType, ok := request.ReplyType()
	if !ok || request == MessageTypeEchoRequest || !cause.Value.IsRejection() {
		return nil
	}
	value, fault := cause.append(nil)
	if fault != nil {
		return nil
	}
	raw := UnknownMessage{
		Type:    replyType,
		Header:  Header{SequenceNumber: header.SequenceNumber, Priority: header.Priority},
		HasTEID: true,
		IEs:     []RawIE{{Type: IETypeCause, Value: value}},
	}
	b, err := raw.MarshalBinary()
	if err != nil {
		return nil
	}
	// Decoding gives the reply its own struct, and marks as missing any other
	// mandatory IE, so that it encodes without them. That is all it can complain of.
	reply, _ := Unmarshal(b)
	return reply
}

// repeatSubject fills in the rejections that also say what they are about (6.1.1).
func repeatSubject(reply, request Message, cause Cause) {
	switch request := request.(type) {
	case *BearerResourceCommand:
		failure := reply.(*BearerResourceFailureIndication)
		failure.LinkedEBI = request.LinkedEBI
		failure.PTI = request.PTI
	case *DeleteBearerCommand:
		failure := reply.(*DeleteBearerFailureIndication)
		for _, bearer := range request.BearerContexts {
			if bearer.EBI != 0 && uint64(bearer.EBI) <= typeEBI.Max {
				refused := DeleteBearerFailureIndicationBearerContext{EBI: bearer.EBI, Cause: Cause{Value: cause.Value}}
				failure.BearerContexts = append(failure.BearerContexts, refused)
			}
		}
	case *UERegistrationQueryRequest:
		reply.(*UERegistrationQueryResponse).IMSI = request.IMSI
	}
}

// senderOf returns the Sender F-TEID for Control Plane of a message, or nil. Sv
// sends the TEID in an IE of its own, and only that is filled in.
func senderOf(m Message) *FTEID {
	switch m := m.(type) {
	case *CreateSessionRequest:
		return &m.SenderFTEID
	case *ForwardRelocationRequest:
		return &m.SenderFTEID
	case *MBMSSessionStartRequest:
		return &m.SenderFTEID
	case *BearerResourceCommand:
		return m.SenderFTEID
	case *ContextRequest:
		return m.SenderFTEID
	case *ContextResponse:
		return m.SenderFTEID
	case *CreateBearerRequest:
		return m.SenderFTEID
	case *CreateIndirectDataForwardingTunnelRequest:
		return m.SenderFTEID
	case *DeleteBearerCommand:
		return m.SenderFTEID
	case *DeleteBearerRequest:
		return m.SenderFTEID
	case *DeleteSessionRequest:
		return m.SenderFTEID
	case *DownlinkDataNotification:
		return m.SenderFTEID
	case *MBMSSessionUpdateRequest:
		return m.SenderFTEID
	case *ModifyAccessBearersRequest:
		return m.SenderFTEID
	case *ModifyBearerCommand:
		return m.SenderFTEID
	case *ModifyBearerRequest:
		return m.SenderFTEID
	case *ResumeNotification:
		return m.SenderFTEID
	case *SuspendNotification:
		return m.SenderFTEID
	case *UpdateBearerRequest:
		return m.SenderFTEID
	case *SRVCCPSToCSRequest:
		return &FTEID{TEID: uint32(m.SenderTEID)}
	case *SRVCCCSToPSRequest:
		return &FTEID{TEID: uint32(m.SenderTEID)}
	}
	return nil
}
