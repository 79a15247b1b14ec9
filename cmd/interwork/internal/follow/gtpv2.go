package follow

import (
	"fmt"

	"github.com/interwork/interwork/cmd/interwork/internal/derive"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/s1ap"
)

var rolesByInterface = map[gtpv2.InterfaceType]Role{
	gtpv2.InterfaceS1UENB: ENB, gtpv2.InterfaceS1USGW: SGW, gtpv2.InterfaceS5S8SGWUser: SGW, gtpv2.InterfaceS5S8PGWUser: PGW,
	gtpv2.InterfaceS5S8SGWControl: SGW, gtpv2.InterfaceS11S4SGWControl: SGW, gtpv2.InterfaceS5S8PGWControl: PGW,
	gtpv2.InterfaceS11MMEControl: MME, gtpv2.InterfaceS10N26MME: MME, gtpv2.InterfaceS3MME: MME, gtpv2.InterfaceN26AMF: AMF,
	gtpv2.InterfaceS3SGSN: SGSN, gtpv2.InterfaceS4SGSNControl: SGSN, gtpv2.InterfaceS16SGSN: SGSN,
}

func (t *Tracker) feedGTPv2(e *Event, m gtpv2.Message) {
	kind, header := m.MessageType(), m.MessageHeader()
	asRequest, asAnswer := keyOfRequest(e, header.SequenceNumber), keyOfAnswer(e, header.SequenceNumber)
	asRequest.borrowed, asAnswer.borrowed = kind == gtpv2.MessageTypeContextResponse, kind == gtpv2.MessageTypeContextAcknowledge
	e.context = key{kind: controlTunnel, node: e.Destination.Addr(), number: uint64(header.TEID)}
	e.IsAnswer = !kind.IsInitial()
	t.hear(e)
	if cause, ok := fieldOf[gtpv2.Cause](m, "Cause"); ok && e.IsAnswer && cause.Value.IsRejection() {
		e.Rejection = cause.Value.String()
	}
	_, isRequest := kind.ReplyType()
	isRequest = isRequest && e.Rejection == ""
	if isRequest && t.isRepeatedRequest(e, asRequest) || t.isRepeatedAnswer(e, asAnswer) || e.Duplicate {
		return
	}
	t.match(e, asAnswer, func(request *Event) bool {
		asked, _ := request.Decoded.(gtpv2.Message)
		return kind.Answers(asked.MessageType())
	})

	var d digest
	d.gtpv2Common(e, m)
	d.gtpv2Mobility(e, m)
	d.gtpv2Sessions(e, m)
	owner := t.holder(e.context)
	if e.Request != nil {
		owner = e.Request.UE()
	}
	if owner == nil && header.TEID == 0 && !d.imsi.IsValid() && d.opens == noPart && len(d.mentions) == 0 {
		t.exchangeOfNodes(e, asRequest, isRequest)
		return
	}
	t.file(e, &d, owner, func() string { return fmt.Sprintf("TEID 0x%08x at %v", header.TEID, e.Destination.Addr()) })
	if header.TEID != 0 {
		t.selection.noteOne(e.UE(), identity{teidIdentity, uint64(header.TEID)})
		// An answer is known by its number, so a wrong TEID in it must not take another UE's tunnel.
		if e.Request == nil || t.holder(e.context) == nil {
			t.bind(e.context, binding{ue: e.ue})
		}
	}
	if isRequest {
		t.await(e, asRequest)
	}
	t.rest(e)
}

// gtpv2Common reads the IEs that mean the same in every message.
func (d *digest) gtpv2Common(e *Event, m gtpv2.Message) {
	d.imsi, _ = fieldOf[ident.IMSI](m, "IMSI")
	if mei, ok := fieldOf[gtpv2.MEI](m, "MEI"); ok {
		d.equipment(string(mei))
	}
	if msisdn, ok := fieldOf[gtpv2.MSISDN](m, "MSISDN"); ok {
		d.identity(msisdnIdentity, digits(string(msisdn)))
	}
	if sender, ok := fieldOf[gtpv2.FTEID](m, "SenderFTEID"); ok {
		e.From = rolesByInterface[sender.InterfaceType]
		d.tunnel(controlTunnel, sender.Endpoint(), mention{allocated: true})
		d.senderTEID(e, sender.TEID)
	}
	if teid, ok := fieldOf[gtpv2.TEIDC](m, "SenderTEID"); ok {
		d.senderTEID(e, uint32(teid))
	}
	if context, ok := fieldOf[gtpv2.MMContext](m, "MMContext"); ok && context.EPS != nil {
		d.equipment(string(context.EPS.UE.MEI))
	}
}

