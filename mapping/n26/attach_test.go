package n26_test

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/ngap"
)

// attaching has the UE at an MME that has authenticated it, and its sessions in 5GS with no EBI.
func attaching(t *testing.T) *idleUE {
	u := idleIn5GS(t)
	u.MME.Subscriber = subscriber()
	u.SMF = []n26.SMFContext{internet(), ims()}
	for i := range u.SMF {
		u.SMF[i].Downlink = at(hostGNB, 0x601+uint32(i))
	}
	return u
}

// attachAtPGW is the MME's request for a session with EBI 8, as an SGW passes it on.
func (u *idleUE) attachAtPGW(sm *n26.SMFContext) *gtpv2.CreateSessionRequest {
	attach := attachment()
	attach.APN = sm.DNN
	attach.EBI = 8
	attach.Options.PDUSessionID = sm.ID
	request := sure(u.mme.HandoverAttachRequest(&u.MME, attach))
	request.SequenceNumber = 0xa7
	request.SenderFTEID = gtpv2.NewFTEID(gtpv2.InterfaceS5S8SGWControl, at(hostSGW, 0x402))
	request.BearerContexts[0].S5USGWFTEID = new(gtpv2.NewFTEID(gtpv2.InterfaceS5S8SGWUser, at(hostSGW, 0x408)))
	return overGTP(request)
}

// fromEPDG makes that request an ePDG's. In TS 24.008 10.5.6.3 container 001A has the ID.
func fromEPDG(request *gtpv2.CreateSessionRequest, id byte) *gtpv2.CreateSessionRequest {
	request.SenderFTEID.InterfaceType = 30
	request.PCO = nil
	request.APCO = []byte{0x80, 0x00, 0x1a, 1, id}
	request.BearerContexts[0].S5USGWFTEID = nil
	request.BearerContexts[0].S2bUEPDGFTEID = new(gtpv2.NewFTEID(31, at(hostSGW, 0x408)))
	return overGTP(request)
}

func attachSwitch(sm *n26.SMFContext) *gtpv2.ModifyBearerRequest {
	return &gtpv2.ModifyBearerRequest{Header: gtpv2.Header{TEID: sm.PGW.TEID, SequenceNumber: 0xa8}, Indication: &gtpv2.Indication{HI: true}}
}

func TestHandoverAttachRequestNamesWhatIsWrong(t *testing.T) {
	for name, spoil := range map[string]func(*n26.MMEContext, *n26.HandoverAttach){
		"Options.PDUSessionID": func(_ *n26.MMEContext, a *n26.HandoverAttach) { a.Options.PDUSessionID = 0 },
		"EBI":                  func(_ *n26.MMEContext, a *n26.HandoverAttach) { a.EBI = 16 },
		"PGW":                  func(_ *n26.MMEContext, a *n26.HandoverAttach) { a.PGW = netip.Addr{} },
		"APN":                  func(_ *n26.MMEContext, a *n26.HandoverAttach) { a.APN = "two..dots" },
		"Type":                 func(_ *n26.MMEContext, a *n26.HandoverAttach) { a.Type = 0 },
		"AMBR":                 func(_ *n26.MMEContext, a *n26.HandoverAttach) { a.AMBR = mapping.BitRates{} },
		"TAI":                  func(_ *n26.MMEContext, a *n26.HandoverAttach) { a.TAI = ident.TAI{} },
		"ECGI":                 func(_ *n26.MMEContext, a *n26.HandoverAttach) { a.ECGI = gtpv2.ECGI{} },
		"HandoverAttach.QoS":   func(_ *n26.MMEContext, a *n26.HandoverAttach) { a.QoS = mapping.BearerQoS{} },
		"guaranteed": func(_ *n26.MMEContext, a *n26.HandoverAttach) {
			a.QoS.QCI, a.QoS.GBR, a.QoS.MBR = 1, a.AMBR, a.AMBR
		},
		"IMSI":            func(ue *n26.MMEContext, _ *n26.HandoverAttach) { ue.IMSI = ident.IMSI{} },
		"Subscriber.IMSI": func(ue *n26.MMEContext, _ *n26.HandoverAttach) { ue.Unauthenticated = true },
		"S11":             func(ue *n26.MMEContext, _ *n26.HandoverAttach) { ue.S11 = ident.TunnelEndpoint{} },
	} {
		u, attach := attaching(t), attachment()
		spoil(&u.MME, &attach)
		if _, err := u.mme.HandoverAttachRequest(&u.MME, attach); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("with a bad %s: error %v", name, err)
		}
	}

	u, attach := attaching(t), attachment()
	u.MME.IMSI = ident.IMSI{}
	attach.APN = "sos"
	equal(t, "IMSI for an emergency call", sure(u.mme.HandoverAttachRequest(&u.MME, attach)).IMSI, nil)
}

