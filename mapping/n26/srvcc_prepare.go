package n26

import (
	"cmp"
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping/security"
)

// This file has the MME_SRVCC's part in the preparation of a handover.

// noKeySet is the eKSI of a call that has no keys (TS 29.280 6.5).
const noKeySet = 7

// PSToCSRequest turns the AMF's request into the request to the MSC (TS 23.216 6.5.4
// step 6). It chooses the MSC by the target's location area, and derives the MSC's
// keys (TS 33.501 J.1.2 steps 4 and 5). Send the result to the address of ue.MSC.
func (m MMESRVCC) PSToCSRequest(ue *SRVCCContext, request *gtpv2.ForwardRelocationRequest) (*gtpv2.SRVCCPSToCSRequest, error) {
	s := step{message: "ForwardRelocationRequest"}
	if !s.arrived(request != nil) {
		return nil, s.unanswered()
	}
	s.expectRest(&ue.Relocation)
	s.expectSRVCC(request)

	next := SRVCCContext{N26: s.reachable(own("SRVCCContext.N26"), ue.N26), Sv: ue.Sv}
	next.Relocation = Relocation{
		Procedure:      HandoverIn,
		State:          Preparing,
		Peer:           s.endpoint(mandatory("SenderFTEID", gtpv2.IETypeFTEID, 0), &request.SenderFTEID),
		SequenceNumber: request.SequenceNumber,
		HoldsRAN:       true,
	}
	toMSC := next.readCall(&s, request)
	toMSC.TargetRNCID = s.targetRNC(request.TargetIdentification)
	at := conditional("UTRANTransparentContainer", gtpv2.IETypeFContainer, 1)
	toMSC.SourceToTargetContainer.Data = s.container(at, request.UTRANTransparentContainer, gtpv2.ContainerUTRAN)
	if !s.failed() {
		m.chooseMSC(&s, &next, toMSC.TargetRNCID)
	}
	toMSC.SenderAddress = gtpv2.IPAddress{Addr: next.ownSvAddress(&s)}
	toMSC.SenderTEID = gtpv2.TEIDC(next.Sv.TEID)
	s.checkEncodes(own("SRVCCPSToCSRequest"), toMSC)
	if s.failed() {
		return nil, s.refuseRelocation(&ue.Relocation, request)
	}
	*ue = next
	return toMSC, nil
}

// expectSRVCC refuses any other handover. TS 29.274 table 7.3.1-1 only says that the
// AMF may set the flag, and nothing but SRVCC goes to UTRAN over N26 with no connection.
func (s *step) expectSRVCC(m *gtpv2.ForwardRelocationRequest) {
	toUTRAN := valueOf(m.TargetIdentification).RNC != nil
	if valueOf(m.Indication).SRVCC5G || toUTRAN && len(m.PDNConnections) == 0 {
		return
	}
	s.refuse("Indication", ErrNotTransferable, failureInTarget, gtpv2.CauseServiceNotSupported, "an MME_SRVCC takes only 5G-SRVCC")
}

// readCall notes who the UE is, and returns a request with the IEs that depend on that
// and on the kind of call (TS 29.280 table 5.2.2).
func (ue *SRVCCContext) readCall(s *step, m *gtpv2.ForwardRelocationRequest) *gtpv2.SRVCCPSToCSRequest {
	indication := valueOf(m.Indication)
	emergency := indication.EMCI
	ue.IMSI = valueOf(m.IMSI)
	ue.Unauthenticated = indication.UIMSI
	ue.MEI = owned(valueOf(m.MMContext.EPS).UE.MEI)

	toMSC := &gtpv2.SRVCCPSToCSRequest{IMSI: ue.imsiOnSv(), MEI: optional(ue.MEI)}
	toMSC.SvFlags = optional(gtpv2.SvFlags{EmInd: emergency, ICS: valueOf(m.AdditionalFlagsForSRVCC).ICS})
	authenticated := toMSC.IMSI != nil
	if authenticated {
		toMSC.CMSISDN = m.CMSISDN
	}
	if !emergency {
		// In an emergency call the MSC uses a transfer number of its own.
		toMSC.STNSR = m.STNSR
		s.need(conditional("IMSI", gtpv2.IETypeIMSI, 0), authenticated)
		s.need(conditional("STNSR", gtpv2.IETypeSTNSR, 0), m.STNSR != nil)
		s.need(conditional("CMSISDN", gtpv2.IETypeMSISDN, 0), m.CMSISDN != nil)
	}

	at := mandatory("MMContext", gtpv2.IETypeMMContextEPS, 0)
	s.need(at, m.MMContext != gtpv2.MMContext{})
	context := gtpv2.MMContextForEUTRANSRVCC{KSI: noKeySet}
	if authenticated {
		context = s.keysForMSC(at, m.MMContext)
	} else if ue.MEI == "" {
		s.fail(at, codec.ErrInvalid, "no MEI, and no authenticated IMSI to name the UE")
	}
	context.Capability = valueOf(m.AdditionalMMContextForSRVCC)
	toMSC.EUTRANMMContext = &context
	return toMSC
}

