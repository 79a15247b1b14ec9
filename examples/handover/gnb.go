package main

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
)

const gnbUEID = 101

// gnb is the NG-RAN node. It admits everything, and takes whatever forwarding is proposed.
type gnb struct {
	*link
	amfUEID ngap.AMFUENGAPID
	// forwardTo has, at the source, the tunnel of each flow that the Handover Command lists.
	forwardTo map[flow]ident.TunnelEndpoint
}

func newGNB(l *link) *gnb { return &gnb{link: l, forwardTo: map[flow]ident.TunnelEndpoint{}} }

func (g *gnb) receive(m codec.Message) (codec.Message, error) {
	switch m := m.(type) {
	case *ngap.HandoverRequest:
		return g.admit(m)
	case *ngap.UEContextReleaseCommand:
		clear(g.forwardTo)
		return &ngap.UEContextReleaseComplete{AMFUENGAPID: g.amfUEID, RANUENGAPID: gnbUEID}, nil
	}
	return nil, unexpected("gNB", m)
}

// As the source.

func (g *gnb) handOverToEPS() error {
	return g.handOver(ngap.HandoverTypeFiveGSToEPS, enbID, sourceENBToTargetENB())
}

func (g *gnb) handOverToUTRAN() error {
	return g.handOver(ngap.HandoverTypeFiveGSToUTRAN, rncID, sourceRNCToTargetRNC())
}

func (g *gnb) handOver(kind ngap.HandoverType, target mapping.Target, container []byte) error {
	transfer := must((&ngap.HandoverRequiredTransfer{}).Encode())
	command, err := ask[*ngap.HandoverCommand](g.link, amfAddr, &ngap.HandoverRequired{
		AMFUENGAPID:  g.amfUEID,
		RANUENGAPID:  gnbUEID,
		HandoverType: kind,
		Cause:        ngap.Cause{RadioNetwork: new(ngap.CauseRadioNetworkTimeCriticalHandover)},
		TargetID:     must(mapping.TargetToNGAP(target)),
		PDUSessionResourceListHORqd: ngap.PDUSessionResourceListHORqd{
			{PDUSessionID: 1, HandoverRequiredTransfer: transfer},
			{PDUSessionID: 2, HandoverRequiredTransfer: transfer},
		},
		SourceToTargetTransparentContainer: container,
	})
	if err != nil {
		return err
	}
	for _, item := range command.PDUSessionResourceHandoverList {
		transfer, err := item.HandoverCommandTransfer.Decode()
		if err != nil {
			return err
		}
		if transfer.DLForwardingUPTNLInformation == nil {
			continue
		}
		to, err := mapping.TunnelFromNGAP(*transfer.DLForwardingUPTNLInformation)
		if err != nil {
			return err
		}
		for _, f := range flows {
			listed := func(l ngap.QosFlowToBeForwardedItem) bool { return mapping.QFI(l.QosFlowIdentifier) == f.qfi }
			if f.session == mapping.SessionID(item.PDUSessionID) && slices.ContainsFunc(transfer.QosFlowToBeForwardedList, listed) {
				g.forwardTo[f] = to
			}
		}
	}
	return nil
}

func (g *gnb) forwardData() error {
	for _, f := range flows {
		if to, ok := g.forwardTo[f]; ok {
			if err := g.sendData(to, userPacket(f), withQFI(f.qfi)); err != nil {
				return err
			}
		}
	}
	return nil
}

// receivePacket turns the End Marker of a session into one for each of its forwarded
// E-RABs, which a QFI names (TS 38.300 9.3.2.5). Anything else is for the UE.
func (g *gnb) receivePacket(buf []byte) error {
	teid, ok, err := readEndMarker(buf)
	if !ok {
		return err
	}
	for _, f := range erabs() {
		if to, ok := g.forwardTo[f]; ok && teid == tunnel(gnbAddr, access, f.session).TEID {
			if err := g.sendEndMarker(to, withQFI(f.qfi)); err != nil {
				return err
			}
		}
	}
	return nil
}

// As the target.

func (g *gnb) admit(request *ngap.HandoverRequest) (*ngap.HandoverRequestAcknowledge, error) {
	var source ngap.SourceNGRANNodeToTargetNGRANNodeTransparentContainer
	if err := source.UnmarshalBinary(request.SourceToTargetTransparentContainer); err != nil {
		return nil, err
	}
	var proposed mapping.EBISet
	for _, erab := range source.ERABInformationList {
		if erab.DLForwarding != nil {
			proposed |= mapping.EBIs(mapping.EBI(erab.ERABID))
		}
	}

	g.amfUEID = request.AMFUENGAPID
	ack := &ngap.HandoverRequestAcknowledge{
		AMFUENGAPID: g.amfUEID, RANUENGAPID: gnbUEID,
		TargetToSourceTransparentContainer: targetGNBToSourceGNB(request.NASC),
	}
	for _, item := range request.PDUSessionResourceSetupListHOReq {
		setup, err := item.HandoverRequestTransfer.Decode()
		if err != nil {
			return nil, err
		}
		transfer, err := admitSession(item.PDUSessionID, setup, proposed).Encode()
		if err != nil {
			return nil, err
		}
		admitted := ngap.PDUSessionResourceAdmittedItem{PDUSessionID: item.PDUSessionID, HandoverRequestAcknowledgeTransfer: transfer}
		ack.PDUSessionResourceAdmittedList = append(ack.PDUSessionResourceAdmittedList, admitted)
	}
	return ack, nil
}

func admitSession(id ngap.PDUSessionID, setup *ngap.PDUSessionResourceSetupRequestTransfer, proposed mapping.EBISet) *ngap.HandoverRequestAcknowledgeTransfer {
	t := &ngap.HandoverRequestAcknowledgeTransfer{DLNGUUPTNLInformation: must(mapping.TunnelToNGAP(tunnel(gnbAddr, access, id)))}
	for _, f := range setup.QosFlowSetupRequestList {
		item := ngap.QosFlowItemWithDataForwarding{QosFlowIdentifier: f.QosFlowIdentifier}
		if setup.DataForwardingNotPossible == nil && f.ERABID != nil && proposed.Has(mapping.EBI(*f.ERABID)) {
			item.DataForwardingAccepted = new(ngap.DataForwardingAcceptedDataForwardingAccepted)
			t.DLForwardingUPTNLInformation = new(must(mapping.TunnelToNGAP(tunnel(gnbAddr, forwarding, id))))
		}
		t.QosFlowSetupResponseList = append(t.QosFlowSetupResponseList, item)
	}
	return t
}

func (g *gnb) notify() error {
	return g.tell(amfAddr, &ngap.HandoverNotify{AMFUENGAPID: g.amfUEID, RANUENGAPID: gnbUEID, UserLocationInformation: gnbLocation()})
}

// relay passes on an idle UE's first NAS message.
func (g *gnb) relay(request []byte) error {
	return g.tell(amfAddr, &ngap.InitialUEMessage{
		RANUENGAPID: gnbUEID, NASPDU: request, UserLocationInformation: gnbLocation(),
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
