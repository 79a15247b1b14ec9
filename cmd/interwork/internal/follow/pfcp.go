package follow

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/pfcp"
)

func sessionKey(node netip.Addr, seid uint64) key {
	return key{kind: pfcpSession, node: node, number: seid}
}

func (t *Tracker) feedPFCP(e *Event, m pfcp.Message) {
	const firstRejection = 64 // TS 29.244 8.2.1
	kind, header := m.MessageType(), m.MessageHeader()
	asRequest, asAnswer := keyOfRequest(e, header.SequenceNumber), keyOfAnswer(e, header.SequenceNumber)
	e.context = sessionKey(e.Destination.Addr(), header.SEID)
	e.IsAnswer = !kind.IsRequest()
	t.hear(e)
	if cause, ok := fieldOf[pfcp.Cause](m, "Cause"); ok && e.IsAnswer && cause >= firstRejection {
		e.Rejection = cause.String()
	}
	if kind.IsRequest() && t.isRepeatedRequest(e, asRequest) || t.isRepeatedAnswer(e, asAnswer) || e.Duplicate {
		return
	}
	t.match(e, asAnswer, func(request *Event) bool {
		asked, _ := request.Decoded.(pfcp.Message)
		return kind.Answers(asked.MessageType())
	})
	if kind < pfcp.MessageTypeSessionEstablishmentRequest {
		t.exchangeOfNodes(e, asRequest, kind.IsRequest())
		return
	}

	var d digest
	d.pfcp(e, m)
	owner := t.holder(e.context)
	if e.Request != nil {
		owner = e.Request.UE()
	}
	if request, ok := m.(*pfcp.SessionModificationRequest); ok && owner == nil && len(request.UpdateFARs) > 0 {
		owner = t.awaitingSwitch(e, &d)
	}
	t.file(e, &d, owner, func() string {
		if establishment, ok := m.(*pfcp.SessionEstablishmentRequest); ok {
			return fmt.Sprintf("SEID %#x at %v", establishment.CPFSEID.SEID, e.Source.Addr())
		}
		return fmt.Sprintf("SEID %#x at %v", header.SEID, e.Destination.Addr())
	})
	if header.SEID != 0 {
		t.selection.noteOne(e.UE(), identity{seidIdentity, header.SEID})
		t.bind(e.context, binding{ue: e.ue})
	}
	if kind == pfcp.MessageTypeSessionDeletionResponse && e.Request != nil {
		t.unbind(e.UE(), e.context, e.Request.context)
	}
	if kind.IsRequest() {
		t.await(e, asRequest)
	}
	t.rest(e)
}

// awaitingSwitch is for a session's first message, if the tunnel that it names
// is nobody's. It returns the one moving UE for which the sender has just been
// given a tunnel with that address or that TEID, or nil.
func (t *Tracker) awaitingSwitch(e *Event, d *digest) *UE {
	if len(d.mentions) == 0 || slices.ContainsFunc(d.mentions, func(m mention) bool { return t.holder(m.key) != nil }) {
		return nil
	}
	named := d.mentions[0].key
	alike := func(b gtpv2.ModifyBearerRequestBearerContext) bool {
		f := b.S5USGWFTEID
		return f != nil && (uint64(f.TEID) == named.number || f.IPv4 == named.node || f.IPv6 == named.node)
	}
	var found *UE
	place := t.deadlines.Back()
	for n := 0; place != nil && n < maxCandidates; n++ {
		x, _ := place.Value.(*exchange)
		place = place.Prev()
		request, ok := x.request.Decoded.(*gtpv2.ModifyBearerRequest)
		if !ok || x.key.route.to != e.Source.Addr() || !slices.ContainsFunc(request.BearerContexts, alike) {
			continue
		}
		if !x.request.UE().moving() || found != nil && found != x.request.UE() {
			return nil
		}
		found = x.request.UE()
	}
	return found
}

func (d *digest) pfcp(e *Event, m pfcp.Message) {
	switch m := m.(type) {
	case *pfcp.SessionEstablishmentRequest:
		e.From, e.To = SMF, UPF
		d.session(e, &m.CPFSEID)
		d.rules(m.CreatePDRs, m.CreateFARs)
		d.userID(m.UserID)
	case *pfcp.SessionEstablishmentResponse:
		d.session(e, m.UPFSEID)
		d.created(m.CreatedPDRs)
	case *pfcp.SessionModificationRequest:
		e.From, e.To = SMF, UPF
		d.session(e, m.CPFSEID)
		d.rules(m.CreatePDRs, m.CreateFARs)
		for _, far := range m.UpdateFARs {
			if p := far.UpdateForwardingParameters; p != nil {
				d.tunnel(userTunnel, OuterTunnel(p.OuterHeaderCreation), mention{})
			}
		}
	case *pfcp.SessionModificationResponse:
		d.created(m.CreatedPDRs)
	case *pfcp.SessionDeletionRequest:
		e.From, e.To = SMF, UPF
	}
}

func (d *digest) session(e *Event, f *pfcp.FSEID) {
	if f == nil {
		return
	}
	for _, address := range [...]netip.Addr{f.IPv4, f.IPv6, e.Source.Addr()} {
		if address.IsValid() {
			d.mentions = append(d.mentions, mention{key: sessionKey(address, f.SEID), allocated: true})
		}
	}
}

func (d *digest) userID(id *pfcp.UserID) {
	if id == nil {
		return
	}
	d.imsi = id.IMSI
	if !d.imsi.IsValid() {
		d.imsi, _ = ident.ParseIMSI(strings.TrimPrefix(string(id.SUPI), "imsi-"))
	}
	d.equipment(id.IMEI)
	d.identity(msisdnIdentity, digits(id.MSISDN))
}

func (d *digest) rules(pdrs []pfcp.CreatePDR, fars []pfcp.CreateFAR) {
	for _, far := range fars {
		if p := far.ForwardingParameters; p != nil {
			d.tunnel(userTunnel, OuterTunnel(p.OuterHeaderCreation), mention{})
		}
	}
	for _, pdr := range pdrs {
		d.tunnel(userTunnel, LocalTunnel(pdr.PDI.LocalFTEID), mention{allocated: true, role: UPF})
		d.ueAddresses(pdr.PDI.UEIPAddresses)
	}
}

func (d *digest) created(pdrs []pfcp.CreatedPDR) {
	for _, pdr := range pdrs {
		d.tunnel(userTunnel, LocalTunnel(pdr.LocalFTEID), mention{allocated: true, role: UPF})
		d.ueAddresses(pdr.UEIPAddresses)
	}
}

func (d *digest) ueAddresses(all []pfcp.UEIPAddress) {
	for _, a := range all {
		d.address(a.IPv4)
		d.address(a.IPv6)
	}
}

// OuterTunnel returns the endpoint that a FAR sends to, or one that is not valid.
func OuterTunnel(h *pfcp.OuterHeaderCreation) ident.TunnelEndpoint {
	if h == nil {
		return ident.TunnelEndpoint{}
	}
	return ident.TunnelEndpoint{TEID: h.TEID, IPv4: h.IPv4, IPv6: h.IPv6}
}

// LocalTunnel returns the endpoint that a PDR receives on, or one that is not valid.
func LocalTunnel(f *pfcp.FTEID) ident.TunnelEndpoint {
	if f == nil || f.Choose {
		return ident.TunnelEndpoint{}
	}
	return ident.TunnelEndpoint{TEID: f.TEID, IPv4: f.IPv4, IPv6: f.IPv6}
}