func TestHandoverAttachSession(t *testing.T) {
	with, without := []byte{0x80, 0x00, 0x1a, 1, 7}, []byte{0x80}
	for name, request := range map[string]*gtpv2.CreateSessionRequest{
		"PCO":                      {PCO: with},
		"extended PCO":             {EPCO: with},
		"APCO":                     {APCO: with},
		"PCO, beside one without":  {PCO: with, EPCO: without},
		"APCO, beside one cut off": {APCO: with, PCO: with[:3]},
	} {
		request.Indication = &gtpv2.Indication{HI: true}
		equal(t, name, sure(n26.SMF{}.HandoverAttachSession(request)), 7)
	}

	u := attaching(t)
	for cause, request := range map[gtpv2.CauseValue]*gtpv2.CreateSessionRequest{
		gtpv2.CauseContextNotFound:      {APCO: without, Indication: &gtpv2.Indication{HI: true}},
		gtpv2.CauseConditionalIEMissing: {PCO: with},
	} {
		_, err := n26.SMF{}.HandoverAttachSession(request)
		equal(t, "cause", u.refused(err, codec.ErrMissing).Cause.Value, cause)
	}
}

// TS 23.502 4.11.2.2, and TS 29.274 tables 7.2.2-1 and 7.2.2-2.
func TestHandoverAttachAtTheSMF(t *testing.T) {
	u, smf := attaching(t), n26.SMF{}
	sm := &u.SMF[0]
	sm.ChargingID = new(gtpv2.ChargingID(77))
	accepted := gtpv2.Cause{Value: gtpv2.CauseRequestAccepted}
	response := overGTP(sure(smf.HandoverAttachResponse(sm, u.attachAtPGW(sm), at(hostUPF, 0x558))))
	equal(t, "response", response, &gtpv2.CreateSessionResponse{
		Header:         gtpv2.Header{TEID: 0x402, SequenceNumber: 0xa7},
		Cause:          accepted,
		PGWFTEID:       new(gtpv2.NewFTEID(7, at(hostSMF, 0x301))),
		PAA:            &gtpv2.PAA{Type: gtpv2.PDNTypeIPv4v6, IPv4: netip.MustParseAddr("198.51.100.1"), IPv6: netip.MustParsePrefix("2001:db8:0:1::1/64")},
		APNRestriction: new(gtpv2.APNRestrictionNone),
		APNAMBR:        new(sure(mapping.AMBRToGTPv2(internet().AMBR))),
		BearerContexts: []gtpv2.CreateSessionResponseBearerContext{{
			EBI: 8, Cause: accepted, ChargingID: sm.ChargingID,
			S5UPGWFTEID: new(gtpv2.NewFTEID(5, at(hostUPF, 0x558))),
			BearerQoS:   new(sure(mapping.BearerQoSToGTPv2(attachment().QoS))),
		}},
	})
	equal(t, "downlink before the UE has its bearer", sm.Downlink, at(hostGNB, 0x601))

	modified := sure(smf.HandoverAttachComplete(sm, attachSwitch(sm)))
	equal(t, "answer", modified, &gtpv2.ModifyBearerResponse{Header: gtpv2.Header{TEID: 0x402, SequenceNumber: 0xa8}, Cause: accepted})
	equal(t, "endpoints", []ident.TunnelEndpoint{sm.Downlink, sm.SGW, sm.BearerDownlinks[8], sm.BearerUplinks[8]},
		[]ident.TunnelEndpoint{{}, at(hostSGW, 0x402), at(hostSGW, 0x408), at(hostUPF, 0x558)})
	bearer, _ := sm.Bearers.DefaultBearer(1)
	equal(t, "flows of the default bearer", bearer.Flows, mapping.QFIs(1, 2))
	equal(t, "procedure", sm.Relocation, n26.Relocation{})

	_, err := smf.HandoverAttachComplete(sm, attachSwitch(sm))
	equal(t, "a second time", u.refused(err, n26.ErrUnexpected).Reply, codec.Message(modified))
	_, err = smf.HandoverAttachComplete(&u.SMF[1], attachSwitch(&u.SMF[1]))
	equal(t, "for a session in 5GS", u.refused(err, n26.ErrUnexpected).Cause.Value, gtpv2.CauseContextNotFound)
}

