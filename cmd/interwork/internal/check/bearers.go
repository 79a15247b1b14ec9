package check

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/s1ap"
)

// checkBearers holds the connections that crossed between the cores against what each side did with them.
func (m *move) checkBearers() {
	h := m.handedOver()
	if h.event != nil {
		m.checkLinkedBearers(h)
	}
	if m.to == follow.EPS {
		m.checkSGWSessions(h)
		m.checkERABs(h)
	}
	if h.event != nil && m.crossesSystems() {
		m.checkFlows(h)
	}
	if !m.idle {
		m.checkAdmission()
	}
}

func (m *move) checkLinkedBearers(h handed) {
	p := m.between(h.event, h.event, "TS 29.274 7.3.1, 7.3.6")
	var seen []ebi
	for _, id := range h.ids() {
		if slices.Contains(seen, id) {
			p.about("bearer %d", id).differ("ID", "one bearer with it", "two")
		}
		seen = append(seen, id)
	}
	for i, c := range h.connections {
		if owner, b := h.find(c.linked); owner != &h.connections[i] || b.qos.guaranteed() {
			p.about("APN %s", c.apn).differ("linked EBI", "one of its bearers without a GBR", fmt.Sprint(c.linked))
		}
	}
}

const sgwClause = "TS 29.274 7.2.1"

// overS11 tells the MME's requests from those of an SGW.
func overS11(request *gtpv2.CreateSessionRequest) bool {
	return request.SenderFTEID.InterfaceType == gtpv2.InterfaceS11MMEControl
}

// connectionOf finds the connection that a request is about, even if one of its values is wrong.
func connectionOf(h handed, request *gtpv2.CreateSessionRequest) *connection {
	for i, c := range h.connections {
		if request.PGWFTEID != nil && request.PGWFTEID.TEID != 0 && sameEndpoint(c.pgw.Endpoint(), request.PGWFTEID.Endpoint()) && sameAPN(c.apn, request.APN) {
			return &h.connections[i]
		}
	}
	// A request for a new connection names no tunnel of the PGW.
	for _, b := range request.BearerContexts {
		if c, _ := h.find(ebi(b.EBI)); c != nil && b.S5UPGWFTEID != nil {
			return c
		}
	}
	return nil
}

// sameAPN leaves out the operator identifier, which a node may add (TS 23.003 9.1).
func sameAPN(a, b gtpv2.APN) bool {
	network := func(apn gtpv2.APN) string {
		name, _, _ := strings.Cut(strings.ToLower(string(apn)), ".mnc")
		return name
	}
	return network(a) == network(b)
}

func (m *move) checkSGWSessions(h handed) {
	for e, request := range each[*gtpv2.CreateSessionRequest](m.events) {
		c := connectionOf(h, request)
		if c == nil || !overS11(request) {
			continue
		}
		p := m.between(h.event, e, sgwClause)
		m.checkIdentities(p, h, request.IMSI, request.MEI)
		sameIfBoth(p, "MSISDN", h.msisdn, request.MSISDN)
		m.checkServingPLMN(e, request.ServingNetwork)
		checkConnection(p.about("APN %s", c.apn), c, request)
		for _, created := range request.BearerContexts {
			i := slices.IndexFunc(c.bearers, func(b bearer) bool { return b.id == ebi(created.EBI) })
			if i < 0 {
				p.about("APN %s", c.apn).differ("bearer ID", oneOf(handed{connections: []connection{*c}}.ids()), fmt.Sprint(created.EBI))
				continue
			}
			b, about := c.bearers[i], p.about("bearer %d", created.EBI)
			about.sameQoS(b.qos, qosOfGTPv2(created.BearerQoS))
			about.sameTunnel("PGW tunnel", endpointOf(b.pgw), endpointOf(created.S5UPGWFTEID))
			if len(created.TFT) > 0 {
				about.sameOctets("TFT", b.tft, created.TFT)
			}
		}
	}
	for e, request := range each[*gtpv2.ModifyBearerRequest](m.events) {
		m.checkIdentities(m.between(h.event, e, "TS 29.274 7.2.7"), h, request.IMSI, request.MEI)
		m.checkServingPLMN(e, request.ServingNetwork)
		for _, b := range request.BearerContexts {
			c, _ := h.find(ebi(b.EBI))
			switch {
			case b.S5USGWFTEID == nil || request.SenderFTEID == nil || len(h.connections) == 0:
			case c == nil:
				m.between(h.event, e, "TS 29.274 7.2.7").differ("bearer ID", oneOf(h.ids()), fmt.Sprint(b.EBI))
			case c.pgw.TEID != request.TEID:
				m.between(h.event, e, "TS 29.274 5.5.1").about("APN %s", c.apn).differ("PGW control TEID", teidText(c.pgw.TEID), teidText(request.TEID))
			}
		}
	}
}

