package n26_test

import (
	"errors"
	"net/netip"
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
)

// sgwAskedForIMS returns the request for the connection of bearers 6 and 7, at an SGW that has that of 5.
func sgwAskedForIMS() (*scene, *gtpv2.CreateSessionRequest) {
	s := sceneIn5GS()
	requests := sure(s.mme.CreateSessionRequests(&s.atMME, s.requestToEPS()))
	sure(0, errorIn(s.sgw.CreateSessionResponse(&s.atSGW, requests[0])))
	requests[1].TEID = s.atSGW.S11.TEID
	return s, requests[1]
}

// sgwAskedToModify returns the Modify Bearer Request for bearers 6 and 7.
func sgwAskedToModify() (*scene, *gtpv2.ModifyBearerRequest) {
	s := sceneIn5GS()
	return s, sure(s.mme.ModifyBearerRequests(&s.atMME, s.arrivedInEPS(5, 6, 7)))[1]
}

func causesByBearer[B any](bearers []B, of func(B) (gtpv2.EBI, gtpv2.Cause)) (list []any) {
	for _, b := range bearers {
		ebi, cause := of(b)
		list = append(list, int(ebi), int(cause.Value), cause.CS)
	}
	return list
}

func createdCauses(m *gtpv2.CreateSessionResponse) []any {
	return causesByBearer(m.BearerContexts, func(b gtpv2.CreateSessionResponseBearerContext) (gtpv2.EBI, gtpv2.Cause) { return b.EBI, b.Cause })
}

func modifiedCauses(m *gtpv2.ModifyBearerResponse) []any {
	return causesByBearer(m.BearerContexts, func(b gtpv2.ModifyBearerResponseBearerContext) (gtpv2.EBI, gtpv2.Cause) { return b.EBI, b.Cause })
}

func TestVerdictsOnCreateSession(t *testing.T) {
	type request = *gtpv2.CreateSessionRequest
	var s *scene
	spoilt(t, func() (m request, step func(request) error) {
		s, m = sgwAskedForIMS()
		return m, func(m request) error { return errorIn(s.sgw.CreateSessionResponse(&s.atSGW, m)) }
	}, map[string]func(request){
		"TEID: unexpected, cause 64, to 0x211":                    func(m request) { m.TEID++ },
		"IMSI: unexpected, cause 64, to 0x211":                    func(m request) { m.IMSI = strangerIMSI() },
		"SenderFTEID: missing, cause 70, IE 87/0, to 0x0":         func(m request) { m.SenderFTEID = gtpv2.FTEID{} },
		"RATType: missing, cause 70, IE 82/0, to 0x211":           func(m request) { m.RATType = 0 },
		"PGWFTEID: missing, cause 103, IE 87/1, to 0x211":         func(m request) { m.PGWFTEID = nil },
		"PGWFTEID: not transferable, cause 68, to 0x211":          func(m request) { m.PGWFTEID.TEID = 0 },
		"BearerContexts: missing, cause 70, IE 93/0, to 0x211":    func(m request) { m.BearerContexts = nil },
		"LinkedEBI: missing, cause 103, IE 73/0, to 0x211":        func(m request) { m.LinkedEBI = nil },
		"LinkedEBI: invalid, cause 69, IE 73/0, to 0x211":         func(m request) { *m.LinkedEBI = 9 },
		"EBI: invalid, cause 69, IE 73/0, BCE, to 0x211":          func(m request) { *m.LinkedEBI, m.BearerContexts[0].EBI = 0, 0 },
		"S5UPGWFTEID: missing, cause 103, IE 87/3, BCE, to 0x211": func(m request) { m.BearerContexts[0].S5UPGWFTEID = nil },
		"SGW.NewTunnel: invalid, cause 73, to 0x211": func(request) {
			s.sgw.NewTunnel = func(on gtpv2.InterfaceType) (ident.TunnelEndpoint, error) {
				if on == gtpv2.InterfaceS1USGW {
					return at(hostSGW, 1), errors.New("full")
				}
				return at(hostSGW, 1), nil
			}
		},
	})
}

func TestSGWAsksForEachTunnelByItsInterface(t *testing.T) {
	s, m := sgwAskedForIMS()
	var asked []gtpv2.InterfaceType
	s.sgw.NewTunnel = func(on gtpv2.InterfaceType) (ident.TunnelEndpoint, error) {
		asked = append(asked, on)
		return at(hostSGW, uint32(len(asked))), nil
	}
	s.atSGW, m.TEID = n26.SGWContext{}, 0
	m.BearerContexts = append(m.BearerContexts, m.BearerContexts[1])
	m.BearerContextsToRemove = []gtpv2.CreateSessionRequestBearerToRemove{{EBI: 7}, {EBI: 8}, {EBI: 8}}
	response, _, err := s.sgw.CreateSessionResponse(&s.atSGW, m)
	equal(t, "bearers", createdCauses(sure(response, err)), []any{6, 16, false, 7, 16, false})
	equal(t, "to remove", response.BearerContextsMarkedForRemoval, []gtpv2.CreateSessionResponseBearerToRemove{{EBI: 8, Cause: causeOf(16)}})
	equal(t, "interface types of TS 29.274 8.22", asked, []gtpv2.InterfaceType{11, 6, 1, 4, 1, 4, 4})
}