func TestHandoverAttachThatDoesNotFinish(t *testing.T) {
	u, smf := attaching(t), n26.SMF{}
	sm := &u.SMF[1]
	before := *sm
	for range 2 {
		response := sure(smf.HandoverAttachResponse(sm, u.attachAtPGW(sm), at(hostUPF, 0x558)))
		equal(t, "cause for a session of one family", response.Cause.Value, 18)
	}
	smf.Release(sm)
	equal(t, "context", *sm, before)
}

func TestHandoverAttachFromAnEPDG(t *testing.T) {
	u, smf := attaching(t), n26.SMF{}
	sm := &u.SMF[1]
	response := overGTP(sure(smf.HandoverAttachResponse(sm, fromEPDG(u.attachAtPGW(sm), 2), at(hostUPF, 0x558))))
	equal(t, "control", response.PGWFTEID, new(gtpv2.NewFTEID(32, at(hostSMF, 0x302))))
	equal(t, "user plane", response.BearerContexts[0].S2bUPGWFTEID, new(gtpv2.NewFTEID(33, at(hostUPF, 0x558))))
	equal(t, "downlink", sm.BearerDownlinks, map[mapping.EBI]ident.TunnelEndpoint{8: at(hostSGW, 0x408)})
	_, voiceHasBearer := sm.Bearers.EBI(2, 3)
	equal(t, "the voice flow awaits a dedicated bearer", []bool{voiceHasBearer, len(sm.Flows) == 2}, []bool{false, true})

	sure(smf.ExistingSessionAccept(sm, 2, "ims"))
	request, _, err := smf.ExistingSessionComplete(sm, sessionSetUp(0x612, 1, 3))
	u.ok(err)
	equal(t, "cause on the way back", request.Cause.Value, 10)
	equal(t, "at an ePDG", sm.EPDG, false)
}

func TestHandoverAttachIsRefused(t *testing.T) {
	type request = *gtpv2.CreateSessionRequest
	required := &ngap.SecurityIndication{IntegrityProtectionIndication: ngap.IntegrityProtectionIndicationRequired}
	for name, c := range map[string]struct {
		spoil func(*n26.SMFContext, request)
		kind  codec.Kind
		cause gtpv2.CauseValue
	}{
		"another session":   {func(sm *n26.SMFContext, _ request) { sm.ID = 9 }, n26.ErrUnexpected, 64},
		"another APN":       {func(_ *n26.SMFContext, m request) { m.APN = "ims.mnc123.mcc999.gprs" }, n26.ErrUnexpected, 64},
		"SSC mode 2":        {func(sm *n26.SMFContext, _ request) { sm.SSCMode = 2 }, n26.ErrNotTransferable, 68},
		"one family":        {func(_ *n26.SMFContext, m request) { m.PAA.Type = gtpv2.PDNTypeIPv4 }, n26.ErrNotTransferable, 83},
		"no integrity":      {func(sm *n26.SMFContext, _ request) { sm.Security = required }, n26.ErrNotTransferable, 68},
		"no bearer":         {func(_ *n26.SMFContext, m request) { m.BearerContexts = nil }, codec.ErrMissing, 70},
		"no downlink":       {func(_ *n26.SMFContext, m request) { m.BearerContexts[0].S5USGWFTEID = nil }, codec.ErrMissing, 103},
		"no address":        {func(sm *n26.SMFContext, _ request) { sm.IPv4 = netip.Addr{} }, codec.ErrMissing, 72},
		"during a handover": {func(sm *n26.SMFContext, _ request) { sm.Relocation.Procedure = n26.HandoverIn }, n26.ErrUnexpected, 110},
	} {
		t.Run(name, func(t *testing.T) {
			u := attaching(t)
			sm := &u.SMF[0]
			m := u.attachAtPGW(sm)
			c.spoil(sm, m)
			before := *sm
			_, err := n26.SMF{}.HandoverAttachResponse(sm, m, at(hostUPF, 0x558))
			equal(t, "cause", u.refused(err, c.kind).Cause.Value, c.cause)
			equal(t, "context", *sm, before)
		})
	}

	u := attaching(t)
	sm := &u.SMF[0]
	sm.Security = required
	m := u.attachAtPGW(sm)
	m.APN = "INTERNET.mnc123.mcc999.gprs"
	m.Indication.UPIPSI = true
	equal(t, "policy", *sure(n26.SMF{}.HandoverAttachResponse(sm, m, at(hostUPF, 0x558))).UPSecurityPolicy, gtpv2.UPSecurityPolicyRequired)
}

