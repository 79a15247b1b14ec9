package pfcp

import (
	"errors"
	"time"

	"github.com/interwork/interwork/codec"
)

// IsRequest reports whether t is a request, which is sent again until it has a
// response (TS 29.244 6.4).
func (t MessageType) IsRequest() bool {
	switch t {
	case MessageTypeHeartbeatRequest, MessageTypePFDManagementRequest, MessageTypeNodeReportRequest,
		MessageTypeAssociationSetupRequest, MessageTypeAssociationUpdateRequest, MessageTypeAssociationReleaseRequest,
		MessageTypeSessionSetDeletionRequest, MessageTypeSessionSetModificationRequest,
		MessageTypeSessionEstablishmentRequest, MessageTypeSessionModificationRequest,
		MessageTypeSessionDeletionRequest, MessageTypeSessionReportRequest:
		return true
	}
	return false
}

// ReplyType returns the type that answers t, and whether there is one.
func (t MessageType) ReplyType() (MessageType, bool) {
	if !t.IsRequest() {
		return 0, false
	}
	// Each response follows its request in table 7.3-1.
	return t + 1, true
}

// Answers reports whether a message of type t is the response to one of type request.
func (t MessageType) Answers(request MessageType) bool {
	reply, ok := request.ReplyType()
	return ok && t == reply
}

// Reject returns the response with which the node own refuses request. The
// cause must be a rejection, and offending may be nil. It returns nil if request
// has no response, or is a Heartbeat Request.
//
// The response has the request's sequence number and priority. Its SEID is that
// of the request's CP F-SEID, or 0 if there is none; a caller that knows the
// peer's SEID should set it (TS 29.244 7.2.2.4.2).
func Reject(request Message, own NodeID, cause Cause, offending *OffendingIE) Message {
	if request == nil {
		return nil
	}
	response := rejection(request.MessageType(), *request.MessageHeader(), own, cause, offending)
	if response == nil {
		return nil
	}
	if sender := senderOf(request); sender != nil && cause != CauseSessionContextNotFound {
		response.MessageHeader().SEID = sender.SEID
	}
	return response
}

// Reply returns what TS 29.244 7.6 has the node own send, or nil if that is
// nothing or the procedure may go on. It is a Version Not Supported Response, a
// rejection with SEID 0, or for a Heartbeat Request that cannot be read a
// Heartbeat Response with the time at which the node started.
//
// Where the message came back with the error, [Reject] with Cause gives a fuller rejection.
func (e *DecodeError) Reply(own NodeID, started time.Time) Message {
	switch {
	case e == nil || e.Proceed:
		return nil
	case errors.Is(e, codec.ErrVersion):
		return new(VersionNotSupportedResponse)
	case e.MessageType == MessageTypeHeartbeatRequest:
		return &HeartbeatResponse{Header: Header{SequenceNumber: e.Header.SequenceNumber}, RecoveryTimeStamp: started}
	}
	return rejection(e.MessageType, e.Header, own, e.Cause, e.OffendingIE)
}

// rejection makes a response that has only a cause and, where its table has
// them, the Node ID and the Offending IE (7.2.3.2).
func rejection(request MessageType, of Header, own NodeID, cause Cause, offending *OffendingIE) Message {
	if !cause.IsRejection() {
		return nil
	}
	h := Header{SequenceNumber: of.SequenceNumber}
	if request.hasID() {
		h.Priority = of.Priority
	}
	switch request {
	case MessageTypePFDManagementRequest:
		response := &PFDManagementResponse{Header: h, Cause: cause, OffendingIE: offending}
		if own != (NodeID{}) {
			response.NodeID = &own
		}
		return response
	case MessageTypeAssociationSetupRequest:
		return &AssociationSetupResponse{Header: h, NodeID: own, Cause: cause}
	case MessageTypeAssociationUpdateRequest:
		return &AssociationUpdateResponse{Header: h, NodeID: own, Cause: cause}
	case MessageTypeAssociationReleaseRequest:
		return &AssociationReleaseResponse{Header: h, NodeID: own, Cause: cause}
	case MessageTypeNodeReportRequest:
		return &NodeReportResponse{Header: h, NodeID: own, Cause: cause, OffendingIE: offending}
	case MessageTypeSessionSetDeletionRequest:
		return &SessionSetDeletionResponse{Header: h, NodeID: own, Cause: cause, OffendingIE: offending}
	case MessageTypeSessionSetModificationRequest:
		return &SessionSetModificationResponse{Header: h, NodeID: own, Cause: cause, OffendingIE: offending}
	case MessageTypeSessionEstablishmentRequest:
		return &SessionEstablishmentResponse{Header: h, NodeID: own, Cause: cause, OffendingIE: offending}
	case MessageTypeSessionModificationRequest:
		return &SessionModificationResponse{Header: h, Cause: cause, OffendingIE: offending}
	case MessageTypeSessionDeletionRequest:
		return &SessionDeletionResponse{Header: h, Cause: cause, OffendingIE: offending}
	case MessageTypeSessionReportRequest:
		return &SessionReportResponse{Header: h, Cause: cause, OffendingIE: offending}
	}
	return nil
}

// senderOf returns the F-SEID that a CP function gives as its own in a request, or nil.
func senderOf(m Message) *FSEID {
	switch m := m.(type) {
	case *SessionEstablishmentRequest:
		return &m.CPFSEID
	case *SessionModificationRequest:
		return m.CPFSEID
	case *SessionDeletionRequest:
		return m.CPFSEID
	}
	return nil
}
