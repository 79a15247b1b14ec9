package n26

import (
	"cmp"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/s1ap"
)

// ForwardRelocationRequest turns a Handover Required into the request to the AMF
// (TS 23.502 4.11.1.2.2.2 step 3), with the PDN connections that can move to 5GS.
func (m MME) ForwardRelocationRequest(ue *MMEContext, required *s1ap.HandoverRequired) (*gtpv2.ForwardRelocationRequest, error) {
	s := step{message: "HandoverRequired", warn: m.Warn}
	if !s.arrived(required != nil) {
		return nil, s.unanswered()
	}
	ue.expectIDs(&s, required.MMEUES1APID, required.ENBUES1APID)
	s.expectRest(&ue.Relocation)
	s.complete(missingFromS1AP(required.Unknown), "Cause")
	if required.HandoverType != s1ap.HandoverTypeEPSTo5GS {
		s.fail(field("HandoverType"), codec.ErrInvalid, "%v does not lead to 5GS", required.HandoverType)
	}
	target, err := mapping.TargetFromS1AP(required.TargetID)
	_, in5GS := target.TAI5G()
	s.checkTarget(target, err, in5GS)
	ue.checkAllowed(&s, "TargetID", m.Policy, target, hasEmergency(ue.PDNConnections, m.EmergencyAPN))
	ue.needIMSI(&s, ue.PDNConnections, m.EmergencyAPN)
	keys := ue.ownEPSKeys(&s, ue.Security)
	s.need(own("MMEContext.Security.NH"), !keys.NH.IsZero())

	connections := m.transferable(&s, ue, Capabilities{NonIP: true, Ethernet: true})
	if len(connections) == 0 {
		s.refuse("", ErrNotTransferable, failureInTarget, 0, "no PDN connection has a PGWNodeName and is free of N5GNMI")
	}
	r := Relocation{
		Procedure:  HandoverOut,
		State:      Preparing,
		Forwarding: m.Forwarding.atSource(required.DirectForwardingPathAvailability != nil),
		Offered:    bearersOf(connections...),
	}
	const path = "SourceToTargetTransparentContainer"
	request := ue.relocationRequest(&s, keys, m.plmn(&s), target, required.Cause)
	request.SenderFTEID = ue.sender(&s)
	request.PDNConnections = connections
	request.SGWFTEID = ue.sgw(&s)
	request.SGWNodeName = optional(ue.SGWName)
	request.EUTRANTransparentContainer = s.eutranContainer(path, required.SourceToTargetTransparentContainer)
	request.Indication = ue.indication(gtpv2.Indication{DFI: r.Forwarding == DirectForwarding, REPREFI: m.ReturnPreferred})
	ue.addUsedAMBR(&s, &request.MMContext)
	s.checkSize(path, required.SourceToTargetTransparentContainer, request)
	if s.failed() {
		return nil, s.toENB(required.MMEUES1APID, required.ENBUES1APID)
	}
	ue.Relocation = r
	return request, nil
}

// transferable leaves out the connections of a stand-alone PGW, by whose name no
// AMF could find an SMF, and those barred from 5GS (TS 23.502 4.11.1.1). A faulty
// connection or bearer stays behind too.
func (m MME) transferable(s *step, ue *MMEContext, target Capabilities) (connections []PDNConnection) {
	s.checkEBIs(ue.PDNConnections)
	eligible := slices.DeleteFunc(slices.Clone(ue.PDNConnections), func(c PDNConnection) bool {
		return c.PGWNodeName == nil || valueOf(c.Indication).N5GNMI || !target.takes(&c)
	})
	for _, c := range s.withUplinks(s.siftConnections(onCaller, eligible)) {
		indication := valueOf(c.Indication)
		c.APN = m.fullAPN(ue, &c)
		if !indication.EPCOSI {
			indication.EPCOSI = true // a UE with N1 mode has it
			c.Indication = new(indication)
		}
		// An MME sends these only within EPS (TS 29.274 tables 7.3.1-2 and 7.3.6-2).
		c.LocalHomeNetworkID = nil
		c.WLANOffloadabilityIndication = nil
		c.RemoteUEContextsConnected = nil
		c.HeaderCompressionConfiguration = nil
		c.UPSecurityPolicy = nil
		connections = append(slices.Grow(connections, len(ue.PDNConnections)-len(connections)), c)
	}
	return connections
}