func TestSGWRelaysThePGWsAnswerToAnIdleMove(t *testing.T) {
	start := func() (*scene, *gtpv2.CreateSessionResponse) {
		s, m := sgwAskedForIMS()
		m.Indication.OI = true
		created, _, err := s.sgw.CreateSessionResponse(&s.atSGW, m)
		return s, sure(created, err)
	}
	for want, pgw := range map[string]*gtpv2.ModifyBearerResponse{
		"ModifyBearerResponse: missing, cause 100, to 0x211": nil,
		"Cause: rejected, cause 73, CS, to 0x211":            {Cause: causeOf(73)},
		"Cause: invalid, cause 107, to 0x211":                {Cause: causeOf(2)},
	} {
		s, created := start()
		judged(t, errorIn(s.sgw.IdleCreateSessionResponse(&s.atSGW, created, pgw)), want)
		judged(t, errorIn(s.sgw.IdleCreateSessionResponse(&s.atSGW, created, pgw)), "ModifyBearerResponse: unexpected, cause 64, to 0x211")
	}

	s, created := start()
	before := s.atSGW
	relayed := []string{"APNRestriction", "ChangeReportingAction", "CSGInformationReportingAction", "HeNBInformationReporting", "PresenceReportingAreaActions"}
	pgw := withFields(&gtpv2.ModifyBearerResponse{Cause: causeOf(17)}, relayed...)
	pgw.BearerContexts = []gtpv2.ModifyBearerResponseBearerContext{{EBI: 6, Cause: causeOf(64)}, {EBI: 7, Cause: causeOf(64)}}
	response := sure(s.sgw.IdleCreateSessionResponse(&s.atSGW, created, pgw))
	passedOn(t, pgw, response, relayed...)
	equal(t, "cause", response.Cause, causeOf(17))
	equal(t, "bearers", createdCauses(response), []any{6, 16, false, 7, 64, true})
	equal(t, "the first response", createdCauses(created), []any{6, 16, false, 7, 16, false})
	equal(t, "bearers now and in a copy", []int{len(s.atSGW.Sessions[1].Bearers), len(before.Sessions[1].Bearers)}, []int{1, 2})

	created.BearerContexts[0].S1USGWFTEID.TEID++
	judged(t, errorIn(s.sgw.IdleCreateSessionResponse(&s.atSGW, created, pgw)), "unexpected, cause 64, to 0x211")
}

func TestVerdictsOnModifyBearerAtTheSGW(t *testing.T) {
	type request = *gtpv2.ModifyBearerRequest
	spoilt(t, func() (request, func(request) error) {
		s, m := sgwAskedToModify()
		return m, func(m request) error {
			err := errorIn(s.sgw.ModifyBearerRequest(&s.atSGW, m))
			judged(t, errorIn(s.sgw.LocalModifyBearerResponse(&s.atSGW, m)), verdictOf(err))
			return err
		}
	}, map[string]func(request){
		"TEID: unexpected, cause 64, to 0x0":                         func(m request) { m.TEID++ },
		"BearerContexts: missing, cause 103, IE 93/0, to 0x211":      func(m request) { m.BearerContexts = nil },
		"BearerContexts: invalid, cause 64, to 0x211":                func(m request) { m.BearerContexts[0].EBI, m.BearerContexts[1].EBI = 8, 9 },
		"S1UENodeBFTEID: missing, cause 103, IE 87/0, BCE, to 0x211": func(m request) { m.BearerContexts[0].S1UENodeBFTEID = nil },
	})

	s, m := sgwAskedToModify()
	judged(t, errorIn(s.sgw.ModifyBearerResponse(&s.atSGW, m, &gtpv2.ModifyBearerResponse{Cause: causeOf(110)})), "Cause: rejected, cause 110, CS, to 0x211")

	// The dedicated bearer alone names its connection. It is listed twice, with no address.
	dedicated := gtpv2.ModifyBearerRequestBearerContext{EBI: 7, S1UENodeBFTEID: &gtpv2.FTEID{TEID: 1, IPv4: netip.IPv4Unspecified()}}
	m.BearerContexts = []gtpv2.ModifyBearerRequestBearerContext{dedicated, m.BearerContexts[1]}
	m.BearerContextsToRemove = []gtpv2.ModifyBearerRequestBearerToRemove{{EBI: 9}, {EBI: 9}}
	response := sure(s.sgw.LocalModifyBearerResponse(&s.atSGW, m))
	equal(t, "bearers", modifiedCauses(response), []any{7, 16, false})
	equal(t, "cause", response.Cause, causeOf(17))
	equal(t, "to remove", response.BearerContextsMarkedForRemoval, []gtpv2.ModifyBearerResponseBearerToRemove{{EBI: 9, Cause: causeOf(64)}})
	equal(t, "eNB", s.atSGW.Sessions[1].Bearers[1].ENB, ident.TunnelEndpoint{})

	s, m = sgwAskedToModify()
	pgw := &gtpv2.ModifyBearerResponse{Cause: causeOf(17), BearerContexts: []gtpv2.ModifyBearerResponseBearerContext{{EBI: 7, Cause: causeOf(73)}}}
	equal(t, "refused by the PGW", modifiedCauses(sure(s.sgw.ModifyBearerResponse(&s.atSGW, m, pgw))), []any{6, 16, false, 7, 73, true})
}

