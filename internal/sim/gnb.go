package sim

import (
	"slices"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
)

const firstGNBUEID = 101

// gnb is the NG-RAN node.
type gnb struct {
	*link
	// contexts has one for each stay of the UE that the AMF has not released. The UE is in
	// serving, or is expected in prepared.
	contexts          []*gnbContext
	serving, prepared *gnbContext
	source            sourceState
}

type gnbContext struct {
	amfID    ngap.AMFUENGAPID
	ranID    ngap.RANUENGAPID
	sessions []*gnbSession
	// request is the Handover Request that made the context, if one did.
	request *ngap.HandoverRequest
}

type gnbSession struct {
	id               mapping.SessionID
	uplink, downlink ident.TunnelEndpoint
	flows            []*gnbFlow
}

type gnbFlow struct {
	mapping.Flow
	erab mapping.EBI
	// forwardTo is the flow's forwarding tunnel at the source, and forwardedTo at the target.
	// A direct one is its E-RAB's, and an indirect one its session's.
	forwardTo, forwardedTo ident.TunnelEndpoint
	direct                 bool
}

func (g *gnb) receive(x *Exchange) {
	switch m := x.Message.(type) {
	case *ngap.HandoverRequest:
		g.reply(x, g.admit(m))
	case *ngap.PDUSessionResourceSetupRequest:
		g.reply(x, g.setUpSessions(m))
	case *ngap.UEContextReleaseCommand:
		g.reply(x, g.release(m))
	case *ngap.ErrorIndication:
	default:
		g.unexpected(x)
	}
}

func (g *gnb) newContext(amfID ngap.AMFUENGAPID) *gnbContext {
	c := &gnbContext{amfID: amfID, ranID: ngap.RANUENGAPID(g.ranUEID(firstGNBUEID))}
	g.contexts = append(g.contexts, c)
	return c
}

func (g *gnb) drop(c *gnbContext) {
	g.contexts = slices.DeleteFunc(g.contexts, func(held *gnbContext) bool { return held == c })
	if g.serving == c {
		g.serving = nil
	}
	if g.prepared == c {
		g.prepared = nil
	}
}

func (g *gnb) release(command *ngap.UEContextReleaseCommand) Message {
	var complete ngap.UEContextReleaseComplete
	pair := command.UENGAPIDs.UENGAPIDPair
	if pair != nil {
		complete.AMFUENGAPID, complete.RANUENGAPID = pair.AMFUENGAPID, pair.RANUENGAPID
	} else if id := command.UENGAPIDs.AMFUENGAPID; id != nil {
		complete.AMFUENGAPID = *id
	}
	for _, c := range slices.Clone(g.contexts) {
		if c.amfID != complete.AMFUENGAPID || pair != nil && c.ranID != pair.RANUENGAPID {
			continue
		}
		if c == g.serving {
			g.fail("the AMF releases the gNB that serves the UE")
		}
		complete.RANUENGAPID = c.ranID
		g.drop(c)
	}
	return &complete
}

func (c *gnbContext) session(id mapping.SessionID) *gnbSession {
	for _, s := range c.sessions {
		if s.id == id {
			return s
		}
	}
	return &gnbSession{}
}

func (s *gnbSession) flow(qfi mapping.QFI) *gnbFlow {
	for _, f := range s.flows {
		if f.QFI == qfi {
			return f
		}
	}
	return &gnbFlow{}
}

// firstFlows returns the first flow of each E-RAB.
func (s *gnbSession) firstFlows() (first []*gnbFlow) {
	for _, f := range s.flows {
		if f.erab != 0 && !slices.ContainsFunc(first, func(seen *gnbFlow) bool { return seen.erab == f.erab }) {
			first = append(first, f)
		}
	}
	return first
}

// As the source.

func (g *gnb) handOverToEPS() {
	if g.serving == nil {
		return
	}
	var erabs []proposal
	for _, s := range g.serving.sessions {
		for _, f := range s.firstFlows() {
			erabs = append(erabs, proposal{f.erab, f.QoS.FiveQI != signalling5QI})
		}
	}
	g.handOver(ngap.HandoverTypeFiveGSToEPS, enbID, sourceENBToTargetENB(erabs))
}