func (s *step) keysForMSC(at place, mm gtpv2.MMContext) gtpv2.MMContextForEUTRANSRVCC {
	mapped, err := security.FromMMContext(mm)
	s.check(at, err)
	keys, err := security.SRVCCKeys(mapped)
	s.check(at, err)
	if s.failed() {
		return gtpv2.MMContextForEUTRANSRVCC{}
	}
	return gtpv2.MMContextForEUTRANSRVCC{KSI: mapped.KSI.Value, CK: keys.Ciphering.Octets(), IK: keys.Integrity.Octets()}
}

// targetRNC leaves out the RAC, which the AMF had to make up (TS 29.274 8.51.2).
func (s *step) targetRNC(target *gtpv2.TargetIdentification) *gtpv2.TargetRNCID {
	if !s.need(conditional("TargetIdentification", gtpv2.IETypeTargetIdentification, 0), target != nil) {
		return nil
	}
	rnc := target.RNC
	if rnc == nil {
		s.refuse("TargetIdentification", codec.ErrInvalid, unknownTarget, 0, "the target of 5G-SRVCC is an RNC")
		return nil
	}
	return &gtpv2.TargetRNCID{PLMN: rnc.PLMN, LAC: rnc.LAC, ID: cmp.Or(rnc.ExtendedID, rnc.ID)}
}

func (m MMESRVCC) chooseMSC(s *step, ue *SRVCCContext, target *gtpv2.TargetRNCID) {
	if !s.need(own("MMESRVCC.MSCs"), len(m.MSCs) > 0) {
		return
	}
	msc := m.mscFor(gtpv2.LAI{PLMN: target.PLMN, LAC: target.LAC})
	if msc == nil {
		s.refuse("TargetIdentification", codec.ErrInvalid, unknownTarget, 0, "no MSC serves LAC %d of %v", target.LAC, target.PLMN)
		return
	}
	ue.MSC = s.reachable(own("MSC.Address"), ident.NewTunnelEndpoint(0, msc.Address))
	ue.MSCNumber = msc.Number
	// A bad number would otherwise come to light only when the MSC has prepared the call.
	s.checkEncodes(own("MSC.Number"), &gtpv2.ForwardRelocationResponse{Cause: accepted(), MSCNumber: msc.Number})
}

// ownSvAddress returns the one of the MSC's family, since Sv carries a single address.
func (ue *SRVCCContext) ownSvAddress(s *step) netip.Addr {
	addr := ue.Sv.IPv4
	if ue.MSC.IPv6.IsValid() {
		addr = ue.Sv.IPv6
	}
	if !addr.IsValid() || addr.IsUnspecified() {
		s.fail(own("SRVCCContext.Sv"), codec.ErrMissing, "no address of the MSC's family")
	}
	return addr
}

// ForwardRelocationResponse turns the MSC's response into the response to the AMF
// (TS 23.216 6.5.4 step 7). After an acceptance, start a timer for the UE's arrival.
//
// If the MSC refused, the result is a rejection with the MSC's reason (8.3), and
// ue.Relocation.State is Cancelled: send it, and call Release. No response, or an
// acceptance that cannot be used, is an error.
func (m MMESRVCC) ForwardRelocationResponse(ue *SRVCCContext, response *gtpv2.SRVCCPSToCSResponse) (*gtpv2.ForwardRelocationResponse, error) {
	s := step{message: "SRVCCPSToCSResponse"}
	r := &ue.Relocation
	s.expect(r, HandoverIn, Preparing)
	if s.arrived(response != nil) {
		s.expectTEID(response.Header, ue.Sv)
		s.need(own("SRVCCPSToCSResponse.Cause"), response.Cause.Value != 0)
	}
	if s.failed() {
		return nil, s.toSource(r.header())
	}
	// Any other cause, even one of acceptance, refuses the handover (TS 29.280 5.2.3).
	if response.Cause.Value != gtpv2.CauseRequestAccepted {
		rejection := r.Rejection()
		rejection.SRVCCRejectedCause = response.SRVCCRejectedCause
		r.State = Cancelled
		r.HoldsRAN = false
		return rejection, nil
	}

	msc := ue.MSC
	if response.SenderAddress != nil && isReachable(ident.NewTunnelEndpoint(0, response.SenderAddress.Addr)) {
		msc = ident.NewTunnelEndpoint(0, response.SenderAddress.Addr)
	}
	s.need(own("SRVCCPSToCSResponse.SenderTEID"), response.SenderTEID != nil)
	msc.TEID = uint32(valueOf(response.SenderTEID))
	container := valueOf(response.TargetToSourceContainer).Data
	s.need(own("SRVCCPSToCSResponse.TargetToSourceContainer"), len(container) > 0)

	toAMF := &gtpv2.ForwardRelocationResponse{
		Header:                    r.header(),
		Cause:                     accepted(),
		SenderFTEID:               new(s.ownFTEID("SRVCCContext.N26", gtpv2.InterfaceS10N26MME, ue.N26)),
		UTRANTransparentContainer: &gtpv2.FContainer{Type: gtpv2.ContainerUTRAN, Data: container},
		MSCNumber:                 ue.MSCNumber,
	}
	s.checkEncodes(own("SRVCCPSToCSResponse"), toAMF)
	if s.failed() {
		return nil, s.toSource(r.header())
	}
	ue.MSC = msc
	r.State = Prepared
	return toAMF, nil
}
