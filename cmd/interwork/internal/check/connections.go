package check

import (
	"net/netip"
	"slices"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/ngap"
)

// This file reads the sessions that messages describe into one form for each system.

// An ebi is an EPS bearer ID or E-RAB ID, and 0 where there is none.
type ebi uint8

// A connection is a PDN connection as it crossed between the cores.
type connection struct {
	apn        gtpv2.APN
	ipv4, ipv6 netip.Addr
	linked     ebi
	pgw        gtpv2.FTEID
	ambr       ambr
	bearers    []bearer
}

type bearer struct {
	id       ebi
	qos      qos
	tft      []byte
	sgw, pgw *gtpv2.FTEID
}

// A handed is all the connections of one message.
type handed struct {
	event       *follow.Event
	imsi        *ident.IMSI
	msisdn      *gtpv2.MSISDN
	connections []connection
}

func addressOf(a *gtpv2.IPAddress) netip.Addr {
	if a == nil {
		return netip.Addr{}
	}
	return a.Addr
}

// handedOver returns the connections that the old node passed on. Its event is nil if the capture lacks them.
func (m *move) handedOver() handed {
	var h handed
	if request, ok := decoded[*gtpv2.ForwardRelocationRequest](m.core); ok {
		h.event, h.imsi, h.msisdn = m.core, request.IMSI, request.MSISDN
		for _, c := range request.PDNConnections {
			var bearers []bearer
			for _, b := range c.BearerContexts {
				bearers = append(bearers, bearer{ebi(b.EBI), qosOfGTPv2(b.BearerQoS), b.TFT, &b.SGWFTEID, b.PGWFTEID})
			}
			h.connections = append(h.connections, connection{c.APN, addressOf(c.IPv4Address), addressOf(c.IPv6Address), ebi(c.LinkedEBI), c.PGWFTEID, ambrOf(c.APNAMBR), bearers})
		}
	}
	if response, ok := decoded[*gtpv2.ContextResponse](accepted(m.core)); ok {
		h.event, h.imsi, h.msisdn = m.core.Answer, response.IMSI, response.MSISDN
		for _, c := range response.PDNConnections {
			var bearers []bearer
			for _, b := range c.BearerContexts {
				bearers = append(bearers, bearer{ebi(b.EBI), qosOfGTPv2(b.BearerQoS), b.TFT, b.SGWFTEID, b.PGWFTEID})
			}
			h.connections = append(h.connections, connection{c.APN, addressOf(c.IPv4Address), addressOf(c.IPv6Address), ebi(c.LinkedEBI), c.PGWFTEID, ambrOf(c.APNAMBR), bearers})
		}
	}
	return h
}

// find returns a bearer and its connection, or two nils.
func (h handed) find(id ebi) (*connection, *bearer) {
	for i := range h.connections {
		c := &h.connections[i]
		for j := range c.bearers {
			if c.bearers[j].id == id {
				return c, &c.bearers[j]
			}
		}
	}
	return nil, nil
}

func (h handed) ids() []ebi {
	var ids []ebi
	for _, c := range h.connections {
		for _, b := range c.bearers {
			ids = append(ids, b.id)
		}
	}
	return ids
}

// A session is a PDU session as NGAP set it up.
type session struct {
	event *follow.Event
	id    ngap.PDUSessionID
	kind  ngap.PDUSessionType
	ambr  *ambr
	flows []flow
}

type flow struct {
	event  *follow.Event
	qfi    int
	bearer ebi
	qos    qos
}