func (g *gnb) handOver(kind ngap.HandoverType, target mapping.Target, container []byte) {
	c := g.serving
	if c == nil || len(c.sessions) == 0 || g.source.busy() {
		return
	}
	required := &ngap.HandoverRequired{
		AMFUENGAPID:                        c.amfID,
		RANUENGAPID:                        c.ranID,
		HandoverType:                       kind,
		Cause:                              ngap.Cause{RadioNetwork: new(ngap.CauseRadioNetworkTimeCriticalHandover)},
		TargetID:                           must(mapping.TargetToNGAP(target)),
		SourceToTargetTransparentContainer: container,
	}
	var transfer ngap.HandoverRequiredTransfer
	if g.Radio.DirectPath {
		required.DirectForwardingPathAvailability = new(ngap.DirectForwardingPathAvailabilityDirectPathAvailable)
		transfer.DirectForwardingPathAvailability = required.DirectForwardingPathAvailability
	}
	for _, s := range c.sessions {
		item := ngap.PDUSessionResourceItemHORqd{PDUSessionID: ngap.PDUSessionID(s.id), HandoverRequiredTransfer: must(transfer.Encode())}
		required.PDUSessionResourceListHORqd = append(required.PDUSessionResourceListHORqd, item)
		s.stopForwarding()
	}

	command, ok := g.source.prepare(g.link, AMF, required).(*ngap.HandoverCommand)
	if !ok {
		return
	}
	g.source.commanded, g.source.nasContainer = true, command.NASSecurityParametersFromNGRAN
	if g.Radio.ReportUsage {
		g.reportUsage(c)
	}
	for _, item := range command.PDUSessionResourceHandoverList {
		g.ok(c.session(mapping.SessionID(item.PDUSessionID)).startForwarding(item.HandoverCommandTransfer))
	}
}

func (s *gnbSession) stopForwarding() {
	for _, f := range s.flows {
		f.forwardTo, f.direct = ident.TunnelEndpoint{}, false
	}
}

// startForwarding takes the tunnels of the flows that a Handover Command lists.
func (s *gnbSession) startForwarding(encoded ngap.HandoverCommandTransferBytes) error {
	transfer, err := encoded.Decode()
	if err != nil {
		return err
	}
	for _, listed := range transfer.QosFlowToBeForwardedList {
		f := s.flow(mapping.QFI(listed.QosFlowIdentifier))
		tunnel := transfer.DLForwardingUPTNLInformation
		for _, item := range transfer.DataForwardingResponseERABList {
			if mapping.EBI(item.ERABID) == f.erab {
				tunnel, f.direct = &item.DLForwardingUPTNLInformation, true
			}
		}
		if tunnel == nil {
			continue
		}
		if f.forwardTo, err = mapping.TunnelFromNGAP(*tunnel); err != nil {
			return err
		}
	}
	return nil
}

func (g *gnb) cancelHandover() {
	c := g.serving
	if c == nil {
		return
	}
	cause := ngap.Cause{RadioNetwork: new(ngap.CauseRadioNetworkHandoverCancelled)}
	withdraw[*ngap.HandoverCancelAcknowledge](&g.source, g.link, AMF, &ngap.HandoverCancel{AMFUENGAPID: c.amfID, RANUENGAPID: c.ranID, Cause: cause})
}

func (g *gnb) forwardData() {
	if !g.source.commanded {
		return
	}
	for _, p := range g.heldPackets() {
		if f := g.serving.session(p.session).flow(p.qfi); f.forwardTo.IsValid() {
			g.forwardPacket(f.forwardTo, p, g.container(f)...)
		}
	}
}

// container names a flow to the UPF. An eNB has no use for that.
func (g *gnb) container(f *gnbFlow) []gtpu.Extension {
	switch {
	case f.direct:
		return nil
	case g.Radio.UplinkContainers:
		return []gtpu.Extension{{UplinkPDUSession: &gtpu.UplinkPDUSession{QFI: uint8(f.QFI)}}}
	}
	return []gtpu.Extension{{DownlinkPDUSession: &gtpu.DownlinkPDUSession{QFI: uint8(f.QFI)}}}
}