func TestSGWPassesOnWhatIsForTheOtherSide(t *testing.T) {
	home := homePLMN()
	location := &gtpv2.ULI{TAI: ident.TAI{PLMN: home, TAC: 1}}
	set := &gtpv2.FQCSID{Addr: at(hostMME, 0).IPv4, CSIDs: []uint16{1}}
	overload := &gtpv2.OverloadControl{}
	all := &gtpv2.Indication{HI: true, EPCOSI: true, UPIPSI: true, CRSI: true, CCRSI: true, ENBCRSI: true}

	s, m := sgwAskedToModify()
	withFields(m, "HeNBUDPPort", "ServingPLMNRateControl", "UETimeZone", "PresenceReportingAreaInformation")
	m.Indication, m.ULI, m.UCI, m.MMEFQCSID, m.MMEOverloadControl = all, location, &gtpv2.UCI{PLMN: home}, set, overload
	m.HeNBLocalIPAddress, m.MEI, m.ServingNetwork = &gtpv2.IPAddress{Addr: at(hostENB, 0).IPv4}, new(gtpv2.MEI("3520990017614899")), new(ident.MustParsePLMN("999-01"))
	m.RATType = new(gtpv2.RATTypeEUTRANLEO)
	passedOn(t, m, sure(s.sgw.ModifyBearerRequest(&s.atSGW, m)), "IMSI", "Indication", "ULI", "UCI", "MMEFQCSID", "MMEOverloadControl", "HeNBLocalIPAddress",
		"HeNBUDPPort", "ServingPLMNRateControl", "UETimeZone", "PresenceReportingAreaInformation", "MEI", "ServingNetwork", "RATType")

	back := []string{"PCO", "APNRestriction", "ChangeReportingAction", "CSGInformationReportingAction", "HeNBInformationReporting", "PresenceReportingAreaActions", "PGWOverloadControls", "PGWChangeInfo"}
	pgw := withFields(&gtpv2.ModifyBearerResponse{Cause: causeOf(16), MSISDN: new(gtpv2.MSISDN("15555550100")), PGWFQCSID: set}, back...)
	passedOn(t, pgw, sure(s.sgw.ModifyBearerResponse(&s.atSGW, m, pgw)), append(back, "MSISDN", "PGWFQCSID")...)
	equal(t, "kept", []any{s.atSGW.MEI, s.atSGW.ServingNetwork, s.atSGW.RATType}, []any{*m.MEI, *m.ServingNetwork, *m.RATType})

	deletion := withFields(&gtpv2.DeleteSessionRequest{
		Header: m.Header, Indication: &gtpv2.Indication{OI: true}, LinkedEBI: new(gtpv2.EBI(6)), Cause: new(causeOf(8)), ULI: location, MMEOverloadControl: overload,
	}, "UETimeZone", "PCO", "EPCO", "RANNASReleaseCause")
	deletion.RANNASReleaseCause.Protocol = 1
	_, toPGW, err := s.sgw.DeleteSessionResponse(&s.atSGW, deletion)
	passedOn(t, deletion, sure(toPGW, err), "LinkedEBI", "Cause", "ULI", "MMEOverloadControl", "UETimeZone", "PCO", "EPCO", "RANNASReleaseCause")
	judged(t, errorIn(s.sgw.DeleteSessionResponse(&s.atSGW, deletion)), "LinkedEBI: invalid, cause 64, to 0x211")
	deletion.LinkedEBI = nil
	judged(t, errorIn(s.sgw.DeleteSessionResponse(&s.atSGW, deletion)), "LinkedEBI: missing, cause 103, IE 73/0, to 0x211")
	deletion.Indication.SI = true
	judged(t, errorIn(s.sgw.DeleteSessionResponse(&s.atSGW, deletion)), "Indication: invalid, cause 69, IE 77/0, to 0x211")

	s, create := sgwAskedForIMS()
	create.Indication.OI, create.ULI, create.UCI, create.MMEFQCSID = true, location, m.UCI, set
	_, modify, err := s.sgw.CreateSessionResponse(&s.atSGW, withFields(create, "ServingPLMNRateControl", "UETimeZone"))
	passedOn(t, create, sure(modify, err), "ULI", "UCI", "MMEFQCSID", "ServingPLMNRateControl", "UETimeZone", "MEI", "ServingNetwork")
}