// sessionsIn returns the sessions that a message sets up.
func sessionsIn(e *follow.Event) []session {
	var sessions []session
	add := func(id ngap.PDUSessionID, b ngap.PDUSessionResourceSetupRequestTransferBytes) {
		transfer, _ := b.Decode()
		if transfer == nil {
			return
		}
		s := session{event: e, id: id, kind: transfer.PDUSessionType}
		if a := transfer.PDUSessionAggregateMaximumBitRate; a != nil {
			s.ambr = &ambr{uint64(a.PDUSessionAggregateMaximumBitRateUL), uint64(a.PDUSessionAggregateMaximumBitRateDL)}
		}
		for _, item := range transfer.QosFlowSetupRequestList {
			s.flows = append(s.flows, flow{e, int(item.QosFlowIdentifier), ebiOf(item.ERABID), qosOfNGAP(item.QosFlowLevelQosParameters)})
		}
		sessions = append(sessions, s)
	}
	switch m := message(e).(type) {
	case *ngap.HandoverRequest:
		for _, item := range m.PDUSessionResourceSetupListHOReq {
			add(item.PDUSessionID, item.HandoverRequestTransfer)
		}
	case *ngap.InitialContextSetupRequest:
		for _, item := range m.PDUSessionResourceSetupListCxtReq {
			add(item.PDUSessionID, item.PDUSessionResourceSetupRequestTransfer)
		}
	case *ngap.PDUSessionResourceSetupRequest:
		for _, item := range m.PDUSessionResourceSetupListSUReq {
			add(item.PDUSessionID, item.PDUSessionResourceSetupRequestTransfer)
		}
	}
	return sessions
}

func ebiOf(id *ngap.ERABID) ebi {
	if id == nil {
		return 0
	}
	return ebi(*id)
}

// sessionsBefore replays the history of the source's connection. It leaves out
// every session whose state at the handover is not certain.
func (m *move) sessionsBefore() []session {
	var sessions []session
	drop := func(id ngap.PDUSessionID) {
		sessions = slices.DeleteFunc(sessions, func(s session) bool { return s.id == id })
	}
	for _, e := range m.episode.Before {
		if accepted(e) == nil || len(e.Answer.Refusals) > 0 {
			sessions = nil
			continue
		}
		for _, s := range sessionsIn(e) {
			drop(s.id)
			sessions = append(sessions, s)
		}
		switch message := e.Decoded.(type) {
		case *ngap.PDUSessionResourceReleaseCommand:
			for _, item := range message.PDUSessionResourceToReleaseListRelCmd {
				drop(item.PDUSessionID)
			}
		case *ngap.PDUSessionResourceModifyRequest:
			for _, item := range message.PDUSessionResourceModifyListModReq {
				transfer, _ := item.PDUSessionResourceModifyRequestTransfer.Decode()
				if i := slices.IndexFunc(sessions, func(s session) bool { return s.id == item.PDUSessionID }); i >= 0 && transfer != nil {
					sessions[i].modify(e, transfer)
				} else {
					drop(item.PDUSessionID)
				}
			}
		}
	}
	return sessions
}

func (s *session) modify(e *follow.Event, transfer *ngap.PDUSessionResourceModifyRequestTransfer) {
	if transfer.PDUSessionAggregateMaximumBitRate != nil {
		s.ambr = nil
	}
	for _, item := range transfer.QosFlowToReleaseList {
		s.flows = slices.DeleteFunc(s.flows, func(f flow) bool { return f.qfi == int(item.QosFlowIdentifier) })
	}
	for _, item := range transfer.QosFlowAddOrModifyRequestList {
		i := slices.IndexFunc(s.flows, func(f flow) bool { return f.qfi == int(item.QosFlowIdentifier) })
		if i < 0 {
			i = len(s.flows)
			s.flows = append(s.flows, flow{event: e, qfi: int(item.QosFlowIdentifier)})
		}
		if item.ERABID != nil {
			s.flows[i].bearer = ebiOf(item.ERABID)
		}
		if p := item.QosFlowLevelQosParameters; p != nil {
			s.flows[i].event, s.flows[i].qos = e, qosOfNGAP(*p)
		}
	}
}

// on returns the flows that are mapped to a bearer.
func (s session) on(id ebi) []flow {
	return slices.DeleteFunc(slices.Clone(s.flows), func(f flow) bool { return f.bearer != id })
}