func (m *move) checkIdentities(p pair, h handed, imsi *ident.IMSI, mei *gtpv2.MEI) {
	const tacAndSerial = 14 // an IMEI and an IMEISV differ in what follows
	sameIfBoth(p, "IMSI", h.imsi, imsi)
	context, _ := m.mmContext()
	if context == nil || mei == nil || len(context.UE.MEI) < tacAndSerial {
		return
	}
	if len(*mei) == len(context.UE.MEI) || !strings.HasPrefix(string(*mei), string(context.UE.MEI[:tacAndSerial])) {
		same(p, "MEI", context.UE.MEI, *mei)
	}
}

func oneOf[T any](values []T) string { return fmt.Sprint("one of ", values) }

func checkConnection(p pair, c *connection, request *gtpv2.CreateSessionRequest) {
	if !sameAPN(c.apn, request.APN) {
		p.differ("name", string(c.apn), string(request.APN))
	}
	p.sameTunnel("PGW control tunnel", c.pgw.Endpoint(), endpointOf(request.PGWFTEID))
	if request.LinkedEBI != nil {
		same(p, "linked EBI", c.linked, ebi(*request.LinkedEBI))
	}
	if request.APNAMBR != nil {
		p.plausibleAMBR("APN-AMBR", c.ambr, ambrOf(*request.APNAMBR))
	}
	if request.PAA == nil {
		return
	}
	for _, addresses := range [...][2]netip.Addr{{c.ipv4, request.PAA.IPv4}, {c.ipv6, request.PAA.IPv6.Addr()}} {
		if addresses[0].IsValid() && addresses[1].IsValid() && !addresses[1].IsUnspecified() {
			same(p, "UE address", addresses[0], addresses[1])
		}
	}
}

// An erab is a bearer as the MME asks the eNB for it.
type erab struct {
	id     ebi
	qos    qos
	uplink ident.TunnelEndpoint
}

// erabs returns the first request to the target eNB, with its bearers and UE-AMBR.
func (m *move) erabs() (e *follow.Event, list []erab, rate s1ap.UEAggregateMaximumBitrate) {
	e = m.first("HandoverRequest", "InitialContextSetupRequest")
	switch request := message(e).(type) {
	case *s1ap.HandoverRequest:
		for _, item := range request.ERABToBeSetupListHOReq {
			list = append(list, erab{ebi(item.ERABID), qosOfS1AP(item.ERABlevelQosParameters), follow.S1APTunnel(&item.TransportLayerAddress, &item.GTPTEID)})
		}
		return e, list, request.UEaggregateMaximumBitrate
	case *s1ap.InitialContextSetupRequest:
		for _, item := range request.ERABToBeSetupListCtxtSUReq {
			list = append(list, erab{ebi(item.ERABID), qosOfS1AP(item.ERABlevelQoSParameters), follow.S1APTunnel(&item.TransportLayerAddress, &item.GTPTEID)})
		}
		return e, list, request.UEaggregateMaximumBitrate
	}
	return nil, nil, rate
}

// A created is the SGW's word on one bearer.
type created struct {
	event   *follow.Event
	context gtpv2.CreateSessionResponseBearerContext
	asked   *gtpv2.CreateSessionRequestBearerContext
	refused bool
}