func TestVerdictsOnForwardingTunnels(t *testing.T) {
	type request = *gtpv2.CreateIndirectDataForwardingTunnelRequest
	var s *scene
	start := func() (request, func(request) error) {
		s = sceneIn5GS()
		s.askedENB()
		return sure(s.mme.ForwardingTunnelRequestToEPS(&s.atMME, admittedByENB(5))), func(m request) error {
			return errorIn(s.sgw.CreateIndirectDataForwardingTunnelResponse(&s.atSGW, m))
		}
	}
	sender := fteidAt(gtpv2.InterfaceS11MMEControl, hostMME, 0x212)
	ipv6 := new(gtpv2.NewFTEID(gtpv2.InterfaceRANDownlinkForwarding, ident.NewTunnelEndpoint(1, netip.MustParseAddr("2001:db8::7"))))
	spoilt(t, start, map[string]func(request){
		"BearerContexts: missing, cause 70, IE 93/0, to 0x211":           func(m request) { m.BearerContexts = nil },
		"EBI: invalid, cause 69, IE 73/0, BCE, to 0x211":                 func(m request) { m.BearerContexts[0].EBI = 0 },
		"BearerContexts: invalid, cause 64, to 0x211":                    func(m request) { m.BearerContexts[0].EBI = 9 },
		"SGWDownlinkFTEID: missing, cause 103, IE 87/1, BCE, to 0x211":   func(m request) { m.BearerContexts[0].ENodeBDownlinkFTEID = nil },
		"ENodeBDownlinkFTEID: invalid, cause 69, IE 87/0, BCE, to 0x211": func(m request) { m.BearerContexts[0].ENodeBDownlinkFTEID.IPv4 = netip.IPv4Unspecified() },
		"BearerContexts: cannot be mapped, cause 106, to 0x211":          func(m request) { m.BearerContexts[0].ENodeBDownlinkFTEID = ipv6 },
		"TEID: unexpected, cause 64, to 0x0":                             func(m request) { m.TEID++ },
		"TEID: unexpected, cause 64, to 0x212":                           func(m request) { m.SenderFTEID, m.TEID = sender, 1 },
		"IMSI: missing, cause 103, IE 1/0, to 0x212":                     func(m request) { m.SenderFTEID, m.TEID = sender, 0 },
		"IMSI: unexpected, cause 64, to 0x212":                           func(m request) { m.SenderFTEID, m.IMSI = sender, strangerIMSI() },
		"SenderFTEID: missing, cause 103, IE 87/0, to 0x0":               func(m request) { m.SenderFTEID, m.IMSI = &gtpv2.FTEID{}, &s.atSGW.IMSI },
	})

	m, _ := start()
	m.TEID, m.SenderFTEID, m.IMSI, m.MEI = 0, sender, strangerIMSI(), new(gtpv2.MEI("3520990017614899"))
	var other n26.SGWContext
	response := sure(s.sgw.CreateIndirectDataForwardingTunnelResponse(&other, m))
	equal(t, "an SGW that only forwards", []any{other.IMSI, other.MEI, other.MME}, []any{*m.IMSI, *m.MEI, sender.Endpoint()})
	equal(t, "its F-TEID", *response.SenderFTEID, gtpv2.NewFTEID(11, other.S11))
}

func TestVerdictsOnModifyBearerAtThePGW(t *testing.T) {
	type request = *gtpv2.ModifyBearerRequest
	var s *scene
	start := func() (m request, step func(request) error) {
		s, m = sgwAskedToModify()
		s.atSGW.Sessions[1].S5.TEID = 0x4ff
		return sure(s.sgw.ModifyBearerRequest(&s.atSGW, m)), func(m request) error { return errorIn(s.smf.ModifyBearerResponse(s.atSMF[2], m)) }
	}
	spoilt(t, start, map[string]func(request){
		"TEID: unexpected, cause 64, to 0x4ff":                    func(m request) { m.TEID++ },
		"SenderFTEID: missing, cause 103, IE 87/0, to 0x0":        func(m request) { m.SenderFTEID = nil },
		"BearerContexts: missing, cause 103, IE 93/0, to 0x4ff":   func(m request) { m.BearerContexts = nil },
		"BearerContexts: invalid, cause 64, to 0x4ff":             func(m request) { m.BearerContexts = m.BearerContexts[1:] },
		"S5USGWFTEID: missing, cause 103, IE 87/1, BCE, to 0x4ff": func(m request) { m.BearerContexts[0].S5USGWFTEID = nil },
		"Indication: not transferable, cause 68, to 0x4ff": func(request) {
			s.atSMF[2].Security = &ngap.SecurityIndication{IntegrityProtectionIndication: ngap.IntegrityProtectionIndicationRequired}
		},
	})

	m, _ := start()
	m.BearerContexts[1].S5USGWFTEID = nil
	m.BearerContexts = append(m.BearerContexts, m.BearerContexts[0])
	response, _, err := s.smf.ModifyBearerResponse(s.atSMF[2], m)
	equal(t, "bearers", modifiedCauses(sure(response, err)), []any{6, 16, false, 7, 103, false})
	equal(t, "warnings", s.warnedOf(), []string{"ModifyBearerRequest.BearerContexts.S5USGWFTEID: missing", "ModifyBearerRequest.BearerContexts.EBI: repeated"})
}