// connectedInEPS is "ims" with bearers 6 and 7.
func connectedInEPS(t *testing.T) (*idleUE, *n26.SMFContext) {
	u := idleInEPS(t)
	sm := &u.SMF[1]
	sm.SGW = at(hostSGW, 0x402)
	sm.BearerDownlinks = map[mapping.EBI]ident.TunnelEndpoint{6: at(hostSGW, 0x406), 7: at(hostSGW, 0x407)}
	return u, sm
}

// TS 23.502 4.11.2.3 steps 9 and 10.
func TestExistingSession(t *testing.T) {
	u, sm := connectedInEPS(t)
	smf := n26.SMF{}
	accept := sure(smf.ExistingSessionAccept(sm, 2, "IMS"))
	equal(t, "rules", accept.Rules, ims().Rules)
	equal(t, "AMBR", accept.AMBR, nas.SessionAMBR(ims().AMBR))
	equal(t, "flows", []any{accept.Flows[1].QFI, *accept.Flows[1].FiveQI, accept.Flows[1].EBI == nil}, []any{mapping.QFI(3), mapping.FiveQI(1), true})
	transfer := sure(accept.Transfer.Decode())
	equal(t, "uplink", sure(mapping.TunnelFromNGAP(transfer.ULNGUUPTNLInformation)), at(hostUPF, 0x502))
	equal(t, "E-RAB ID of the second flow", transfer.QosFlowSetupRequestList[1].ERABID, nil)
	equal(t, "SGW until the RAN has answered", sm.SGW, at(hostSGW, 0x402))

	request, dropped, err := smf.ExistingSessionComplete(sm, sessionSetUp(0x602, 1))
	u.ok(err)
	equal(t, "for the SGW", overGTP(request), &gtpv2.DeleteBearerRequest{
		Header: gtpv2.Header{TEID: 0x402}, LinkedEBIs: []gtpv2.EBI{6}, Cause: &gtpv2.Cause{Value: 15},
	})
	equal(t, "dropped", dropped, mapping.QFIs(3))
	want := session(2, "ims", ngap.PDUSessionTypeIPv4, 5)
	want.Downlink = at(hostGNB, 0x602)
	equal(t, "context", *sm, want)
}

func TestExistingSessionIsRefused(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(*n26.SMFContext)
		kind  codec.Kind
		cause string
	}{
		"in 5GS":            {func(sm *n26.SMFContext) { sm.SGW = ident.TunnelEndpoint{} }, n26.ErrUnexpected, "CONTEXT_NOT_FOUND"},
		"another ID":        {func(sm *n26.SMFContext) { sm.ID = 3 }, n26.ErrUnexpected, "CONTEXT_NOT_FOUND"},
		"another DNN":       {func(sm *n26.SMFContext) { sm.DNN = "internet" }, n26.ErrUnexpected, "CONTEXT_NOT_FOUND"},
		"no ID":             {func(sm *n26.SMFContext) { sm.ID = 0 }, n26.ErrNotTransferable, "NO_EPS_5GS_CONTINUITY"},
		"during a handover": {func(sm *n26.SMFContext) { sm.Relocation.Procedure = n26.HandoverOut }, n26.ErrUnexpected, "MODIFICATION_NOT_ALLOWED"},
		"no default rule":   {func(sm *n26.SMFContext) { sm.Rules = sm.Rules[1:] }, codec.ErrMissing, "SYSTEM_FAILURE"},
		"no bearers":        {func(sm *n26.SMFContext) { sm.Bearers = mapping.BearerTable{} }, codec.ErrMissing, "SYSTEM_FAILURE"},
	} {
		t.Run(name, func(t *testing.T) {
			u, sm := connectedInEPS(t)
			c.spoil(sm)
			_, err := n26.SMF{}.ExistingSessionAccept(sm, 2, "ims")
			equal(t, "cause", u.refused(err, c.kind).NsmfCause, c.cause)
		})
	}
}

func TestExistingSessionThatTheRANRefusesStaysInEPS(t *testing.T) {
	u, sm := connectedInEPS(t)
	smf, before := n26.SMF{}, *sm
	_, _, err := smf.ExistingSessionComplete(sm, sessionSetUp(0x602, 1))
	u.refused(err, n26.ErrUnexpected)

	sure(smf.ExistingSessionAccept(sm, 2, ""))
	_, _, err = smf.ExistingSessionComplete(sm, sessionSetUp(0x602, 3))
	u.refused(err, n26.ErrRejected)
	smf.Release(sm)
	equal(t, "context", *sm, before)
}