func (m *move) createdBearers(before *follow.Event) map[ebi]created {
	all := map[ebi]created{}
	for e, response := range each[*gtpv2.CreateSessionResponse](m.events) {
		request, ok := decoded[*gtpv2.CreateSessionRequest](e.Request)
		if !ok || !overS11(request) || e.File == before.File && e.Order > before.Order {
			continue
		}
		for _, b := range response.BearerContexts {
			if !slices.ContainsFunc(request.BearerContexts, func(asked gtpv2.CreateSessionRequestBearerContext) bool { return asked.EBI == b.EBI }) {
				m.between(e.Request, e, "TS 29.274 7.2.2").differ("bearer ID", "one that was asked for", fmt.Sprint(b.EBI))
			}
		}
		for i, asked := range request.BearerContexts {
			c := created{event: e, asked: &request.BearerContexts[i], refused: e.Rejection != ""}
			for _, b := range response.BearerContexts {
				if b.EBI == asked.EBI {
					c.context, c.refused = b, c.refused || b.Cause.Value.IsRejection()
				}
			}
			all[ebi(asked.EBI)] = c
		}
	}
	return all
}

const erabClause = "TS 23.401 5.5.1.2.2"

func (m *move) checkERABs(h handed) {
	e, erabs, rate := m.erabs()
	if e == nil {
		return
	}
	atSGW := m.createdBearers(e)
	for _, r := range erabs {
		_, b := h.find(r.id)
		c, isCreated := atSGW[r.id]
		switch {
		case isCreated && c.context.BearerQoS != nil:
			m.between(c.event, e, erabClause).about("E-RAB %d", r.id).sameQoS(qosOfGTPv2(*c.context.BearerQoS), r.qos)
		case b != nil:
			m.between(h.event, e, erabClause).about("E-RAB %d", r.id).sameQoS(b.qos, r.qos)
		case h.event != nil && len(h.connections) > 0:
			m.between(h.event, e, erabClause).differ("E-RAB ID", oneOf(h.ids()), fmt.Sprint(r.id))
		case isCreated:
			m.between(c.event.Request, e, erabClause).about("E-RAB %d", r.id).sameQoS(qosOfGTPv2(c.asked.BearerQoS), r.qos)
		}
		if !isCreated {
			continue
		}
		p := m.between(c.event, e, erabClause).about("E-RAB %d", r.id)
		p.sameTunnel("uplink tunnel", endpointOf(c.context.S1USGWFTEID), r.uplink)
		if c.refused {
			p.differ("setup", "none, as the SGW refused the bearer", "requested")
		}
	}
	for _, id := range slices.Sorted(maps.Keys(atSGW)) {
		c := atSGW[id]
		owner, _ := h.find(id)
		wanted := !c.refused && c.context.S1USGWFTEID != nil && owner != nil && !atSGW[owner.linked].refused
		if wanted && !m.idle && !slices.ContainsFunc(erabs, func(r erab) bool { return r.id == id }) {
			m.between(c.event, e, erabClause).about("E-RAB %d", id).differ("setup", "requested, as the SGW has the bearer", "none")
		}
	}
	if m.idle {
		return
	}
	var ofKept ambr
	for _, c := range h.connections {
		if slices.ContainsFunc(erabs, func(r erab) bool { return r.id == c.linked }) {
			ofKept = ofKept.plus(c.ambr)
		}
	}
	m.checkUEAMBR(h, e, ofKept, ambr{
		s1apRate(rate.UEaggregateMaximumBitRateUL, rate.ExtendedUEaggregateMaximumBitRateUL),
		s1apRate(rate.UEaggregateMaximumBitRateDL, rate.ExtendedUEaggregateMaximumBitRateDL),
	})
}

// checkUEAMBR expects the sum for the sessions that the target is given, up to the
// subscription. It takes any other rate that follows from the old node's word too.
// The new node has no further source, as it has yet to ask the HSS, UDM or PCF.
func (m *move) checkUEAMBR(h handed, e *follow.Event, sum, found ambr) {
	context, _ := m.mmContext()
	if context == nil || context.UE.SubscribedAMBR == nil {
		return
	}
	subscribed := ambrOf(*context.UE.SubscribedAMBR)
	var ofAll ambr
	for _, c := range h.connections {
		ofAll = ofAll.plus(c.ambr)
	}
	for i, direction := range directions {
		allowed := []uint64{min(sum[i], subscribed[i]), min(ofAll[i], subscribed[i]), subscribed[i]}
		if used := context.UE.UsedAMBR; used != nil {
			allowed = append(allowed, ambrOf(*used)[i])
		}
		if !slices.Contains(allowed, found[i]) {
			m.between(h.event, e, "TS 23.401 4.7.3, TS 29.274 8.38").differ("UE-AMBR "+direction, rateText(allowed[0]), rateText(found[i]))
		}
	}
}
