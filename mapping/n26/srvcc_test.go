package n26_test

import (
	"encoding/json"
	"errors"
	"net/netip"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

// A voiceCall is a scene with an MME_SRVCC, whose MSC the test plays.
type voiceCall struct {
	*scene
	t    *testing.T
	node n26.MMESRVCC
	ue   n26.SRVCCContext
}

const mscTEID = 0x5c01

func mscAddress() netip.Addr { return netip.MustParseAddr("192.0.2.90") }

func mscNumber() *gtpv2.NodeNumber {
	return &gtpv2.NodeNumber{NANPI: gtpv2.NANPIInternational, Digits: "15555550150"}
}

func newVoiceCall(t *testing.T) *voiceCall {
	elsewhere := n26.MSC{Address: netip.MustParseAddr("192.0.2.91"), Areas: []gtpv2.LAI{{PLMN: homePLMN(), LAC: 1}}}
	serving := n26.MSC{Address: mscAddress(), Number: mscNumber(), Areas: []gtpv2.LAI{{PLMN: homePLMN(), LAC: 0x2a}}}
	s := sceneIn5GS()
	s.atAMF.STNSR, s.atAMF.CMSISDN = &gtpv2.STNSR{NANPI: 0x91, Digits: "15555550199"}, "15555550100"
	s.atAMF.SRVCCCapability = &gtpv2.AdditionalMMContextForSRVCC{Classmark2: []byte{0x57, 0x58, 0xa6}, SupportedCodecs: []byte{0x04, 0x02, 0x60, 0x04}}
	return &voiceCall{
		scene: s, t: t,
		node: n26.MMESRVCC{MSCs: []n26.MSC{elsewhere, serving}},
		ue:   n26.SRVCCContext{N26: at(hostMME, 0x200), Sv: at(hostMME, 0x300)},
	}
}

// must ends the test at an error. It then stores and reloads the MME_SRVCC's context.
func (c *voiceCall) must(err error) {
	c.t.Helper()
	stored, storing := json.Marshal(c.ue)
	var loaded n26.SRVCCContext
	if err = errors.Join(err, storing, json.Unmarshal(stored, &loaded)); err != nil {
		c.t.Fatal(err)
	}
	equal(c.t, "the context after storing", loaded, c.ue)
}

// refused wants a step to fail with that kind, with the context unchanged and any reply encodable.
func (c *voiceCall) refused(kind codec.Kind, step func() error) *n26.Error {
	c.t.Helper()
	before := c.ue
	err := step()
	e, ok := errors.AsType[*n26.Error](err)
	if !ok || !errors.Is(err, kind) {
		c.t.Fatalf("got error %v, want one of kind %q", err, kind)
	}
	equal(c.t, "the context after an error", c.ue, before)
	if e.Reply != nil {
		_, err := e.Reply.MarshalBinary()
		c.must(err)
	}
	return e
}

func (c *voiceCall) request() *gtpv2.ForwardRelocationRequest {
	required := c.requiredToEPS()
	required.HandoverType, required.TargetID = ngap.HandoverTypeFiveGSToUTRAN, sure(mapping.TargetToNGAP(targetRNC()))
	request, err := c.amf.ForwardRelocationRequest(&c.atAMF, required, nil)
	c.must(err)
	request.SequenceNumber = 77
	return carried(request)
}

func (c *voiceCall) askMSC(request *gtpv2.ForwardRelocationRequest) *gtpv2.SRVCCPSToCSRequest {
	c.t.Helper()
	toMSC, err := c.node.PSToCSRequest(&c.ue, request)
	c.must(err)
	return carried(toMSC)
}

func (c *voiceCall) acceptance() *gtpv2.SRVCCPSToCSResponse {
	return &gtpv2.SRVCCPSToCSResponse{
		Header: gtpv2.Header{TEID: 0x300}, Cause: gtpv2.Cause{Value: gtpv2.CauseRequestAccepted},
		SenderTEID: new(gtpv2.TEIDC(mscTEID)), TargetToSourceContainer: &gtpv2.SRVCCContainer{Data: toSource()},
	}
}

func (c *voiceCall) answerAMF(response *gtpv2.SRVCCPSToCSResponse) *gtpv2.ForwardRelocationResponse {
	c.t.Helper()
	toAMF, err := c.node.ForwardRelocationResponse(&c.ue, carried(response))
	c.must(err)
	return carried(toAMF)
}

func (c *voiceCall) prepare() *voiceCall {
	c.askMSC(c.request())
	_, err := c.amf.HandoverCommand(&c.atAMF, c.answerAMF(c.acceptance()), nil)
	c.must(err)
	return c
}

func (c *voiceCall) arrival() *gtpv2.SRVCCPSToCSCompleteNotification {
	return &gtpv2.SRVCCPSToCSCompleteNotification{Header: gtpv2.Header{TEID: 0x300, SequenceNumber: 9}, IMSI: new(c.atAMF.IMSI)}
}

func (c *voiceCall) withdrawal() *gtpv2.RelocationCancelRequest {
	request, err := c.amf.RelocationCancelRequest(&c.atAMF, nil)
	c.must(err)
	return carried(request)
}

// ends wants Release to return left, and to leave the context as the caller set it up.
func (c *voiceCall) ends(left n26.SRVCCLeftovers) {
	c.t.Helper()
	equal(c.t, "leftovers", c.node.Release(&c.ue), left)
	equal(c.t, "the context at rest", c.ue, n26.SRVCCContext{N26: at(hostMME, 0x200), Sv: at(hostMME, 0x300)})
}

func (c *voiceCall) failure() gtpv2.ForwardRelocationResponse {
	return gtpv2.ForwardRelocationResponse{
		Header: gtpv2.Header{TEID: c.atAMF.N26.TEID, SequenceNumber: 77}, Cause: gtpv2.Cause{Value: gtpv2.CauseRelocationFailure},
	}
}

func TestSRVCCReachesTheMSC(t *testing.T) {
	c := newVoiceCall(t)
	toMSC := c.askMSC(c.request())
	// HMAC-SHA-256 of 1a 00000000 0004 under the scenario's KASME_SRVCC (TS 33.401 A.12).
	context := toMSC.EUTRANMMContext
	equal(t, "CK and IK", hexOf(context.CK[:])+hexOf(context.IK[:]), "edac3d392984cfa75b8ee20c8c111694bec49ea3fbe1786ec0e5811f32c9d945")
	equal(t, "request", toMSC, &gtpv2.SRVCCPSToCSRequest{
		IMSI: new(c.atAMF.IMSI), MEI: new(c.atAMF.MEI), CMSISDN: new(gtpv2.MSISDN("15555550100")), STNSR: c.atAMF.STNSR,
		SenderAddress: gtpv2.IPAddress{Addr: at(hostMME, 0).IPv4}, SenderTEID: 0x300,
		EUTRANMMContext:         &gtpv2.MMContextForEUTRANSRVCC{KSI: c.atAMF.Security.KSI.Value, CK: context.CK, IK: context.IK, Capability: *c.atAMF.SRVCCCapability},
		SourceToTargetContainer: gtpv2.SRVCCContainer{Data: toTarget()},
		TargetRNCID:             &gtpv2.TargetRNCID{PLMN: homePLMN(), LAC: 0x2a, ID: 0x123},
	})
	equal(t, "the MSC chosen", c.ue.MSC.Addr(), mscAddress())

	acceptance := c.acceptance()
	acceptance.SenderAddress = &gtpv2.IPAddress{Addr: mscAddress().Prev()}
	response := c.answerAMF(acceptance)
	equal(t, "response", response, &gtpv2.ForwardRelocationResponse{
		Header: c.failure().Header, Cause: gtpv2.Cause{Value: gtpv2.CauseRequestAccepted}, MSCNumber: mscNumber(),
		SenderFTEID:               new(gtpv2.NewFTEID(gtpv2.InterfaceS10N26MME, at(hostMME, 0x200))),
		UTRANTransparentContainer: &gtpv2.FContainer{Type: gtpv2.ContainerUTRAN, Data: toSource()},
	})
	equal(t, "the MSC's endpoint", c.ue.MSC, ident.NewTunnelEndpoint(mscTEID, mscAddress().Prev()))
	_, err := c.amf.HandoverCommand(&c.atAMF, response, nil)
	c.must(err)

	notification, err := c.node.ForwardRelocationCompleteNotification(&c.ue, c.arrival())
	c.must(err)
	_, err = c.amf.ForwardRelocationCompleteAcknowledge(&c.atAMF, carried(notification))
	c.must(err)
	notification, err = c.node.ForwardRelocationCompleteNotification(&c.ue, c.arrival())
	c.must(err)
	equal(t, "a repeat is not relayed", notification, nil)
	ack, err := c.node.PSToCSCompleteAcknowledge(&c.ue, c.arrival())
	c.must(err)
	equal(t, "acknowledgement", ack, &gtpv2.SRVCCPSToCSCompleteAcknowledge{
		Header: gtpv2.Header{TEID: mscTEID, SequenceNumber: 9}, Cause: gtpv2.Cause{Value: gtpv2.CauseRequestAccepted},
	})
	c.ends(n26.SRVCCLeftovers{})
}

func TestSRVCCRequestVariants(t *testing.T) {
	c := newVoiceCall(t)
	request := c.request()
	request.Indication, request.AdditionalFlagsForSRVCC = nil, &gtpv2.AdditionalFlagsForSRVCC{ICS: true, VF: true}
	request.TargetIdentification.RNC.ExtendedID = 5000
	v6 := netip.MustParseAddr("2001:db8::30")
	c.node.MSCs, c.ue.Sv.IPv6 = []n26.MSC{{Address: netip.MustParseAddr("2001:db8::90")}}, v6
	toMSC := c.askMSC(request)
	equal(t, "flags", toMSC.SvFlags, &gtpv2.SvFlags{ICS: true})
	equal(t, "extended RNC-ID", toMSC.TargetRNCID.ID, 5000)
	equal(t, "address", toMSC.SenderAddress.Addr, v6)
}

func TestSRVCCOfAnEmergencyCall(t *testing.T) {
	for _, authenticated := range []bool{true, false} {
		c := newVoiceCall(t)
		request := c.request()
		request.Indication.EMCI, request.Indication.UIMSI = true, !authenticated
		toMSC := c.askMSC(request)
		equal(t, "flags", toMSC.SvFlags, &gtpv2.SvFlags{EmInd: true})
		equal(t, "STN-SR", toMSC.STNSR, nil)
		equal(t, "MEI", toMSC.MEI, new(c.atAMF.MEI))
		context := toMSC.EUTRANMMContext
		equal(t, "IMSI, C-MSISDN, a key set and keys",
			[]bool{toMSC.IMSI != nil, toMSC.CMSISDN != nil, context.KSI != 7, context.CK != gtpv2.Key128{}, context.IK != gtpv2.Key128{}},
			[]bool{authenticated, authenticated, authenticated, authenticated, authenticated})
		cancel := c.node.Release(&c.ue).Cancel
		equal(t, "named by IMSI, by MEI", []bool{cancel.IMSI != nil, cancel.MEI != nil}, []bool{authenticated, !authenticated})
	}
}

func TestSRVCCRequestIsRefused(t *testing.T) {
	type request = gtpv2.ForwardRelocationRequest
	for name, c := range map[string]struct {
		spoil func(*voiceCall, *request)
		kind  codec.Kind
		cause gtpv2.CauseValue
	}{
		"another handover": {func(_ *voiceCall, m *request) { m.Indication, m.TargetIdentification = nil, nil }, n26.ErrNotTransferable, gtpv2.CauseServiceNotSupported},
		"no IMSI":          {func(_ *voiceCall, m *request) { m.IMSI = nil }, codec.ErrMissing, gtpv2.CauseConditionalIEMissing},
		"unauthenticated":  {func(_ *voiceCall, m *request) { m.Indication.UIMSI = true }, codec.ErrMissing, gtpv2.CauseConditionalIEMissing},
		"no STN-SR":        {func(_ *voiceCall, m *request) { m.STNSR = nil }, codec.ErrMissing, gtpv2.CauseConditionalIEMissing},
		"no C-MSISDN":      {func(_ *voiceCall, m *request) { m.CMSISDN = nil }, codec.ErrMissing, gtpv2.CauseConditionalIEMissing},
		"no container":     {func(_ *voiceCall, m *request) { m.UTRANTransparentContainer = nil }, codec.ErrMissing, gtpv2.CauseConditionalIEMissing},
		"no target":        {func(_ *voiceCall, m *request) { m.TargetIdentification = nil }, codec.ErrMissing, gtpv2.CauseConditionalIEMissing},
		"no MM Context":    {func(_ *voiceCall, m *request) { m.MMContext = gtpv2.MMContext{} }, codec.ErrMissing, gtpv2.CauseMandatoryIEMissing},
		"no key set":       {func(_ *voiceCall, m *request) { m.MMContext.EPS.KSI = 7 }, codec.ErrInvalid, gtpv2.CauseMandatoryIEIncorrect},
		"nobody": {func(_ *voiceCall, m *request) { m.Indication.EMCI, m.IMSI, m.MMContext.EPS.UE.MEI = true, nil, "" },
			codec.ErrInvalid, gtpv2.CauseMandatoryIEIncorrect},
		"not an RNC":          {func(_ *voiceCall, m *request) { m.TargetIdentification.RNC = nil }, codec.ErrInvalid, gtpv2.CauseRelocationFailure},
		"an area of no MSC":   {func(_ *voiceCall, m *request) { m.TargetIdentification.RNC.LAC = 2 }, codec.ErrInvalid, gtpv2.CauseRelocationFailure},
		"no MSCs":             {func(c *voiceCall, _ *request) { c.node.MSCs = nil }, codec.ErrMissing, gtpv2.CauseRelocationFailure},
		"no MSC address":      {func(c *voiceCall, _ *request) { c.node.MSCs[1].Address = netip.Addr{} }, codec.ErrInvalid, gtpv2.CauseRelocationFailure},
		"a bad MSC number":    {func(c *voiceCall, _ *request) { c.node.MSCs[1].Number.Digits = "" }, codec.ErrInvalid, gtpv2.CauseRelocationFailure},
		"no N26 endpoint":     {func(c *voiceCall, _ *request) { c.ue.N26 = ident.TunnelEndpoint{} }, codec.ErrInvalid, gtpv2.CauseRelocationFailure},
		"no Sv endpoint":      {func(c *voiceCall, _ *request) { c.ue.Sv = ident.TunnelEndpoint{} }, codec.ErrMissing, gtpv2.CauseRelocationFailure},
		"too big a container": {func(_ *voiceCall, m *request) { m.UTRANTransparentContainer.Data = make([]byte, 65500) }, codec.ErrLimit, gtpv2.CauseRelocationFailure},
	} {
		t.Run(name, func(t *testing.T) {
			call := newVoiceCall(t)
			m := call.request()
			c.spoil(call, m)
			e := call.refused(c.kind, func() error { _, err := call.node.PSToCSRequest(&call.ue, m); return err })
			reply := e.Reply.(*gtpv2.ForwardRelocationResponse)
			equal(t, "header", reply.Header, call.failure().Header)
			equal(t, "cause", reply.Cause.Value, c.cause)
		})
	}
}

func TestSRVCCRefusedByTheMSC(t *testing.T) {
	for cause, want := range map[gtpv2.SRVCCCause]ngap.CauseRadioNetwork{
		gtpv2.SRVCCCauseNoRadioResourcesInTargetCell: ngap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell,
		gtpv2.SRVCCCausePermanentSessionLegError:     ngap.CauseRadioNetworkHOFailureInTarget5GCNGRANNodeOrTargetSystem,
	} {
		c := newVoiceCall(t)
		c.askMSC(c.request())
		response := c.answerAMF(&gtpv2.SRVCCPSToCSResponse{Cause: gtpv2.Cause{Value: gtpv2.CauseRequestRejected}, SRVCCRejectedCause: &cause})
		rejection := c.failure()
		rejection.SRVCCRejectedCause = &cause
		equal(t, "rejection", response, &rejection)
		equal(t, "state", c.ue.Relocation.State, n26.Cancelled)
		e := c.refused(n26.ErrRejected, func() error { _, err := c.amf.HandoverCommand(&c.atAMF, response, nil); return err })
		equal(t, "the gNB's cause", e.NGAPCause, ngapCause(want))
		c.ends(n26.SRVCCLeftovers{})
	}
}

func TestSRVCCWithNoUsableAnswerIsCancelled(t *testing.T) {
	type response = gtpv2.SRVCCPSToCSResponse
	for name, spoil := range map[string]func(*response) *response{
		"silence":      func(*response) *response { return nil },
		"no cause":     func(m *response) *response { m.Cause = gtpv2.Cause{}; return m },
		"no TEID":      func(m *response) *response { m.SenderTEID = nil; return m },
		"no container": func(m *response) *response { m.TargetToSourceContainer = nil; return m },
	} {
		t.Run(name, func(t *testing.T) {
			c := newVoiceCall(t)
			c.askMSC(c.request())
			e := c.refused(codec.ErrMissing, func() error { _, err := c.node.ForwardRelocationResponse(&c.ue, spoil(c.acceptance())); return err })
			equal(t, "reply", e.Reply, codec.Message(new(c.failure())))
			cancel := &gtpv2.SRVCCPSToCSCancelNotification{IMSI: new(c.atAMF.IMSI), CancelCause: gtpv2.SRVCCCauseFailureWithTarget}
			c.ends(n26.SRVCCLeftovers{Cancel: cancel, MSC: mscAddress()})
		})
	}
}

func TestSRVCCCancelled(t *testing.T) {
	for _, prepared := range []bool{false, true} {
		c := newVoiceCall(t)
		want := &gtpv2.SRVCCPSToCSCancelNotification{IMSI: new(c.atAMF.IMSI), CancelCause: gtpv2.SRVCCCauseCancelledBySource}
		var left n26.SRVCCLeftovers
		if prepared {
			c.prepare()
			want.TEID = mscTEID
		} else {
			c.askMSC(c.request())
			left.Rejection = new(c.failure())
		}
		withdrawal := c.withdrawal()
		for _, want := range []*gtpv2.SRVCCPSToCSCancelNotification{want, nil} {
			cancel, err := c.node.PSToCSCancelNotification(&c.ue, withdrawal)
			c.must(err)
			equal(t, "the notification, and none for a repeat", carried(cancel), want)
		}
		late := c.refused(n26.ErrUnexpected, func() error { _, err := c.node.ForwardRelocationResponse(&c.ue, c.acceptance()); return err })
		equal(t, "reply to a late acceptance", late.Reply, nil)
		response, err := c.node.RelocationCancelResponse(&c.ue, withdrawal)
		c.must(err)
		equal(t, "response", []any{response.TEID, response.Cause.Value}, []any{c.atAMF.N26.TEID, gtpv2.CauseRequestAccepted})
		c.ends(left)
	}
}

func TestSRVCCReleaseCancelsForACallerThatDidNot(t *testing.T) {
	c := newVoiceCall(t).prepare()
	_, err := c.node.RelocationCancelResponse(&c.ue, c.withdrawal())
	c.must(err)
	cancel := &gtpv2.SRVCCPSToCSCancelNotification{Header: gtpv2.Header{TEID: mscTEID}, IMSI: new(c.atAMF.IMSI), CancelCause: gtpv2.SRVCCCauseCancelledBySource}
	c.ends(n26.SRVCCLeftovers{Cancel: cancel, MSC: mscAddress()})
}

func TestSRVCCWhoseUENeverArrivesIsOnlyForgotten(t *testing.T) {
	newVoiceCall(t).prepare().ends(n26.SRVCCLeftovers{})
}

func TestSRVCCWhoseSessionTransferFailedIsKeptFromTheAMF(t *testing.T) {
	c := newVoiceCall(t).prepare()
	arrival := c.arrival()
	arrival.SRVCCPostFailureCause = new(gtpv2.SRVCCCauseTemporarySessionLegError)
	notification, err := c.node.ForwardRelocationCompleteNotification(&c.ue, arrival)
	c.must(err)
	equal(t, "notification", notification, nil)
	ack, err := c.node.PSToCSCompleteAcknowledge(&c.ue, arrival)
	c.must(err)
	equal(t, "cause", ack.Cause.Value, gtpv2.CauseRequestAccepted)
	c.ends(n26.SRVCCLeftovers{})
}

func TestSRVCCMessagesOutOfTurn(t *testing.T) {
	c := newVoiceCall(t)
	complete := func(m *gtpv2.SRVCCPSToCSCompleteNotification) gtpv2.CauseValue {
		return c.refused(n26.ErrUnexpected, func() error { _, err := c.node.ForwardRelocationCompleteNotification(&c.ue, m); return err }).Cause.Value
	}
	equal(t, "arrival at rest", complete(c.arrival()), gtpv2.CauseContextNotFound)

	request := c.request()
	c.askMSC(request)
	again := func() error { _, err := c.node.PSToCSRequest(&c.ue, request); return err }
	equal(t, "a repeated request waits for the first answer", c.refused(n26.ErrUnexpected, again).Reply, nil)
	request.SequenceNumber++
	equal(t, "a second request", c.refused(n26.ErrUnexpected, again).Cause.Value, gtpv2.CauseRelocationFailure)
	equal(t, "arrival before the response", complete(c.arrival()), gtpv2.CauseContextNotFound)
	foreign := c.acceptance()
	foreign.TEID++
	respond := func() error { _, err := c.node.ForwardRelocationResponse(&c.ue, foreign); return err }
	equal(t, "reply to a response on another tunnel", c.refused(n26.ErrUnexpected, respond).Reply, nil)

	c.answerAMF(c.acceptance())
	otherTunnel, otherUE := c.arrival(), c.arrival()
	otherTunnel.TEID++
	otherUE.IMSI = new(ident.MustParseIMSI("999123000000777"))
	equal(t, "arrival on another tunnel", complete(otherTunnel), gtpv2.CauseContextNotFound)
	equal(t, "another UE's arrival", complete(otherUE), gtpv2.CauseContextNotFound)
	acknowledge := func() error { _, err := c.node.PSToCSCompleteAcknowledge(&c.ue, c.arrival()); return err }
	equal(t, "acknowledging before the AMF is told", c.refused(n26.ErrUnexpected, acknowledge).Cause.Value, gtpv2.CauseContextNotFound)
	withdrawal := &gtpv2.RelocationCancelRequest{IMSI: otherUE.IMSI}
	cancel := func() error { _, err := c.node.PSToCSCancelNotification(&c.ue, withdrawal); return err }
	equal(t, "another UE's cancellation", c.refused(n26.ErrUnexpected, cancel).Cause.Value, gtpv2.CauseIMSIOrIMEINotKnown)

	_, err := c.node.ForwardRelocationCompleteNotification(&c.ue, c.arrival())
	c.must(err)
	withdrawal.IMSI = new(c.atAMF.IMSI)
	equal(t, "cancellation after the arrival", c.refused(n26.ErrUnexpected, cancel).Cause.Value, gtpv2.CauseContextNotFound)
}