// senderTEID notes a TEID at the address that the capture shows, if any. Behind a translator that is not the one signalled.
func (d *digest) senderTEID(e *Event, teid uint32) {
	if teid != 0 {
		d.mentions = append(d.mentions, mention{key: key{kind: controlTunnel, node: e.Source.Addr(), number: uint64(teid)}, allocated: true})
	}
}

func (d *digest) fteids(kind keyKind, forwarding bool, all ...*gtpv2.FTEID) {
	for _, f := range all {
		if f != nil {
			d.tunnel(kind, f.Endpoint(), mention{forwarding: forwarding, role: rolesByInterface[f.InterfaceType]})
		}
	}
}

func (d *digest) control(all ...*gtpv2.FTEID)    { d.fteids(controlTunnel, false, all...) }
func (d *digest) user(all ...*gtpv2.FTEID)       { d.fteids(userTunnel, false, all...) }
func (d *digest) forwarding(all ...*gtpv2.FTEID) { d.fteids(userTunnel, true, all...) }

func (d *digest) addresses(all ...*gtpv2.IPAddress) {
	for _, a := range all {
		if a != nil {
			d.address(a.Addr)
		}
	}
}

func (d *digest) gtpv2Mobility(e *Event, m gtpv2.Message) {
	switch m := m.(type) {
	case *gtpv2.ForwardRelocationRequest:
		d.relocation(e, m)
	case *gtpv2.ForwardRelocationResponse:
		d.marks[markAnswerContainer] = hashOf(Container(m.EUTRANTransparentContainer, m.UTRANTransparentContainer))
		for _, b := range m.SetUpBearers {
			d.forwarding(b.ENodeBDownlinkFTEID, b.SGWDownlinkFTEID)
		}
	case *gtpv2.ForwardRelocationCompleteAcknowledge, *gtpv2.RelocationCancelResponse:
		d.ends = corePart
	case *gtpv2.ContextRequest:
		d.contextRequest(e, m.GUTI, m.CompleteTAURequestMessage)
	case *gtpv2.IdentificationRequest:
		d.contextRequest(e, m.GUTI, m.CompleteAttachRequestMessage)
	case *gtpv2.IdentificationResponse:
		d.ends = corePart
	case *gtpv2.ContextResponse:
		d.control(m.SGWFTEID)
		for _, c := range m.PDNConnections {
			d.control(&c.PGWFTEID)
			d.addresses(c.IPv4Address, c.IPv6Address)
			for _, b := range c.BearerContexts {
				d.user(b.SGWFTEID, b.PGWFTEID)
			}
		}
	case *gtpv2.ContextAcknowledge:
		d.ends = corePart
		for _, b := range m.BearerContexts {
			d.forwarding(&b.ForwardingFTEID)
		}
	case *gtpv2.SRVCCPSToCSRequest:
		e.From, e.To = MME, MSC
	}
}

func (d *digest) relocation(e *Event, m *gtpv2.ForwardRelocationRequest) {
	target := GTPv2Target(m.TargetIdentification)
	e.To = map[System]Role{FiveGS: AMF, EPS: MME}[target.System]
	d.opens = corePart
	d.marks[markContainer] = hashOf(Container(m.EUTRANTransparentContainer, m.UTRANTransparentContainer))
	d.marks[markTarget], d.marks[markSystem] = target.mark(), hashOf([]byte(target.System))
	d.marks[markSourceCore], d.marks[markTargetCore] = addressMark(e.Source), addressMark(e.Destination)
	if m.S1APCause != nil {
		d.marks[markCause] = causeMark(FCause(*m.S1APCause))
	}
	if context := m.MMContext.EPS; context != nil && context.NextHop != nil {
		key := derive.Key(context.NextHop.NH)
		if target.System == FiveGS {
			key = derive.TemporaryKgNB(derive.MappedKAMF(context.KASME, key))
		}
		d.marks[markKey] = hashOf(key[:])
		d.marks[markCount] = countMark(uint8(context.DownlinkCount - 1))
		if masked, ok := MaskedIMEISV(context.UE.MEI); ok {
			d.marks[markEquipment] = masked
		}
	}
	d.control(m.SGWFTEID)
	for _, c := range m.PDNConnections {
		d.control(&c.PGWFTEID)
		d.addresses(c.IPv4Address, c.IPv6Address)
		for _, b := range c.BearerContexts {
			d.user(&b.SGWFTEID, b.PGWFTEID)
		}
	}
}