// receivePacket turns the End Marker of a session into one for each of its forwarded
// E-RABs, which a QFI names (TS 38.300 9.3.2.5). Anything else is for the UE.
func (g *gnb) receivePacket(buf []byte) {
	a := g.readPacket(buf)
	if a.forwarded != nil {
		g.checkForwarded(a, g.expects(a))
	}
	for _, c := range g.contexts {
		for _, s := range c.sessions {
			if !a.endMarker || a.teid != s.downlink.TEID || c == g.serving && !g.source.commanded {
				continue
			}
			for _, f := range s.firstFlows() {
				if f.forwardTo.IsValid() {
					g.sendEndMarker(f.forwardTo, g.container(f)...)
				}
			}
		}
	}
}

// As the target.

// expects reports whether a forwarded packet is in its tunnel, with the QFI of a flow of its E-RAB.
func (g *gnb) expects(a arrival) bool {
	if g.prepared == nil && g.serving != nil && g.Idle.DataWaiting { // buffered data comes in the session's own tunnel
		s := g.serving.session(a.forwarded.session)
		return s.downlink.TEID == a.teid && s.flow(a.qfi).erab == a.forwarded.erab
	}
	if g.prepared == nil {
		return true
	}
	return slices.ContainsFunc(g.prepared.session(a.forwarded.session).flows, func(f *gnbFlow) bool {
		marked := a.qfi == f.QFI || f.direct && a.qfi == 0
		return f.erab == a.forwarded.erab && f.forwardedTo.TEID == a.teid && marked
	})
}

func (g *gnb) admit(request *ngap.HandoverRequest) Message {
	noResources := ngap.Cause{RadioNetwork: new(ngap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell)}
	failure := &ngap.HandoverFailure{AMFUENGAPID: request.AMFUENGAPID, Cause: noResources}
	var source ngap.SourceNGRANNodeToTargetNGRANNodeTransparentContainer
	switch {
	case g.Radio.Silent:
		return nil
	case g.Radio.Refuse:
		return failure
	}
	// A container that cannot be read proposes no forwarding.
	g.ok(source.UnmarshalBinary(request.SourceToTargetTransparentContainer))
	var proposed mapping.EBISet
	for _, erab := range source.ERABInformationList {
		if erab.DLForwarding != nil {
			proposed |= mapping.EBIs(mapping.EBI(erab.ERABID))
		}
	}

	c := g.newContext(request.AMFUENGAPID)
	c.request = request
	ack := &ngap.HandoverRequestAcknowledge{AMFUENGAPID: c.amfID, RANUENGAPID: c.ranID, TargetToSourceTransparentContainer: targetGNBToSourceGNB(request.NASC)}
	for _, item := range request.PDUSessionResourceSetupListHOReq {
		s, transfer, err := g.admitSession(item, proposed)
		if !g.ok(err) || len(s.flows) == 0 {
			why := must((&ngap.HandoverResourceAllocationUnsuccessfulTransfer{Cause: noResources}).Encode())
			failed := ngap.PDUSessionResourceFailedToSetupItemHOAck{PDUSessionID: item.PDUSessionID, HandoverResourceAllocationUnsuccessfulTransfer: why}
			ack.PDUSessionResourceFailedToSetupListHOAck = append(ack.PDUSessionResourceFailedToSetupListHOAck, failed)
			continue
		}
		c.sessions = append(c.sessions, s)
		admitted := ngap.PDUSessionResourceAdmittedItem{PDUSessionID: item.PDUSessionID, HandoverRequestAcknowledgeTransfer: must(transfer.Encode())}
		ack.PDUSessionResourceAdmittedList = append(ack.PDUSessionResourceAdmittedList, admitted)
	}
	if len(c.sessions) == 0 {
		g.drop(c)
		return failure
	}
	g.prepared = c
	return ack
}

