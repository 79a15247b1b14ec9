package sim

import (
	"slices"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/s1ap"
)

const firstENBUEID = 701

// enb is the E-UTRAN node.
type enb struct {
	*link
	// contexts has one for each stay of the UE that the MME has not released. The UE is in
	// serving, or is expected in prepared.
	contexts          []*enbContext
	serving, prepared *enbContext
	source            sourceState
}

type enbContext struct {
	mmeID s1ap.MMEUES1APID
	enbID s1ap.ENBUES1APID
	erabs []*erab
	// request is the Handover Request that made the context, if one did.
	request *s1ap.HandoverRequest
}

type erab struct {
	id               mapping.EBI
	qos              mapping.BearerQoS
	uplink, downlink ident.TunnelEndpoint
	// forwardTo is the E-RAB's forwarding tunnel at the source, and forwardedTo at the target.
	forwardTo, forwardedTo ident.TunnelEndpoint
}

func (e *enb) receive(x *Exchange) {
	switch m := x.Message.(type) {
	case *s1ap.HandoverRequest:
		e.reply(x, e.admit(m))
	case *s1ap.UEContextReleaseCommand:
		e.reply(x, e.release(m))
	case *s1ap.ErrorIndication:
	default:
		e.unexpected(x)
	}
}

func (e *enb) newContext(mmeID s1ap.MMEUES1APID) *enbContext {
	c := &enbContext{mmeID: mmeID, enbID: s1ap.ENBUES1APID(e.ranUEID(firstENBUEID))}
	e.contexts = append(e.contexts, c)
	return c
}

func (e *enb) drop(c *enbContext) {
	e.contexts = slices.DeleteFunc(e.contexts, func(held *enbContext) bool { return held == c })
	if e.serving == c {
		e.serving = nil
	}
	if e.prepared == c {
		e.prepared = nil
	}
}

func (e *enb) release(command *s1ap.UEContextReleaseCommand) Message {
	var complete s1ap.UEContextReleaseComplete
	pair := command.UES1APIDs.UES1APIDPair
	if pair != nil {
		complete.MMEUES1APID, complete.ENBUES1APID = pair.MMEUES1APID, pair.ENBUES1APID
	} else if id := command.UES1APIDs.MMEUES1APID; id != nil {
		complete.MMEUES1APID = *id
	}
	for _, c := range slices.Clone(e.contexts) {
		if c.mmeID != complete.MMEUES1APID || pair != nil && c.enbID != pair.ENBUES1APID {
			continue
		}
		if c == e.serving {
			e.fail("the MME releases the eNB that serves the UE")
		}
		complete.ENBUES1APID = c.enbID
		e.drop(c)
	}
	return &complete
}

func (c *enbContext) erab(id mapping.EBI) *erab {
	for _, b := range c.erabs {
		if b.id == id {
			return b
		}
	}
	return &erab{}
}

// As the source.

func (e *enb) handOverTo5GS() {
	c := e.serving
	if c == nil || len(c.erabs) == 0 || e.source.busy() {
		return
	}
	var erabs []proposal
	for _, b := range c.erabs {
		erabs = append(erabs, proposal{b.id, b.qos.QCI != signalling5QI})
		b.forwardTo = ident.TunnelEndpoint{}
	}
	required := &s1ap.HandoverRequired{
		MMEUES1APID:                        c.mmeID,
		ENBUES1APID:                        c.enbID,
		HandoverType:                       s1ap.HandoverTypeEPSTo5GS,
		Cause:                              s1ap.Cause{RadioNetwork: new(s1ap.CauseRadioNetworkTimeCriticalHandover)},
		TargetID:                           must(mapping.TargetToS1AP(gnbID)),
		SourceToTargetTransparentContainer: sourceGNBToTargetGNB(erabs),
	}
	if e.Radio.DirectPath {
		required.DirectForwardingPathAvailability = new(s1ap.DirectForwardingPathAvailabilityDirectPathAvailable)
	}

	command, ok := e.source.prepare(e.link, MME, required).(*s1ap.HandoverCommand)
	if !ok {
		return
	}
	nasContainer, err := nasContainerIn(command.TargetToSourceTransparentContainer)
	if !e.Outside[AMF] {
		e.ok(err)
	}
	e.source.commanded, e.source.nasContainer = true, nasContainer
	if e.Radio.ReportUsage {
		e.reportUsage(c)
	}
	for _, item := range command.ERABSubjecttoDataForwardingList {
		if item.DLTransportLayerAddress != nil && item.DLGTPTEID != nil {
			c.erab(mapping.EBI(item.ERABID)).forwardTo, err = mapping.TunnelFromS1AP(*item.DLTransportLayerAddress, *item.DLGTPTEID)
			e.ok(err)
		}
	}
}

func (e *enb) cancelHandover() {
	c := e.serving
	if c == nil {
		return
	}
	cause := s1ap.Cause{RadioNetwork: new(s1ap.CauseRadioNetworkHandoverCancelled)}
	withdraw[*s1ap.HandoverCancelAcknowledge](&e.source, e.link, MME, &s1ap.HandoverCancel{MMEUES1APID: c.mmeID, ENBUES1APID: c.enbID, Cause: cause})
}

func (e *enb) forwardData() {
	if !e.source.commanded {
		return
	}
	for _, p := range e.heldPackets() {
		if to := e.serving.erab(p.erab).forwardTo; to.IsValid() {
			e.forwardPacket(to, p)
		}
	}
}