// attachAtPGW returns the request for session 1 as an SGW relays it.
func attachAtPGW() (*scene, *gtpv2.CreateSessionRequest) {
	s := sceneIn5GS()
	s.atMME.Subscriber = subscriber()
	m := sure(s.mme.HandoverAttachRequest(&s.atMME, attachment()))
	m.SenderFTEID = *fteidAt(gtpv2.InterfaceS5S8SGWControl, hostSGW, 0x4ff)
	m.BearerContexts[0].S5USGWFTEID = fteidAt(gtpv2.InterfaceS5S8SGWUser, hostSGW, 0x4fe)
	return s, m
}

func TestVerdictsOnAHandoverAttach(t *testing.T) {
	type request = *gtpv2.CreateSessionRequest
	var s *scene
	respond := func(m request) (*gtpv2.CreateSessionResponse, error) {
		return s.smf.HandoverAttachResponse(s.atSMF[1], m, at(hostUPF, 0x5ff))
	}
	start := func() (m request, step func(request) error) {
		s, m = attachAtPGW()
		return m, func(m request) error { return errorIn(respond(m)) }
	}
	spoilt(t, start, map[string]func(request){
		"Indication.HI: missing, cause 103, IE 77/0, to 0x4ff":       func(m request) { m.Indication.HI = false },
		"PCO: missing, cause 103, IE 78/0, to 0x4ff":                 func(m request) { m.PCO = nil },
		"PCO: missing, cause 64, to 0x4ff":                           func(m request) { m.PCO = []byte{0x80} },
		"EPCO: truncated, cause 69, IE 197/0, to 0x4ff":              func(m request) { m.PCO, m.EPCO = nil, []byte{} },
		"APCO: truncated, cause 69, IE 163/0, to 0x4ff":              func(m request) { m.PCO, m.APCO = nil, []byte{} },
		"APN: unexpected, cause 64, to 0x4ff":                        func(m request) { m.APN = "ims" },
		"SenderFTEID: missing, cause 70, IE 87/0, to 0x0":            func(m request) { m.SenderFTEID = gtpv2.FTEID{} },
		"BearerContexts: missing, cause 70, IE 93/0, to 0x4ff":       func(m request) { m.BearerContexts = nil },
		"EBI: invalid, cause 69, IE 73/0, BCE, to 0x4ff":             func(m request) { m.BearerContexts[0].EBI = 0 },
		"S5USGWFTEID: missing, cause 103, IE 87/2, BCE, to 0x4ff":    func(m request) { m.BearerContexts[0].S5USGWFTEID = nil },
		"S2bUEPDGFTEID: missing, cause 103, IE 87/5, BCE, to 0x4ff":  func(m request) { m.SenderFTEID.InterfaceType = gtpv2.InterfaceS2bEPDGControl },
		"PAA: missing, cause 103, IE 79/0, to 0x4ff":                 func(m request) { m.PAA, m.PDNType = nil, nil },
		"PAA: not transferable, cause 83, to 0x4ff":                  func(m request) { m.PAA.Type = gtpv2.PDNTypeNonIP },
		"CreateSessionRequest: not transferable, cause 68, to 0x4ff": func(request) { s.atSMF[1].SSCMode = 2 },
		"SMFContext.Session: invalid, cause 72, to 0x4ff":            func(request) { s.atSMF[1].SSCMode = 0 },
		"SMFContext.AMBR: cannot be mapped, cause 72, to 0x4ff":      func(request) { s.atSMF[1].AMBR.Uplink = 1 << 60 },
		"SMFContext.PGW: missing, cause 72, to 0x4ff":                func(request) { s.atSMF[1].PGW.TEID = 0 },
		"PAA: unexpected, cause 103, IE 79/0, to 0x4ff": func(m request) {
			sure(respond(m))
			m.PAA, m.PDNType = nil, nil
		},
	})

	// An Ethernet session is what the MME asks for, whatever the policy says of EPS in general.
	for _, asked := range []gtpv2.PDNType{gtpv2.PDNTypeEthernet, gtpv2.PDNTypeNonIP} {
		m, _ := start()
		s.smf.Policy.IPOnly, s.atSMF[1].Type, m.PAA.Type = true, ngap.PDUSessionTypeEthernet, asked
		equal(t, "PDN type", sure(respond(m)).PAA.Type, asked)
	}

	m, _ := start()
	sure(respond(m))
	complete := func(teid uint32, handover bool) error {
		return errorIn(s.smf.HandoverAttachComplete(s.atSMF[1], &gtpv2.ModifyBearerRequest{Header: gtpv2.Header{TEID: teid}, Indication: &gtpv2.Indication{HI: handover}}))
	}
	judged(t, complete(0x999, true), "TEID: unexpected, cause 64, to 0x0")
	judged(t, complete(0x301, false), "Indication.HI: missing, cause 103, IE 77/0, to 0x4ff")
	s.atSMF[1].EPDG = true
	judged(t, complete(0x301, true), "<nil>")
	judged(t, complete(0x301, true), "unexpected, cause 16, to 0x4ff")
	judged(t, complete(0x999, true), "TEID: unexpected, cause 64, to 0x0")
}