func (d *digest) contextRequest(e *Event, guti *ident.GUTI, complete *gtpv2.CompleteRequestMessage) {
	d.opens, d.idle = corePart, true
	if guti != nil {
		d.setGUTI(*guti)
	}
	var request []byte
	if complete != nil {
		request = complete.Message
	}
	d.idleMarks(request)
	d.marks[markTargetCore] = addressMark(e.Source)
}

func (d *digest) gtpv2Sessions(e *Event, m gtpv2.Message) {
	switch m := m.(type) {
	case *gtpv2.CreateSessionRequest:
		e.To = map[Role]Role{MME: SGW, SGSN: SGW, SGW: PGW}[e.From]
		d.control(m.PGWFTEID)
		for _, b := range m.BearerContexts {
			d.user(b.S1UENodeBFTEID, b.S5USGWFTEID, b.S5UPGWFTEID)
		}
	case *gtpv2.CreateSessionResponse:
		d.control(m.PGWFTEID)
		if m.PAA != nil {
			d.address(m.PAA.IPv4)
			d.address(m.PAA.IPv6.Addr())
		}
		for _, b := range m.BearerContexts {
			d.user(b.S1USGWFTEID, b.S5UPGWFTEID)
			e.bearerCause(b.EBI, b.Cause)
		}
	case *gtpv2.ModifyBearerRequest:
		e.To = map[Role]Role{SGW: PGW}[e.From]
		for _, b := range m.BearerContexts {
			d.user(b.S1UENodeBFTEID, b.S5USGWFTEID)
			if b.S1UENodeBFTEID != nil {
				e.From, e.To = MME, SGW
			}
		}
	case *gtpv2.ModifyBearerResponse:
		for _, b := range m.BearerContexts {
			d.user(b.S1USGWFTEID)
			e.bearerCause(b.EBI, b.Cause)
		}
	case *gtpv2.ModifyAccessBearersRequest:
		for _, b := range m.BearerContexts {
			d.user(b.S1UENodeBFTEID)
		}
	case *gtpv2.ModifyAccessBearersResponse:
		for _, b := range m.BearerContexts {
			e.bearerCause(b.EBI, b.Cause)
		}
	case *gtpv2.CreateBearerRequest:
		for _, b := range m.BearerContexts {
			d.user(b.S1USGWFTEID, b.S5UPGWFTEID)
		}
	case *gtpv2.CreateBearerResponse:
		for _, b := range m.BearerContexts {
			d.user(b.S1UENodeBFTEID, b.S5USGWFTEID)
			e.bearerCause(b.EBI, b.Cause)
		}
	case *gtpv2.UpdateBearerResponse:
		for _, b := range m.BearerContexts {
			e.bearerCause(b.EBI, b.Cause)
		}
	case *gtpv2.DeleteBearerResponse:
		for _, b := range m.BearerContexts {
			e.bearerCause(b.EBI, b.Cause)
		}
	case *gtpv2.CreateIndirectDataForwardingTunnelRequest:
		for _, b := range m.BearerContexts {
			d.forwarding(b.ENodeBDownlinkFTEID, b.SGWDownlinkFTEID)
		}
	case *gtpv2.CreateIndirectDataForwardingTunnelResponse:
		for _, b := range m.BearerContexts {
			d.forwarding(b.S1USGWDownlinkFTEID, b.SGWDownlinkFTEID, b.S12SGWDownlinkFTEID, b.S4USGWDownlinkFTEID)
			e.bearerCause(b.EBI, b.Cause)
		}
	}
}

func (e *Event) bearerCause(ebi gtpv2.EBI, cause gtpv2.Cause) {
	if cause.Value.IsRejection() {
		e.refuse(cause.Value.String(), "bearer %d", ebi)
	}
}

// Container returns the content of the first that is there.
func Container(all ...*gtpv2.FContainer) []byte {
	for _, c := range all {
		if c != nil {
			return c.Data
		}
	}
	return nil
}

// FCause names the S1AP cause in an F-Cause (TS 29.274 8.49).
func FCause(f gtpv2.FCause) string {
	switch f.Type {
	case gtpv2.CauseTypeRadioNetwork:
		return s1ap.CauseRadioNetwork(f.Value).String()
	case gtpv2.CauseTypeTransport:
		return s1ap.CauseTransport(f.Value).String()
	case gtpv2.CauseTypeNAS:
		return s1ap.CauseNas(f.Value).String()
	case gtpv2.CauseTypeProtocol:
		return s1ap.CauseProtocol(f.Value).String()
	case gtpv2.CauseTypeMisc:
		return s1ap.CauseMisc(f.Value).String()
	}
	return fmt.Sprintf("value %d of group %d", f.Value, f.Type)
}
