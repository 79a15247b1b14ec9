package main

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/s1ap"
)

const enbUEID = 701

// enb is the E-UTRAN node. It admits everything, and takes whatever forwarding is proposed.
type enb struct {
	*link
	mmeUEID s1ap.MMEUES1APID
	// forwardTo has, at the source, the tunnel of each E-RAB that the Handover Command lists.
	forwardTo map[mapping.EBI]ident.TunnelEndpoint
}

func newENB(l *link) *enb { return &enb{link: l, forwardTo: map[mapping.EBI]ident.TunnelEndpoint{}} }

func (e *enb) receive(m codec.Message) (codec.Message, error) {
	switch m := m.(type) {
	case *s1ap.HandoverRequest:
		return e.admit(m)
	case *s1ap.UEContextReleaseCommand:
		clear(e.forwardTo)
		return &s1ap.UEContextReleaseComplete{MMEUES1APID: e.mmeUEID, ENBUES1APID: enbUEID}, nil
	}
	return nil, unexpected("eNB", m)
}

// As the source.

func (e *enb) handOverTo5GS() error {
	command, err := ask[*s1ap.HandoverCommand](e.link, mmeAddr, &s1ap.HandoverRequired{
		MMEUES1APID:                        e.mmeUEID,
		ENBUES1APID:                        enbUEID,
		HandoverType:                       s1ap.HandoverTypeEPSTo5GS,
		Cause:                              s1ap.Cause{RadioNetwork: new(s1ap.CauseRadioNetworkTimeCriticalHandover)},
		TargetID:                           must(mapping.TargetToS1AP(gnbID)),
		SourceToTargetTransparentContainer: sourceGNBToTargetGNB(),
	})
	if err != nil {
		return err
	}
	for _, item := range command.ERABSubjecttoDataForwardingList {
		if item.DLTransportLayerAddress == nil || item.DLGTPTEID == nil {
			continue
		}
		if e.forwardTo[mapping.EBI(item.ERABID)], err = mapping.TunnelFromS1AP(*item.DLTransportLayerAddress, *item.DLGTPTEID); err != nil {
			return err
		}
	}
	return nil
}

func (e *enb) forwardData() error {
	for _, f := range flows {
		if to, ok := e.forwardTo[f.erab]; ok {
			if err := e.sendData(to, userPacket(f)); err != nil {
				return err
			}
		}
	}
	return nil
}

// receivePacket passes a bearer's End Marker into its forwarding tunnel (TS 38.300 9.3.3.2).
// Anything else is for the UE.
func (e *enb) receivePacket(buf []byte) error {
	teid, ok, err := readEndMarker(buf)
	if !ok {
		return err
	}
	for erab, to := range e.forwardTo {
		if teid == tunnel(enbAddr, access, erab).TEID {
			return e.sendEndMarker(to)
		}
	}
	return nil
}

// As the target.

func (e *enb) admit(request *s1ap.HandoverRequest) (*s1ap.HandoverRequestAcknowledge, error) {
	var source s1ap.SourceeNBToTargeteNBTransparentContainer
	if err := source.UnmarshalBinary(request.SourceToTargetTransparentContainer); err != nil {
		return nil, err
	}
	e.mmeUEID = request.MMEUES1APID
	ack := &s1ap.HandoverRequestAcknowledge{MMEUES1APID: e.mmeUEID, ENBUES1APID: enbUEID, TargetToSourceTransparentContainer: targetENBToSourceENB()}
	for _, erab := range request.ERABToBeSetupListHOReq {
		address, teid, err := mapping.TunnelToS1AP(tunnel(enbAddr, access, uint8(erab.ERABID)))
		if err != nil {
			return nil, err
		}
		item := s1ap.ERABAdmittedItem{ERABID: erab.ERABID, TransportLayerAddress: address, GTPTEID: teid}
		proposed := func(i s1ap.ERABInformationListItem) bool { return i.ERABID == erab.ERABID && i.DLForwarding != nil }
		if erab.DataForwardingNotPossible == nil && slices.ContainsFunc(source.ERABInformationList, proposed) {
			address, teid, err := mapping.TunnelToS1AP(tunnel(enbAddr, forwarding, uint8(erab.ERABID)))
			if err != nil {
				return nil, err
			}
			item.DLTransportLayerAddress, item.DLGTPTEID = &address, &teid
		}
		ack.ERABAdmittedList = append(ack.ERABAdmittedList, item)
	}
	return ack, nil
}

func (e *enb) notify() error {
	return e.tell(mmeAddr, &s1ap.HandoverNotify{MMEUES1APID: e.mmeUEID, ENBUES1APID: enbUEID, EUTRANCGI: enbCell(), TAI: enbArea()})
}

// relay passes on an idle UE's first NAS message.
func (e *enb) relay(request []byte) error {
	return e.tell(mmeAddr, &s1ap.InitialUEMessage{
		ENBUES1APID: enbUEID, NASPDU: request, TAI: enbArea(), EUTRANCGI: enbCell(),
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