// The numbers are the places in NGAP's and S1AP's enumerations, and those of TS 29.274 8.153.
func TestUserPlaneIntegrityKeepsItsMeaning(t *testing.T) {
	for inRAN, inGTPv2 := range map[int]gtpv2.UPSecurityPolicy{0: 2, 1: 1, 2: 0} { // required, preferred, not needed
		sm := internet()
		sm.Security = &ngap.SecurityIndication{IntegrityProtectionIndication: ngap.IntegrityProtectionIndication(inRAN)}
		s := sceneIn5GS(sm)
		s.amf.UPIntegrity, s.mme.UPIntegrity, s.atAMF.NetworkCapability = true, true, []byte{0xe0, 0x61}
		equal(t, "to the MME", *s.retrieved()[0].UPSecurityPolicy, inGTPv2)
		equal(t, "to the eNB", int(s.askedENB().ERABToBeSetupListHOReq[0].SecurityIndication.IntegrityProtectionIndication), inRAN)
	}
	for _, capability := range [][]byte{{0xe0, 0x60}, {0xe1}} {
		s := sceneIn5GS()
		s.amf.UPIntegrity, s.atAMF.NetworkCapability = true, capability
		equal(t, "a UE without EIA7", sure(s.amf.RetrieveRequests(&s.atAMF, s.requiredToEPS()))[0].Target.UPIntegrity, false)
	}
}

func TestVerdictsOfAnSMFTowardsEPS(t *testing.T) {
	type retrieval = *n26.RetrieveRequest
	var sm *n26.SMFContext
	spoilt(t, func() (retrieval, func(retrieval) error) {
		sm = sceneIn5GS().atSMF[2]
		return &n26.RetrieveRequest{Session: 2}, func(r retrieval) error { return errorIn(n26.SMF{}.PDNConnection(sm, *r)) }
	}, map[string]func(retrieval){
		"Session: unexpected, CONTEXT_NOT_FOUND":                       func(r retrieval) { r.Session = 1 },
		"NotToTransfer: not transferable, DEFAULT_EBI_NOT_TRANSFERRED": func(r retrieval) { r.NotToTransfer = mapping.EBIs(6) },
		"Target: not transferable, TARGET_MME_CAPABILITY":              func(retrieval) { sm.Type = ngap.PDUSessionTypeUnstructured },
		"Target: not transferable, TARGET_MME_CAPABILITY #2":           func(retrieval) { sm.Security = &ngap.SecurityIndication{} },
		"SMFContext.Session: not transferable, NO_EPS_5GS_CONTINUITY":  func(retrieval) { sm.SSCMode = 3 },
		"SMFContext.Session: invalid, SYSTEM_FAILURE":                  func(retrieval) { sm.SSCMode = 0 },
		"SMFContext.AMBR: missing, SYSTEM_FAILURE":                     func(retrieval) { sm.AMBR = mapping.BitRates{} },
		"SMFContext.AMBR: cannot be mapped, SYSTEM_FAILURE":            func(retrieval) { sm.AMBR.Uplink = 1 << 60 },
		"SMFContext.Flows: cannot be mapped, SYSTEM_FAILURE":           func(retrieval) { sm.Flows[1].QoS.MBR.Uplink = 1 << 60 },
		"SMFContext.Rules: missing, SYSTEM_FAILURE":                    func(retrieval) { sm.Rules = sm.Rules[1:] },
		"SMFContext.DNN: missing, SYSTEM_FAILURE":                      func(retrieval) { sm.DNN = "" },
		"SMFContext.IPv4: missing, SYSTEM_FAILURE":                     func(retrieval) { sm.IPv4 = netip.Addr{} },
		"SMFContext.IPv6: missing, SYSTEM_FAILURE":                     func(retrieval) { sm.Type = ngap.PDUSessionTypeIPv6 },
		"PDNConnection: invalid, SYSTEM_FAILURE":                       func(retrieval) { sm.DNN = "a..b" },
	})

	type forwarding = *n26.ForwardingRequest
	spoilt(t, func() (forwarding, func(forwarding) error) {
		sm = sceneIn5GS().atSMF[2]
		return &n26.ForwardingRequest{Session: 2, Forwarding: n26.IndirectForwarding, Bearers: acceptance(6).SetUpBearers}, func(r forwarding) error {
			err := errorIn(n26.SMF{}.ForwardingRulesToEPS(sm, *r))
			judged(t, errorIn(n26.SMF{}.ForwardingResponse(sm, *r, nil)), verdictOf(err))
			return err
		}
	}, map[string]func(forwarding){
		"Session: unexpected, CONTEXT_NOT_FOUND": func(r forwarding) { r.Session = 1 },
		"EBI: invalid, MANDATORY_IE_INCORRECT":   func(r forwarding) { *r.Bearers[0].EBI = 5 },
		"EBI: missing, MANDATORY_IE_INCORRECT":   func(r forwarding) { r.Bearers[0].EBI = nil },
		"Bearers: missing, NO_DATA_FORWARDING":   func(r forwarding) { r.Bearers[0].SGWDownlinkFTEID = nil },
	})
}

