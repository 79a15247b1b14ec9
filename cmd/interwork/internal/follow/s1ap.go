package follow

import (
	"encoding/binary"
	"sync"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/s1ap"
)

var s1apProtocol = ranProtocol{s1apCoreID, s1apRANID, mmeIdentity, enbIdentity, "MME-UE-S1AP-ID", "eNB-UE-S1AP-ID", MME, ENB}

// s1apAnswered marks the procedures that have a response.
var s1apAnswered = sync.OnceValue(func() (answered [256]bool) {
	for _, name := range s1ap.MessageNames() {
		m, _ := s1ap.NewMessage(name)
		if code, kind := m.Procedure(); kind == s1ap.TriggeringMessageSuccessfulOutcome {
			answered[code] = true
		}
	}
	return answered
})

func (t *Tracker) feedS1AP(e *Event, m s1ap.Message, octets []byte) {
	code, kind := m.Procedure()
	h := ranHeader{protocol: &s1apProtocol, code: uint32(code), isAnswer: kind != s1ap.TriggeringMessageInitiatingMessage}
	h.isRequest = !h.isAnswer && s1apAnswered()[code]
	if view, err := s1ap.Parse(octets); err == nil {
		core, hasCore := view.MMEUES1APID()
		ran, hasRAN := view.ENBUES1APID()
		h.coreID, h.ranID = optionalID{uint64(core), hasCore}, optionalID{uint64(ran), hasRAN}
	}
	var d digest
	if kind == s1ap.TriggeringMessageUnsuccessfullOutcome {
		e.Rejection = causeOf(m, S1APCause)
	}
	d.s1apHandover(e, m)
	d.s1apBearers(e, m)
	t.feedRAN(e, d.header(h), &d)
}

func (d *digest) s1apHandover(e *Event, m s1ap.Message) {
	switch m := m.(type) {
	case *s1ap.HandoverRequired:
		d.openSource(e, m.SourceToTargetTransparentContainer, S1APCause(m.Cause), S1APTarget(m.TargetID))
	case *s1ap.HandoverCommand:
		d.marks[markAnswerContainer] = hashOf(m.TargetToSourceTransparentContainer)
		for _, item := range m.ERABSubjecttoDataForwardingList {
			d.tunnel(userTunnel, S1APTunnel(item.DLTransportLayerAddress, item.DLGTPTEID), mention{forwarding: true})
		}
		e.refuseERABs(m.ERABtoReleaseListHOCmd)
	case *s1ap.HandoverCancelAcknowledge:
		d.ends = sourcePart
	case *s1ap.HandoverRequest:
		d.openTarget(e, m.SourceToTargetTransparentContainer, S1APCause(m.Cause), m.SecurityContext.NextHopParameter, (*uint64)(m.MaskedIMEISV))
		for _, item := range m.ERABToBeSetupListHOReq {
			d.sgwTunnel(item.TransportLayerAddress, item.GTPTEID)
		}
	case *s1ap.HandoverRequestAcknowledge:
		d.marks[markAnswerContainer] = hashOf(m.TargetToSourceTransparentContainer)
		for _, item := range m.ERABAdmittedList {
			d.enbTunnel(item.TransportLayerAddress, item.GTPTEID)
			d.tunnel(userTunnel, S1APTunnel(item.DLTransportLayerAddress, item.DLGTPTEID), mention{allocated: true, forwarding: true, role: ENB})
		}
		for _, item := range m.ERABFailedToSetupListHOReqAck {
			e.refuse(S1APCause(item.Cause), "E-RAB %d", item.ERABID)
		}
	case *s1ap.HandoverNotify:
		d.ends = targetPart
	case *s1ap.InitialUEMessage:
		if s := m.STMSI; s != nil {
			d.setTemporaryID(s.MMEC[0], binary.BigEndian.Uint32(s.MTMSI[:]))
		}
		d.arrival(e, ReadNAS(m.NASPDU))
	case *s1ap.ErrorIndication:
		e.Rejection = causeOf(m, S1APCause)
	}
}

func (d *digest) s1apBearers(e *Event, m s1ap.Message) {
	switch m := m.(type) {
	case *s1ap.InitialContextSetupRequest:
		for _, item := range m.ERABToBeSetupListCtxtSUReq {
			d.sgwTunnel(item.TransportLayerAddress, item.GTPTEID)
		}
	case *s1ap.ERABSetupRequest:
		for _, item := range m.ERABToBeSetupListBearerSUReq {
			d.sgwTunnel(item.TransportLayerAddress, item.GTPTEID)
		}
	case *s1ap.InitialContextSetupResponse:
		for _, item := range m.ERABSetupListCtxtSURes {
			d.enbTunnel(item.TransportLayerAddress, item.GTPTEID)
		}
		e.refuseERABs(m.ERABFailedToSetupListCtxtSURes)
	case *s1ap.ERABSetupResponse:
		for _, item := range m.ERABSetupListBearerSURes {
			d.enbTunnel(item.TransportLayerAddress, item.GTPTEID)
		}
		e.refuseERABs(m.ERABFailedToSetupListBearerSURes)
	case *s1ap.ERABModifyResponse:
		e.refuseERABs(m.ERABFailedToModifyList)
	case *s1ap.PathSwitchRequest:
		for _, item := range m.ERABToBeSwitchedDLList {
			d.enbTunnel(item.TransportLayerAddress, item.GTPTEID)
		}
	}
}

func (d *digest) sgwTunnel(address s1ap.TransportLayerAddress, teid s1ap.GTPTEID) {
	d.tunnel(userTunnel, S1APTunnel(&address, &teid), mention{role: SGW})
}

func (d *digest) enbTunnel(address s1ap.TransportLayerAddress, teid s1ap.GTPTEID) {
	d.tunnel(userTunnel, S1APTunnel(&address, &teid), mention{allocated: true, role: ENB})
}

func (e *Event) refuseERABs(items s1ap.ERABList) {
	for _, item := range items {
		e.refuse(S1APCause(item.Cause), "E-RAB %d", item.ERABID)
	}
}

// S1APCause returns the name that the ASN.1 gives a cause.
func S1APCause(c s1ap.Cause) string {
	return firstName(c.RadioNetwork, c.Transport, c.NAS, c.Protocol, c.Misc)
}

// S1APTunnel returns the endpoint in a pair of IEs, or one that is not valid.
func S1APTunnel(address *s1ap.TransportLayerAddress, teid *s1ap.GTPTEID) ident.TunnelEndpoint {
	if address == nil || teid == nil {
		return ident.TunnelEndpoint{}
	}
	ipv4, ipv6, _ := address.Addrs()
	return ident.TunnelEndpoint{TEID: binary.BigEndian.Uint32(teid[:]), IPv4: ipv4, IPv6: ipv6}
}
