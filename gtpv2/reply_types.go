package gtpv2

// replyTypes pairs each message that expects a reply with that reply
// (TS 29.274 4.2.5 and table 6.1-1).
var replyTypes = [256]MessageType{
	MessageTypeEchoRequest:                               MessageTypeEchoResponse,
	MessageTypeCreateSessionRequest:                      MessageTypeCreateSessionResponse,
	MessageTypeModifyBearerRequest:                       MessageTypeModifyBearerResponse,
	MessageTypeDeleteSessionRequest:                      MessageTypeDeleteSessionResponse,
	MessageTypeChangeNotificationRequest:                 MessageTypeChangeNotificationResponse,
	MessageTypeRemoteUEReportNotification:                MessageTypeRemoteUEReportAcknowledge,
	MessageTypeModifyBearerCommand:                       MessageTypeModifyBearerFailureIndication,
	MessageTypeDeleteBearerCommand:                       MessageTypeDeleteBearerFailureIndication,
	MessageTypeBearerResourceCommand:                     MessageTypeBearerResourceFailureIndication,
	MessageTypeCreateBearerRequest:                       MessageTypeCreateBearerResponse,
	MessageTypeUpdateBearerRequest:                       MessageTypeUpdateBearerResponse,
	MessageTypeDeleteBearerRequest:                       MessageTypeDeleteBearerResponse,
	MessageTypeDeletePDNConnectionSetRequest:             MessageTypeDeletePDNConnectionSetResponse,
	MessageTypePGWDownlinkTriggeringNotification:         MessageTypePGWDownlinkTriggeringAcknowledge,
	MessageTypeIdentificationRequest:                     MessageTypeIdentificationResponse,
	MessageTypeContextRequest:                            MessageTypeContextResponse,
	MessageTypeContextResponse:                           MessageTypeContextAcknowledge,
	MessageTypeForwardRelocationRequest:                  MessageTypeForwardRelocationResponse,
	MessageTypeForwardRelocationCompleteNotification:     MessageTypeForwardRelocationCompleteAcknowledge,
	MessageTypeForwardAccessContextNotification:          MessageTypeForwardAccessContextAcknowledge,
	MessageTypeRelocationCancelRequest:                   MessageTypeRelocationCancelResponse,
	MessageTypeDetachNotification:                        MessageTypeDetachAcknowledge,
	MessageTypeAlertMMENotification:                      MessageTypeAlertMMEAcknowledge,
	MessageTypeUEActivityNotification:                    MessageTypeUEActivityAcknowledge,
	MessageTypeUERegistrationQueryRequest:                MessageTypeUERegistrationQueryResponse,
	MessageTypeCreateForwardingTunnelRequest:             MessageTypeCreateForwardingTunnelResponse,
	MessageTypeSuspendNotification:                       MessageTypeSuspendAcknowledge,
	MessageTypeResumeNotification:                        MessageTypeResumeAcknowledge,
	MessageTypeCreateIndirectDataForwardingTunnelRequest: MessageTypeCreateIndirectDataForwardingTunnelResponse,
	MessageTypeDeleteIndirectDataForwardingTunnelRequest: MessageTypeDeleteIndirectDataForwardingTunnelResponse,
	MessageTypeReleaseAccessBearersRequest:               MessageTypeReleaseAccessBearersResponse,
	MessageTypeDownlinkDataNotification:                  MessageTypeDownlinkDataNotificationAcknowledge,
	MessageTypePGWRestartNotification:                    MessageTypePGWRestartNotificationAcknowledge,
	MessageTypeUpdatePDNConnectionSetRequest:             MessageTypeUpdatePDNConnectionSetResponse,
	MessageTypeModifyAccessBearersRequest:                MessageTypeModifyAccessBearersResponse,
	MessageTypeMBMSSessionStartRequest:                   MessageTypeMBMSSessionStartResponse,
	MessageTypeMBMSSessionUpdateRequest:                  MessageTypeMBMSSessionUpdateResponse,
	MessageTypeMBMSSessionStopRequest:                    MessageTypeMBMSSessionStopResponse,

	// The Sv interface (TS 29.280 5.2.1).
	MessageTypeSRVCCPSToCSRequest:              MessageTypeSRVCCPSToCSResponse,
	MessageTypeSRVCCPSToCSCompleteNotification: MessageTypeSRVCCPSToCSCompleteAcknowledge,
	MessageTypeSRVCCPSToCSCancelNotification:   MessageTypeSRVCCPSToCSCancelAcknowledge,
	MessageTypeSRVCCCSToPSRequest:              MessageTypeSRVCCCSToPSResponse,
	MessageTypeSRVCCCSToPSCompleteNotification: MessageTypeSRVCCCSToPSCompleteAcknowledge,
	MessageTypeSRVCCCSToPSCancelNotification:   MessageTypeSRVCCCSToPSCancelAcknowledge,
}

// IsRequest reports whether a message of type t opens an exchange and is sent
// again until it has a reply: a Request, a Notification or a Command (TS 29.274 4.2.5).
func (t MessageType) IsRequest() bool {
	return replyTypes[t] != 0 && t != MessageTypeContextResponse
}

// IsCommand reports whether t is a Command. Its sequence number, and that of
// all that it triggers, has the highest of the 24 bits set (TS 29.274 7.6).
func (t MessageType) IsCommand() bool {
	return t == MessageTypeModifyBearerCommand || t == MessageTypeDeleteBearerCommand || t == MessageTypeBearerResourceCommand
}

// IsInitial reports whether a message of type t can be sent unprompted: a
// request, or one of those that have no reply, such as Configuration Transfer Tunnel.
func (t MessageType) IsInitial() bool {
	switch t {
	case MessageTypeCSPagingIndication, MessageTypeStopPagingIndication, MessageTypeRANInformationRelay,
		MessageTypeConfigurationTransferTunnel, MessageTypeTraceSessionActivation, MessageTypeTraceSessionDeactivation,
		MessageTypeISRStatusIndication, MessageTypeDownlinkDataNotificationFailureIndication:
		return true
	}
	return t.IsRequest()
}

// ReplyType returns the type that answers t, and whether there is one.
//
// For a Command it is the Failure Indication; [MessageType.Answers] also knows
// the requests that a Command triggers. For a Context Response it is Context
// Acknowledge, which is due only if the response accepts.
func (t MessageType) ReplyType() (MessageType, bool) {
	return replyTypes[t], replyTypes[t] != 0
}

// Answers reports whether a message of type t can be the reply to one of type request.
func (t MessageType) Answers(request MessageType) bool {
	if t != 0 && t == replyTypes[request] {
		return true
	}
	switch t {
	case MessageTypeCreateBearerRequest:
		return request == MessageTypeBearerResourceCommand
	case MessageTypeUpdateBearerRequest:
		return request == MessageTypeBearerResourceCommand || request == MessageTypeModifyBearerCommand
	case MessageTypeDeleteBearerRequest:
		// Besides a request to delete, this can be the outcome of a change that failed.
		return request.IsCommand()
	}
	return false
}