func (g *gnb) admitSession(item ngap.PDUSessionResourceSetupItemHOReq, proposed mapping.EBISet) (*gnbSession, *ngap.HandoverRequestAcknowledgeTransfer, error) {
	setup, err := item.HandoverRequestTransfer.Decode()
	if err != nil {
		return nil, nil, err
	}
	s := &gnbSession{id: mapping.SessionID(item.PDUSessionID), downlink: g.tunnel(access, uint8(item.PDUSessionID))}
	if s.uplink, err = mapping.TunnelFromNGAP(setup.ULNGUUPTNLInformation); err != nil {
		return nil, nil, err
	}
	t := &ngap.HandoverRequestAcknowledgeTransfer{DLNGUUPTNLInformation: must(mapping.TunnelToNGAP(s.downlink))}
	for _, asked := range setup.QosFlowSetupRequestList {
		f := &gnbFlow{Flow: mapping.Flow{QFI: mapping.QFI(asked.QosFlowIdentifier)}, direct: setup.DirectForwardingPathAvailability != nil}
		if f.QoS, err = mapping.FlowQoSFromNGAP(asked.QosFlowLevelQosParameters); err != nil {
			return nil, nil, err
		}
		if asked.ERABID != nil {
			f.erab = mapping.EBI(*asked.ERABID)
		}
		if !g.Radio.admitsFlow(s.id, f.QFI, f.erab) {
			cause := ngap.Cause{RadioNetwork: new(ngap.CauseRadioNetworkRadioResourcesNotAvailable)}
			t.QosFlowFailedToSetupList = append(t.QosFlowFailedToSetupList, ngap.QosFlowWithCauseItem{QosFlowIdentifier: asked.QosFlowIdentifier, Cause: cause})
			continue
		}
		result := ngap.QosFlowItemWithDataForwarding{QosFlowIdentifier: asked.QosFlowIdentifier}
		if setup.DataForwardingNotPossible == nil && g.Radio.takesForwarded(f.erab, proposed.Has(f.erab)) {
			result.DataForwardingAccepted = new(ngap.DataForwardingAcceptedDataForwardingAccepted)
			g.acceptForwarding(s, f, t)
		}
		s.flows = append(s.flows, f)
		t.QosFlowSetupResponseList = append(t.QosFlowSetupResponseList, result)
	}
	return s, t, nil
}

// acceptForwarding gives f the tunnel of an earlier flow that it can share, or a new one.
func (g *gnb) acceptForwarding(s *gnbSession, f *gnbFlow, t *ngap.HandoverRequestAcknowledgeTransfer) {
	for _, earlier := range s.flows {
		if earlier.forwardedTo.IsValid() && (!f.direct || earlier.erab == f.erab) {
			f.forwardedTo = earlier.forwardedTo
			return
		}
	}
	if !f.direct {
		f.forwardedTo = g.tunnel(forwarding, uint8(s.id))
		t.DLForwardingUPTNLInformation = new(must(mapping.TunnelToNGAP(f.forwardedTo)))
		return
	}
	f.forwardedTo = g.tunnel(forwarding, uint8(f.erab))
	item := ngap.DataForwardingResponseERABListItem{ERABID: ngap.ERABID(f.erab), DLForwardingUPTNLInformation: must(mapping.TunnelToNGAP(f.forwardedTo))}
	t.DataForwardingResponseERABList = append(t.DataForwardingResponseERABList, item)
}

// arrive takes the UE, and reports false if the gNB does not expect it.
func (g *gnb) arrive(nasContainer []byte) bool {
	c := g.prepared
	if c == nil {
		return false
	}
	g.prepared, g.serving, g.enb.serving = nil, c, nil
	g.setOut()
	// The UE keeps every session, since one that has no radio bearer may still be in the core.
	if !g.Outside[MME] && g.ok(g.UE.HandOverTo5GS(nasContainer, ^ue.BearerSet(0))) {
		keys := c.request.SecurityContext
		g.checkRadioKey(keys.NextHopNH, uint8(keys.NextHopChainingCount))
	}
	g.tell(AMF, &ngap.HandoverNotify{AMFUENGAPID: c.amfID, RANUENGAPID: c.ranID, UserLocationInformation: gnbLocation()})
	return true
}

// relay passes on an idle UE's first NAS message.
func (g *gnb) relay(request []byte) {
	g.tell(AMF, &ngap.InitialUEMessage{
		RANUENGAPID: ngap.RANUENGAPID(firstGNBUEID + g.serial()), NASPDU: request, UserLocationInformation: gnbLocation(),
		RRCEstablishmentCause: ngap.RRCEstablishmentCauseMoSignalling,
	})
}

func gnbCell() *ngap.NRCGI {
	return &ngap.NRCGI{PLMNIdentity: must(mapping.PLMNToNGAP(plmn)), NRCellIdentity: nrCell}
}

func gnbLocation() ngap.UserLocationInformation {
	tai, _ := gnbID.TAI5G()
	nr := &ngap.UserLocationInformationNR{NRCGI: *gnbCell(), TAI: must(mapping.TAI5GToNGAP(tai))}
	return ngap.UserLocationInformation{UserLocationInformationNR: nr}
}