func (ue *MMEContext) sgw(s *step) *gtpv2.FTEID {
	return new(s.ownFTEID("MMEContext.SGW", gtpv2.InterfaceS11S4SGWControl, ue.SGW))
}

// addUsedAMBR adds what an MME sends and an AMF does not (TS 29.274 8.38).
func (ue *MMEContext) addUsedAMBR(s *step, mm *gtpv2.MMContext) {
	if s.failed() {
		return
	}
	used, err := mapping.AMBRToGTPv2(ue.usedAMBR(ambrsOf(ue.PDNConnections, allBearers)))
	s.check(own("Subscriber.AMBR"), err)
	mm.EPS.UE.UsedAMBR = &used
}

func (ue *MMEContext) readRelocationResponse(response *gtpv2.ForwardRelocationResponse, warn func(error)) (outgoing, *Error) {
	s := step{message: "ForwardRelocationResponse", warn: warn}
	l := linksOf(ue.PDNConnections)
	out := s.readRelocationResponse(response, ue.Relocation, ue.N26, &l)
	switch {
	case !s.failed():
		return out, nil
	case s.fault.Kind == ErrUnexpected:
		return out, s.unanswered()
	}
	// The AMF has already mapped the NG-RAN node's cause.
	cause := *cmp.Or(out.refusal, new(failureInTarget.s1ap()))
	reply := &s1ap.HandoverPreparationFailure{MMEUES1APID: ue.MMEUES1APID, ENBUES1APID: ue.ENBUES1APID, Cause: cause}
	return out, &Error{Fault: s.fault, Reply: reply, S1APCause: cause}
}

// ForwardingTunnelRequestTo5GS returns what to ask the SGW once the AMF has answered,
// or nil if nothing is forwarded indirectly (TS 23.502 4.11.1.2.2.2 step 16). It fails
// as HandoverCommand does.
func (m MME) ForwardingTunnelRequestTo5GS(ue *MMEContext, response *gtpv2.ForwardRelocationResponse) (*gtpv2.CreateIndirectDataForwardingTunnelRequest, error) {
	out, err := ue.readRelocationResponse(response, nil)
	if err != nil {
		return nil, err
	}
	return m.forwardingTunnelRequest(ue, &out.tunnels, out.relocation.Admitted), nil
}

// HandoverCommand turns the AMF's response into the command to the source eNB
// (TS 23.502 4.11.1.2.2.3 step 1), which lists the E-RABs accepted for forwarding and
// those to release. created answers ForwardingTunnelRequestTo5GS. If it is nil or a
// rejection, the handover goes on without indirect forwarding.
//
// The AMF's rejection is ErrRejected, and its Reply is the Handover Preparation Failure.
func (m MME) HandoverCommand(ue *MMEContext, response *gtpv2.ForwardRelocationResponse, created *gtpv2.CreateIndirectDataForwardingTunnelResponse) (*s1ap.HandoverCommand, error) {
	out, err := ue.readRelocationResponse(response, m.Warn)
	if err != nil {
		return nil, ue.refuseTunnels(err, created)
	}
	s := step{message: "ForwardRelocationResponse", warn: m.Warn}
	entries := s.forwardingEntries(&out.relocation, &out.tunnels, created)
	command := &s1ap.HandoverCommand{
		MMEUES1APID:                        ue.MMEUES1APID,
		ENBUES1APID:                        ue.ENBUES1APID,
		HandoverType:                       s1ap.HandoverTypeEPSTo5GS,
		TargetToSourceTransparentContainer: out.container,
	}
	for ebi := range bearersOf(ue.PDNConnections...).All() {
		if !out.relocation.Admitted.Has(ebi) {
			command.ERABtoReleaseListHOCmd = append(command.ERABtoReleaseListHOCmd, s1ap.ERABItem{ERABID: s1ap.ERABID(ebi), Cause: failureInTarget.s1ap()})
		} else if entries[ebi].IsValid() {
			address, teid, err := mapping.TunnelToS1AP(entries[ebi])
			s.check(own("ForwardingTunnel"), err)
			item := s1ap.ERABDataForwardingItem{ERABID: s1ap.ERABID(ebi), DLTransportLayerAddress: &address, DLGTPTEID: &teid}
			command.ERABSubjecttoDataForwardingList = append(command.ERABSubjecttoDataForwardingList, item)
		}
	}
	s.checkSendable(command)
	if s.failed() {
		return nil, ue.refuseTunnels(s.toENB(ue.MMEUES1APID, ue.ENBUES1APID), created)
	}
	ue.Relocation = out.relocation
	return command, nil
}

