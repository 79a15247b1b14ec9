package n26_test

import (
	"slices"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

const gnbUEID, enbUEID = 31, 41

// ran is how the RAN nodes behave.
type ran struct {
	directPath bool
	// The target refuses some bearers, sessions or flows, and takes no forwarded data
	// for others.
	refusedBearers  mapping.EBISet
	refusedSessions []mapping.SessionID
	refusedFlows    [16]mapping.QFISet
	unforwarded     mapping.EBISet
}

func targetENB() mapping.Target {
	return mapping.Target{Kind: mapping.TargetENB, PLMN: homePLMN(), ID: 0xe0b01, IDBits: mapping.MacroENBBits, AreaCode: 0x2a}
}

func targetGNB() mapping.Target {
	return mapping.Target{Kind: mapping.TargetGNB, PLMN: homePLMN(), ID: 0x90b001, IDBits: 24, AreaCode: 0x01002a}
}

func targetRNC() mapping.Target {
	return mapping.Target{Kind: mapping.TargetRNC, PLMN: homePLMN(), ID: 0x123, AreaCode: 0x2a}
}

// The containers are opaque to the core.
func toTarget() []byte { return []byte{0x50, 0x51, 0x52} }
func toSource() []byte { return []byte{0x70, 0x71} }

func (n *network) gnbRequires(t ngap.HandoverType, target mapping.Target) *ngap.HandoverRequired {
	m := &ngap.HandoverRequired{
		AMFUENGAPID:                        n.AMF.AMFUENGAPID,
		RANUENGAPID:                        n.AMF.RANUENGAPID,
		HandoverType:                       t,
		Cause:                              ngapCause(ngap.CauseRadioNetworkTimeCriticalHandover),
		TargetID:                           sure(mapping.TargetToNGAP(target)),
		SourceToTargetTransparentContainer: toTarget(),
	}
	if n.directPath {
		m.DirectForwardingPathAvailability = new(ngap.DirectForwardingPathAvailabilityDirectPathAvailable)
	}
	for _, s := range n.AMF.Sessions {
		item := ngap.PDUSessionResourceItemHORqd{PDUSessionID: ngap.PDUSessionID(s.ID), HandoverRequiredTransfer: []byte{0}}
		m.PDUSessionResourceListHORqd = append(m.PDUSessionResourceListHORqd, item)
	}
	return send(n, m)
}

func (n *network) enbRequires() *s1ap.HandoverRequired {
	m := &s1ap.HandoverRequired{
		MMEUES1APID:                        n.MME.MMEUES1APID,
		ENBUES1APID:                        n.MME.ENBUES1APID,
		HandoverType:                       s1ap.HandoverTypeEPSTo5GS,
		Cause:                              s1apCause(s1ap.CauseRadioNetworkTimeCriticalHandover),
		TargetID:                           sure(mapping.TargetToS1AP(targetGNB())),
		SourceToTargetTransparentContainer: toTarget(),
	}
	if n.directPath {
		m.DirectForwardingPathAvailability = new(s1ap.DirectForwardingPathAvailabilityDirectPathAvailable)
	}
	return send(n, m)
}

func ngapCause(c ngap.CauseRadioNetwork) ngap.Cause { return ngap.Cause{RadioNetwork: &c} }
func s1apCause(c s1ap.CauseRadioNetwork) s1ap.Cause { return s1ap.Cause{RadioNetwork: &c} }

// The target's TEIDs end in the EBI or the session's ID.
const downlinkTEID, forwardingTEID, uplinkForwardingTEID, directTEID = 0xd00, 0xf00, 0xa00, 0xe00

func s1Tunnel(e ident.TunnelEndpoint) (*s1ap.TransportLayerAddress, *s1ap.GTPTEID) {
	address, teid, err := mapping.TunnelToS1AP(e)
	return new(sure(address, err)), &teid
}

func ngTunnel(e ident.TunnelEndpoint) *ngap.UPTransportLayerInformation {
	return new(sure(mapping.TunnelToNGAP(e)))
}

// enbAdmits offers an uplink forwarding tunnel on every E-RAB, which must never be used.
func (n *network) enbAdmits(request *s1ap.HandoverRequest) *s1ap.HandoverRequestAcknowledge {
	m := &s1ap.HandoverRequestAcknowledge{MMEUES1APID: request.MMEUES1APID, ENBUES1APID: enbUEID, TargetToSourceTransparentContainer: toSource()}
	for _, erab := range request.ERABToBeSetupListHOReq {
		id := uint32(erab.ERABID)
		if n.refusedBearers.Has(mapping.EBI(id)) {
			item := s1ap.ERABFailedToSetupItemHOReqAck{ERABID: erab.ERABID, Cause: s1apCause(s1ap.CauseRadioNetworkRadioResourcesNotAvailable)}
			m.ERABFailedToSetupListHOReqAck = append(m.ERABFailedToSetupListHOReqAck, item)
			continue
		}
		address, teid := s1Tunnel(at(hostENB, downlinkTEID+id))
		item := s1ap.ERABAdmittedItem{ERABID: erab.ERABID, TransportLayerAddress: *address, GTPTEID: *teid}
		item.ULTransportLayerAddress, item.ULGTPTEID = s1Tunnel(at(hostENB, uplinkForwardingTEID+id))
		if erab.DataForwardingNotPossible == nil && !n.unforwarded.Has(mapping.EBI(id)) {
			item.DLTransportLayerAddress, item.DLGTPTEID = s1Tunnel(at(hostENB, forwardingTEID+id))
		}
		m.ERABAdmittedList = append(m.ERABAdmittedList, item)
	}
	if m.ERABAdmittedList == nil {
		panic(stopped{})
	}
	return send(n, m)
}

func (n *network) gnbAdmits(request *ngap.HandoverRequest) *ngap.HandoverRequestAcknowledge {
	m := &ngap.HandoverRequestAcknowledge{AMFUENGAPID: request.AMFUENGAPID, RANUENGAPID: gnbUEID + 1, TargetToSourceTransparentContainer: toSource()}
	for _, item := range request.PDUSessionResourceSetupListHOReq {
		setup, err := item.HandoverRequestTransfer.Decode()
		if err != nil || slices.Contains(n.refusedSessions, mapping.SessionID(item.PDUSessionID)) {
			transfer := ngap.HandoverResourceAllocationUnsuccessfulTransfer{Cause: ngapCause(ngap.CauseRadioNetworkSliceNotSupported)}
			m.PDUSessionResourceFailedToSetupListHOAck = append(m.PDUSessionResourceFailedToSetupListHOAck, ngap.PDUSessionResourceFailedToSetupItemHOAck{
				PDUSessionID: item.PDUSessionID, HandoverResourceAllocationUnsuccessfulTransfer: sure(transfer.Encode()),
			})
			continue
		}
		if transfer, err := n.gnbSetsUp(uint32(item.PDUSessionID&15), setup).Encode(); err == nil {
			m.PDUSessionResourceAdmittedList = append(m.PDUSessionResourceAdmittedList, ngap.PDUSessionResourceAdmittedItem{
				PDUSessionID: item.PDUSessionID, HandoverRequestAcknowledgeTransfer: transfer,
			})
		}
	}
	if m.PDUSessionResourceAdmittedList == nil {
		panic(stopped{})
	}
	return send(n, m)
}

func (n *network) gnbSetsUp(id uint32, setup *ngap.PDUSessionResourceSetupRequestTransfer) *ngap.HandoverRequestAcknowledgeTransfer {
	t := &ngap.HandoverRequestAcknowledgeTransfer{
		DLNGUUPTNLInformation:        *ngTunnel(at(hostGNB, downlinkTEID+id)),
		ULForwardingUPTNLInformation: ngTunnel(at(hostGNB, uplinkForwardingTEID+id)),
	}
	var direct mapping.EBISet
	for _, flow := range setup.QosFlowSetupRequestList {
		if flow.ERABID == nil || n.refusedFlows[id].Has(mapping.QFI(flow.QosFlowIdentifier)) {
			item := ngap.QosFlowWithCauseItem{QosFlowIdentifier: flow.QosFlowIdentifier, Cause: ngapCause(ngap.CauseRadioNetworkRadioResourcesNotAvailable)}
			t.QosFlowFailedToSetupList = append(t.QosFlowFailedToSetupList, item)
			continue
		}
		item, ebi := ngap.QosFlowItemWithDataForwarding{QosFlowIdentifier: flow.QosFlowIdentifier}, mapping.EBI(*flow.ERABID)
		if setup.DataForwardingNotPossible == nil && !n.unforwarded.Has(ebi) {
			item.DataForwardingAccepted = new(ngap.DataForwardingAcceptedDataForwardingAccepted)
			if setup.DirectForwardingPathAvailability != nil {
				direct |= mapping.EBIs(ebi)
			} else {
				t.DLForwardingUPTNLInformation = ngTunnel(at(hostGNB, forwardingTEID+id))
			}
		}
		t.QosFlowSetupResponseList = append(t.QosFlowSetupResponseList, item)
	}
	for ebi := range direct.All() {
		item := ngap.DataForwardingResponseERABListItem{ERABID: ngap.ERABID(ebi), DLForwardingUPTNLInformation: *ngTunnel(at(hostGNB, directTEID+uint32(ebi)))}
		t.DataForwardingResponseERABList = append(t.DataForwardingResponseERABList, item)
	}
	return t
}

func (n *network) enbNotifies() *s1ap.HandoverNotify {
	tai := sure(mapping.TAIToS1AP(ident.TAI{PLMN: homePLMN(), TAC: 0x2a}))
	cell := s1ap.EUTRANCGI{PLMNidentity: tai.PLMNidentity, CellID: 0xe0b0101}
	return send(n, &s1ap.HandoverNotify{MMEUES1APID: n.MME.MMEUES1APID, ENBUES1APID: enbUEID, EUTRANCGI: cell, TAI: tai})
}

func (n *network) gnbNotifies() *ngap.HandoverNotify {
	tai := sure(mapping.TAI5GToNGAP(ident.TAI5G{PLMN: homePLMN(), TAC: 0x01002a}))
	location := &ngap.UserLocationInformationNR{NRCGI: ngap.NRCGI{PLMNIdentity: tai.PLMNIdentity, NRCellIdentity: 0x90b001001}, TAI: tai}
	return send(n, &ngap.HandoverNotify{
		AMFUENGAPID: n.AMF.AMFUENGAPID, RANUENGAPID: gnbUEID + 1,
		UserLocationInformation: ngap.UserLocationInformation{UserLocationInformationNR: location},
	})
}