// receivePacket passes a bearer's End Marker into its forwarding tunnel (TS 38.300 9.3.3.2).
// Anything else is for the UE.
func (e *enb) receivePacket(buf []byte) {
	a := e.readPacket(buf)
	if a.forwarded != nil && e.prepared != nil {
		e.checkForwarded(a, a.teid == e.prepared.erab(a.forwarded.erab).forwardedTo.TEID && a.qfi == 0)
	}
	if a.forwarded != nil && e.prepared == nil && e.serving != nil && e.Idle.DataWaiting { // buffered data comes in the bearer's own tunnel
		e.checkForwarded(a, a.teid == e.serving.erab(a.forwarded.erab).downlink.TEID && a.qfi == 0)
	}
	for _, c := range e.contexts {
		if !a.endMarker || c == e.serving && !e.source.commanded {
			continue
		}
		for _, b := range c.erabs {
			if a.teid == b.downlink.TEID && b.forwardTo.IsValid() {
				e.sendEndMarker(b.forwardTo)
			}
		}
	}
}

// As the target.

func (e *enb) admit(request *s1ap.HandoverRequest) Message {
	noResources := s1ap.Cause{RadioNetwork: new(s1ap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell)}
	failure := &s1ap.HandoverFailure{MMEUES1APID: request.MMEUES1APID, Cause: noResources}
	var source s1ap.SourceeNBToTargeteNBTransparentContainer
	switch {
	case e.Radio.Silent:
		return nil
	case e.Radio.Refuse:
		return failure
	}
	// A container that cannot be read proposes no forwarding.
	e.ok(source.UnmarshalBinary(request.SourceToTargetTransparentContainer))

	c := e.newContext(request.MMEUES1APID)
	c.request = request
	ack := &s1ap.HandoverRequestAcknowledge{MMEUES1APID: c.mmeID, ENBUES1APID: c.enbID, TargetToSourceTransparentContainer: targetENBToSourceENB()}
	for _, asked := range request.ERABToBeSetupListHOReq {
		if e.Radio.RefusedBearers.Has(mapping.EBI(asked.ERABID)) {
			failed := s1ap.ERABFailedToSetupItemHOReqAck{ERABID: asked.ERABID, Cause: noResources}
			ack.ERABFailedToSetupListHOReqAck = append(ack.ERABFailedToSetupListHOReqAck, failed)
			continue
		}
		proposed := func(i s1ap.ERABInformationListItem) bool { return i.ERABID == asked.ERABID && i.DLForwarding != nil }
		b, admitted, err := e.admitERAB(asked, slices.ContainsFunc(source.ERABInformationList, proposed))
		if e.ok(err) {
			c.erabs = append(c.erabs, b)
			ack.ERABAdmittedList = append(ack.ERABAdmittedList, admitted)
		}
	}
	if len(c.erabs) == 0 {
		e.drop(c)
		return failure
	}
	e.prepared = c
	return ack
}

func (e *enb) admitERAB(asked s1ap.ERABToBeSetupItemHOReq, proposed bool) (b *erab, item s1ap.ERABAdmittedItem, err error) {
	b = &erab{id: mapping.EBI(asked.ERABID), downlink: e.tunnel(access, uint8(asked.ERABID))}
	if b.qos, err = mapping.BearerQoSFromS1AP(asked.ERABlevelQosParameters); err != nil {
		return nil, item, err
	}
	if b.uplink, err = mapping.TunnelFromS1AP(asked.TransportLayerAddress, asked.GTPTEID); err != nil {
		return nil, item, err
	}
	item.ERABID = asked.ERABID
	if item.TransportLayerAddress, item.GTPTEID, err = mapping.TunnelToS1AP(b.downlink); err != nil {
		return nil, item, err
	}
	if !e.Radio.takesForwarded(b.id, proposed) || asked.DataForwardingNotPossible != nil {
		return b, item, nil
	}
	b.forwardedTo = e.tunnel(forwarding, uint8(b.id))
	address, teid, err := mapping.TunnelToS1AP(b.forwardedTo)
	item.DLTransportLayerAddress, item.DLGTPTEID = &address, &teid
	return b, item, err
}

// arrive takes the UE, and reports false if the eNB does not expect it.
func (e *enb) arrive(nasContainer []byte) bool {
	c := e.prepared
	if c == nil {
		return false
	}
	e.prepared, e.serving, e.gnb.serving = nil, c, nil
	e.setOut()
	var admitted ue.BearerSet
	for _, b := range c.erabs {
		admitted |= 1 << b.id
	}
	if !e.Outside[AMF] && e.ok(e.UE.HandOverToEPS(nasContainer, admitted)) {
		keys := c.request.SecurityContext
		e.checkRadioKey(keys.NextHopParameter, keys.NextHopChainingCount)
	}
	e.tell(MME, &s1ap.HandoverNotify{MMEUES1APID: c.mmeID, ENBUES1APID: c.enbID, EUTRANCGI: enbCell(), TAI: enbArea()})
	return true
}

// relay passes on an idle UE's first NAS message.
func (e *enb) relay(request []byte) {
	e.tell(MME, &s1ap.InitialUEMessage{
		ENBUES1APID: s1ap.ENBUES1APID(firstENBUEID + e.serial()), NASPDU: request, TAI: enbArea(), EUTRANCGI: enbCell(),
		RRCEstablishmentCause: s1ap.RRCEstablishmentCauseMoSignalling,
	})
}

func enbCell() s1ap.EUTRANCGI {
	return s1ap.EUTRANCGI{PLMNidentity: must(mapping.PLMNToS1AP(plmn)), CellID: eutranCell}
}

func enbArea() s1ap.TAI {
	tai, _ := enbID.TAI()
	return must(mapping.TAIToS1AP(tai))
}