// ForwardRelocationCompleteAcknowledge answers the news that the UE has reached the
// target (TS 23.502 4.11.1.2.2.3 step 6). Start the timer after which to call Release.
func (m MME) ForwardRelocationCompleteAcknowledge(ue *MMEContext, notification *gtpv2.ForwardRelocationCompleteNotification) (*gtpv2.ForwardRelocationCompleteAcknowledge, error) {
	ack, err := ue.Relocation.completeAcknowledge(notification, ue.N26)
	if err != nil {
		return nil, err
	}
	moved := bearersOf(narrowed(ue.PDNConnections, ue.Relocation.Admitted|^defaultBearersOf(ue.PDNConnections))...)
	ack.SecondaryRATUsageDataReports = usageForPGW(usageOn(ue.Usage, moved))
	return ack, nil
}

// RelocationCancelRequest turns a Handover Cancel into the request to the AMF
// (TS 23.502 4.11.1.2.3). With a nil cancel the MME withdraws of its own accord, as
// it should when it cannot use the AMF's acceptance. If there is no handover to
// cancel, the error's Reply is the Handover Cancel Acknowledge.
func (m MME) RelocationCancelRequest(ue *MMEContext, cancel *s1ap.HandoverCancel) (*gtpv2.RelocationCancelRequest, error) {
	s := step{message: "HandoverCancel"}
	if cancel != nil {
		ue.expectIDs(&s, cancel.MMEUES1APID, cancel.ENBUES1APID)
		if s.failed() {
			return nil, s.toENB(cancel.MMEUES1APID, cancel.ENBUES1APID)
		}
	}
	s.expect(&ue.Relocation, HandoverOut, Preparing, Prepared)
	if s.failed() {
		e := s.unanswered()
		if cancel != nil {
			e.Reply = ue.cancelAcknowledge()
		}
		return nil, e
	}
	return ue.Relocation.cancel(&ue.Subscriber), nil
}

// HandoverCancelAcknowledge ends a cancellation towards the eNB, whatever the AMF's
// cause and even if response is nil. Call Release next.
func (m MME) HandoverCancelAcknowledge(ue *MMEContext, response *gtpv2.RelocationCancelResponse) (*s1ap.HandoverCancelAcknowledge, error) {
	s := step{message: "RelocationCancelResponse"}
	s.expectCancelled(&ue.Relocation, response, ue.N26)
	if s.failed() {
		return nil, s.unanswered()
	}
	return ue.cancelAcknowledge(), nil
}

func (ue *MMEContext) cancelAcknowledge() *s1ap.HandoverCancelAcknowledge {
	return &s1ap.HandoverCancelAcknowledge{MMEUES1APID: ue.MMEUES1APID, ENBUES1APID: ue.ENBUES1APID}
}