// smfAskedToCreate returns the request for session 2, of bearers 6 and 7.
func smfAskedToCreate() (*scene, *n26.CreateRequest) {
	s := sceneInEPS()
	return s, &sure(s.amf.CreateRequests(&s.atAMF, s.requestTo5GS()))[1]
}

func TestVerdictsOfAnSMFTowards5GS(t *testing.T) {
	type request = *n26.CreateRequest
	var s *scene
	start := func() (r request, step func(request) error) {
		s, r = smfAskedToCreate()
		return r, func(r request) error { return errorIn(s.smf.CreateResponse(s.atSMF[2], *r)) }
	}
	spoilt(t, start, map[string]func(request){
		"SMFContext.Session: not transferable, NO_EPS_5GS_CONTINUITY": func(request) { s.atSMF[2].Bearers = mapping.BearerTable{} },
		"PDNConnection: unexpected, CONTEXT_NOT_FOUND":                func(r request) { r.PDNConnection.PGWFTEID.TEID++ },
		"PDNConnection: unexpected, CONTEXT_NOT_FOUND #2":             func(r request) { r.PDNConnection.LinkedEBI = 7 },
		"PDNConnection: unexpected, CONTEXT_NOT_FOUND #3":             func(r request) { r.PDNConnection.BearerContexts = nil },
		"BearerStatus: not transferable, DEFAULT_EPS_BEARER_INACTIVE": func(r request) { r.BearerStatus = new(mapping.EBIs(7)) },
		"Handover: missing, MANDATORY_IE_INCORRECT":                   func(r request) { r.Handover = false },
		"SMFContext.AMBR: missing, SYSTEM_FAILURE":                    func(request) { s.atSMF[2].AMBR = mapping.BitRates{} },
		"SMFContext.AMBR: cannot be mapped, SYSTEM_FAILURE":           func(request) { s.atSMF[2].AMBR.Uplink = 1 << 60 },
		"SMFContext.Uplink: missing, SYSTEM_FAILURE":                  func(request) { s.atSMF[2].Uplink.TEID = 0 },
		"SMFContext.DefaultQFI: missing, SYSTEM_FAILURE":              func(request) { s.atSMF[2].DefaultQFI = 9 },
		"SMFContext.Flows: invalid, SYSTEM_FAILURE":                   func(request) { s.atSMF[2].Flows[1].QoS.ARP.Priority = 0 },
	})

	r, _ := start()
	sm := s.atSMF[2]
	sm.Bearers = sure(mapping.NewBearerTable(mapping.Bearer{EBI: 6, Session: 2, Flows: mapping.QFIs(1, 2), Default: true}, mapping.Bearer{EBI: 7, Session: 2, Flows: mapping.QFIs(3)}))
	sm.Flows = []mapping.Flow{{QFI: 2, QoS: mapping.FlowQoS{FiveQI: 8, ARP: mapping.ARP{Priority: 14}}}, sm.Flows[0], sm.Flows[1], nonGBR(4, 8)}
	created := sure(s.smf.CreateResponse(sm, *r))
	equal(t, "ARPs from the flows", created.ARPs, map[mapping.EBI]mapping.ARP{6: sm.Flows[1].QoS.ARP, 7: voice(3).QoS.ARP})
	equal(t, "flows that have a bearer", len(sure(created.Transfer.Decode()).QosFlowSetupRequestList), 3)

	judged(t, errorIn(s.smf.HandoverComplete(sm)), "unexpected, MODIFICATION_NOT_ALLOWED")
	judged(t, errorIn(s.smf.BufferedDataResponse(sm, nil)), "unexpected, MODIFICATION_NOT_ALLOWED")
	judged(t, errorIn(s.smf.BufferedDataRules(sm, nil)), "unexpected, MODIFICATION_NOT_ALLOWED")
	judged(t, errorIn(s.smf.ExistingSessionComplete(sm, nil)), "unexpected, MODIFICATION_NOT_ALLOWED")
	judged(t, errorIn(s.smf.BearerSetups(sm, nil, nil)), "truncated, N2_SM_ERROR")
	judged(t, errorIn(s.smf.InactiveBearerSetups(sm, nil)), "truncated, N2_SM_ERROR")

	// Flow 9 was not asked for, flow 3 is on a second tunnel, and flow 2 both is set up and has failed.
	transfer := setUpByGNB(1, 9, 2)
	transfer.AdditionalDLUPTNLInformationForHOList = ngap.AdditionalDLUPTNLInformationForHOList{{
		AdditionalDLNGUUPTNLInformation: transfer.DLNGUUPTNLInformation, AdditionalQosFlowSetupResponseList: setUpByGNB(3).QosFlowSetupResponseList,
	}}
	transfer.QosFlowFailedToSetupList = ngap.QosFlowListWithCause{{QosFlowIdentifier: 2, Cause: ngapCause(0)}, {QosFlowIdentifier: 4, Cause: ngapCause(0)}}
	admitted := sure(setUpByGNB(1, 2).Encode())
	sure(s.smf.ForwardingRulesTo5GS(sm, admitted))
	judged(t, errorIn(s.smf.ForwardingRulesTo5GS(sm, admitted)), "unexpected, MODIFICATION_NOT_ALLOWED")
	sure(s.smf.BearerSetups(sm, sure(transfer.Encode()), &pfcp.SessionModificationResponse{Cause: 64}))
	equal(t, "flows", sm.AdmittedFlows, mapping.QFIs(1, 3))
	equal(t, "rules that the UPF refused", sm.Forwarding, mapping.Forwarding{})
	equal(t, "warnings", s.warnedOf(), []string{
		"HandoverRequestAcknowledgeTransfer.QosFlowSetupResponseList: invalid", "HandoverRequestAcknowledgeTransfer.QosFlowFailedToSetupList: invalid",
		"SessionModificationResponse.Cause: rejected",
	})
	judged(t, errorIn(s.smf.BearerSetups(sm, admitted, nil)), "unexpected, MODIFICATION_NOT_ALLOWED")
	judged(t, errorIn(s.smf.InactiveBearerSetups(sm, nil)), "unexpected, MODIFICATION_NOT_ALLOWED")

	sure(s.smf.CreateResponse(sm, *r))
	sure(s.smf.BearerSetups(sm, sure(setUpByGNB(3).Encode()), nil))
	judged(t, errorIn(s.smf.HandoverComplete(sm)), "rejected, MODIFICATION_NOT_ALLOWED")

	for _, security := range []*ngap.SecurityIndication{nil, {}} {
		sm.Security = nil
		sure(s.smf.CreateResponse(sm, *r))
		sm.Security = security
		refused := ngap.HandoverResourceAllocationUnsuccessfulTransfer{Cause: ngapCause(ngap.CauseRadioNetworkRadioResourcesNotAvailable)}
		equal(t, "bearers kept inactive", forwardedTo(sure(s.smf.InactiveBearerSetups(sm, sure(refused.Encode())))), map[gtpv2.EBI]uint32{6: 0})
	}
}

