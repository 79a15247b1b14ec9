package n26_test

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// wholeUE is what all the nodes hold of one UE. A copy is a snapshot.
type wholeUE struct {
	AMF n26.AMFContext
	MME n26.MMEContext
	SGW n26.SGWContext
	// SMF and UPF are indexed by the session's ID.
	SMF [3]n26.SMFContext
	UPF [3]mapping.ForwardingRules
	// LastTEID is the last that the SGW gave out.
	LastTEID uint32
}

// A wholeCore takes a UE through every step of a handover. Any error or warning is a panic.
type wholeCore struct {
	amf  n26.AMF
	mme  n26.MME
	smf  n26.SMF
	sgw  n26.SGW
	ue   wholeUE
	link link
}

func newWholeCore() *wholeCore {
	s := sceneIn5GS()
	c := &wholeCore{amf: s.amf, mme: s.mme}
	warn := func(err error) { panic(err) }
	c.amf.Warn, c.mme.Warn, c.smf.Warn = warn, warn, warn
	c.mme.ReturnPreferred = true
	c.sgw.NewTunnel = func(gtpv2.InterfaceType) (ident.TunnelEndpoint, error) {
		c.ue.LastTEID++
		return at(hostSGW, c.ue.LastTEID), nil
	}
	return c
}

// wholeUEIn5GS has the scenario's two sessions, and a subscription to SRVCC.
func wholeUEIn5GS() wholeUE {
	s := sceneIn5GS()
	u := wholeUE{AMF: s.atAMF, MME: s.atMME, LastTEID: 0x400}
	for id, sm := range s.atSMF {
		u.SMF[id] = *sm
	}
	u.AMF.STNSR = &gtpv2.STNSR{NANPI: 0x91, Digits: "15555550199"}
	u.AMF.CMSISDN = "15555550100"
	u.AMF.SRVCCCapability = &gtpv2.AdditionalMMContextForSRVCC{Classmark2: []byte{0x57, 0x58, 0xa6}, SupportedCodecs: []byte{0x04, 0x02, 0x60, 0x04}}
	return u
}

// wholeUEInEPS is that UE after a handover, with native EPS keys.
func wholeUEInEPS() wholeUE {
	c := newWholeCore()
	c.ue = wholeUEIn5GS()
	c.handOverToEPS()
	u := c.ue
	u.MME.Security = securityEPS()
	u.MME.SGWName = "sgw.example.net"
	u.AMF = n26.AMFContext{AMFUENGAPID: 12, N26: at(hostAMF, 0x101)}
	return u
}

// anchor returns the session that has this TEID at the PGW.
func (c *wholeCore) anchor(teid uint32) *n26.SMFContext { return &c.ue.SMF[teid-0x300] }

// askUPF has the UPF install or remove forwarding rules, and choose their tunnels.
func (c *wholeCore) askUPF(id mapping.SessionID, request *pfcp.SessionModificationRequest) *pfcp.SessionModificationResponse {
	if request == nil {
		return nil
	}
	rules := sure(c.ue.UPF[id].Apply(over(&c.link, request)))
	rules, created, err := rules.Allocate(func(pdr pfcp.CreatePDR) (ident.TunnelEndpoint, error) {
		return at(hostUPF, uint32(id)<<16|uint32(pdr.PDRID)), nil
	})
	c.ue.UPF[id] = sure(rules, err)
	return over(&c.link, &pfcp.SessionModificationResponse{Cause: pfcp.CauseRequestAccepted, CreatedPDRs: created})
}

// signallingBearer is the one for which neither target takes forwarded data.
const signallingBearer = 6

func enbAdmitsAll(request *s1ap.HandoverRequest) *s1ap.HandoverRequestAcknowledge {
	m := &s1ap.HandoverRequestAcknowledge{MMEUES1APID: request.MMEUES1APID, ENBUES1APID: 41, TargetToSourceTransparentContainer: toSource()}
	m.ERABAdmittedList = make([]s1ap.ERABAdmittedItem, len(request.ERABToBeSetupListHOReq))
	for i, erab := range request.ERABToBeSetupListHOReq {
		id := uint32(erab.ERABID)
		address, teid := s1Tunnel(at(hostENB, 0xd00+id))
		item := s1ap.ERABAdmittedItem{ERABID: erab.ERABID, TransportLayerAddress: *address, GTPTEID: *teid}
		item.ULTransportLayerAddress, item.ULGTPTEID = s1Tunnel(at(hostENB, 0xa00+id))
		if id != signallingBearer {
			item.DLTransportLayerAddress, item.DLGTPTEID = s1Tunnel(at(hostENB, 0xf00+id))
		}
		m.ERABAdmittedList[i] = item
	}
	return m
}

func gnbAdmitsAll(request *ngap.HandoverRequest) *ngap.HandoverRequestAcknowledge {
	m := &ngap.HandoverRequestAcknowledge{AMFUENGAPID: request.AMFUENGAPID, RANUENGAPID: 32, TargetToSourceTransparentContainer: toSource()}
	for _, session := range request.PDUSessionResourceSetupListHOReq {
		id := uint32(session.PDUSessionID)
		transfer := ngap.HandoverRequestAcknowledgeTransfer{
			DLNGUUPTNLInformation:        *ngTunnel(at(hostGNB, 0xd00+id)),
			DLForwardingUPTNLInformation: ngTunnel(at(hostGNB, 0xf00+id)),
			ULForwardingUPTNLInformation: ngTunnel(at(hostGNB, 0xa00+id)),
		}
		for _, flow := range sure(session.HandoverRequestTransfer.Decode()).QosFlowSetupRequestList {
			item := ngap.QosFlowItemWithDataForwarding{QosFlowIdentifier: flow.QosFlowIdentifier}
			if *flow.ERABID != signallingBearer {
				item.DataForwardingAccepted = new(ngap.DataForwardingAcceptedDataForwardingAccepted)
			}
			transfer.QosFlowSetupResponseList = append(transfer.QosFlowSetupResponseList, item)
		}
		item := ngap.PDUSessionResourceAdmittedItem{PDUSessionID: session.PDUSessionID, HandoverRequestAcknowledgeTransfer: sure(transfer.Encode())}
		m.PDUSessionResourceAdmittedList = append(m.PDUSessionResourceAdmittedList, item)
	}
	return m
}

func notifyOfENB() *s1ap.HandoverNotify {
	tai := sure(mapping.TAIToS1AP(ident.TAI{PLMN: homePLMN(), TAC: 0x2a}))
	cell := s1ap.EUTRANCGI{PLMNidentity: tai.PLMNidentity, CellID: 0xe0b0101}
	return &s1ap.HandoverNotify{MMEUES1APID: 21, ENBUES1APID: 41, EUTRANCGI: cell, TAI: tai}
}

func notifyOfGNB() *ngap.HandoverNotify {
	tai := sure(mapping.TAI5GToNGAP(ident.TAI5G{PLMN: homePLMN(), TAC: 0x01002a}))
	nr := &ngap.UserLocationInformationNR{NRCGI: ngap.NRCGI{PLMNIdentity: tai.PLMNIdentity, NRCellIdentity: 0x90b001001}, TAI: tai}
	return &ngap.HandoverNotify{AMFUENGAPID: 12, RANUENGAPID: 32, UserLocationInformation: ngap.UserLocationInformation{UserLocationInformationNR: nr}}
}