func TestVerdictsOnAnExistingSession(t *testing.T) {
	type context = *n26.SMFContext
	start := func() (context, func(context) error) {
		sm := sceneIn5GS().atSMF[2]
		sm.SGW = at(hostSGW, 0x4ff)
		return sm, func(sm context) error { return errorIn(n26.SMF{}.ExistingSessionAccept(sm, 2, "ims")) }
	}
	spoilt(t, start, map[string]func(context){
		"SMFContext.AMBR: missing, SYSTEM_FAILURE":    func(sm context) { sm.AMBR = mapping.BitRates{} },
		"SMFContext.Uplink: invalid, SYSTEM_FAILURE":  func(sm context) { sm.Uplink = ident.TunnelEndpoint{} },
		"SMFContext.Rules: invalid, SYSTEM_FAILURE":   func(sm context) { sm.Rules[1].Operation = 0 },
		"SMFContext.Flows: invalid, SYSTEM_FAILURE":   func(sm context) { sm.Flows[1].QFI = 0 },
		"SMFContext.Bearers: missing, SYSTEM_FAILURE": func(sm context) { sm.Bearers = mapping.BearerTable{} },
		"SMFContext: missing, SYSTEM_FAILURE":         func(sm context) { sm.Flows = nil },
	})

	sm, accept := start()
	judged(t, errors.Join(accept(sm), accept(sm)), "<nil>")
	judged(t, errorIn(n26.SMF{}.ExistingSessionComplete(sm, nil)), "truncated, N2_SM_ERROR")
	onTunnel := func(qfi ngap.QosFlowIdentifier) ngap.QosFlowPerTNLInformation {
		return ngap.QosFlowPerTNLInformation{UPTransportLayerInformation: *ngTunnel(at(hostGNB, 1)), AssociatedQosFlowList: ngap.AssociatedQosFlowList{{QosFlowIdentifier: qfi}}}
	}
	setup := ngap.PDUSessionResourceSetupResponseTransfer{DLQosFlowPerTNLInformation: onTunnel(3)}
	judged(t, errorIn(n26.SMF{}.ExistingSessionComplete(sm, sure(setup.Encode()))), "rejected, N2_SM_ERROR")
	setup.AdditionalDLQosFlowPerTNLInformation = ngap.QosFlowPerTNLInformationList{{QosFlowPerTNLInformation: onTunnel(1)}}
	_, dropped, err := n26.SMF{}.ExistingSessionComplete(sm, sure(setup.Encode()))
	equal(t, "dropped, with flows on two tunnels", sure(dropped, err), 0)
}
