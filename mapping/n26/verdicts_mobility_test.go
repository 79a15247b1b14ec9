package n26_test

import (
	"errors"
	"net/netip"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// A RAN cause in a verdict is its group, and its place in the ASN.1 enumeration.

func TestVerdictsOnHandoverRequiredAtTheAMF(t *testing.T) {
	type required = *ngap.HandoverRequired
	var s *scene
	var connections []n26.PDNConnection
	forbid := func(barred mapping.Access) {
		s.atAMF.Restrictions.Barred = map[ident.PLMN]mapping.Access{homePLMN(): barred}
	}
	spoilt(t, func() (required, func(required) error) {
		s = sceneIn5GS()
		connections = s.retrieved()
		return s.requiredToEPS(), func(m required) error { return errorIn(s.amf.ForwardRelocationRequest(&s.atAMF, m, connections)) }
	}, map[string]func(required){
		"AMFUENGAPID: unexpected, RadioNetwork 14":                   func(m required) { m.AMFUENGAPID++ },
		"RANUENGAPID: unexpected, RadioNetwork 15":                   func(m required) { m.RANUENGAPID++ },
		"HandoverRequired: unexpected, RadioNetwork 25":              func(required) { s.requestToEPS() },
		"HandoverRequired: unexpected":                               func(required) { s.atAMF.Retrieval = n26.Cancelled },
		"TargetID: missing, Protocol 4":                              func(m required) { m.Unknown = &ngap.Unknown{Missing: []string{"Cause", "TargetID"}} },
		"HandoverType: invalid, Protocol 4":                          func(m required) { m.HandoverType = 0 },
		"TargetID: invalid, RadioNetwork 12":                         func(m required) { m.TargetID = sure(mapping.TargetToNGAP(targetGNB())) },
		"TargetID: cannot be mapped, RadioNetwork 12":                func(m required) { m.TargetID = ngap.TargetID{Unknown: &ngap.Unknown{IEs: []ngap.UnknownIE{{}}}} },
		"TargetID: restricted, RadioNetwork 8":                       func(required) { forbid(mapping.AccessEUTRA) },
		"SourceToTargetTransparentContainer: missing, Protocol 4":    func(m required) { m.SourceToTargetTransparentContainer = nil },
		"HandoverRequired: not transferable, RadioNetwork 7":         func(required) { connections = nil },
		"PDNConnections: invalid, RadioNetwork 7":                    func(required) { connections = connections[1:]; connections[0].LinkedEBI = 7 },
		"AMF.GUAMI: missing, RadioNetwork 7":                         func(required) { s.amf.GUAMI = ident.GUAMI{} },
		"AMFContext.N26: missing, RadioNetwork 7":                    func(required) { s.atAMF.N26.TEID = 0 },
		"AMFContext.Sessions.ID: missing, RadioNetwork 7":            func(required) { s.atAMF.Sessions[0].ID = 0 },
		"AMFContext.Security: missing, RadioNetwork 7":               func(required) { s.atAMF.Security.KAMF = security.Key{} },
		"AMFContext.Security: NAS COUNT exhausted, RadioNetwork 7":   func(required) { s.atAMF.Security.DownlinkCount = 1<<24 - 1 },
		"AMFContext.Security.EPSAlgorithms: missing, RadioNetwork 7": func(required) { s.atAMF.Security.EPSAlgorithms.Integrity = 0 },
		"Subscriber.NetworkCapability: missing, RadioNetwork 7":      func(required) { s.atAMF.NetworkCapability = nil },
		"Subscriber.NetworkCapability: invalid, RadioNetwork 7":      func(required) { s.atAMF.NetworkCapability = []byte{0xe0, 0x8f} },
		"Subscriber.AMBR: cannot be mapped, RadioNetwork 7":          func(required) { s.atAMF.AMBR.Uplink = 1 << 60 },
		"Subscriber.IMSI: missing, RadioNetwork 7":                   func(required) { s.atAMF.IMSI = ident.IMSI{} },
		"PDUSessionResourceListHORqd: invalid, RadioNetwork 26":      func(m required) { m.PDUSessionResourceListHORqd = ngap.PDUSessionResourceListHORqd{{PDUSessionID: 9}} },
		"Subscriber.Restrictions: invalid, RadioNetwork 7": func(required) {
			s.amf.Policy.TAC = func(ident.TAI5G) (uint16, bool) { return 1, true }
			s.atAMF.Restrictions.ForbiddenTAIs5G = make([]ident.TAI5G, 1)
		},
	})

	s = sceneIn5GS()
	m, connections := s.requiredToEPS(), s.retrieved()
	m.PDUSessionResourceListHORqd = append(m.PDUSessionResourceListHORqd, m.PDUSessionResourceListHORqd[0])
	s.atAMF.Bearers.Remove(7)
	s.atAMF.Sessions, s.atAMF.UsageType = append(s.atAMF.Sessions, n26.AMFSession{ID: 3}), nil
	request := sure(s.amf.ForwardRelocationRequest(&s.atAMF, m, connections))
	equal(t, "usage type", request.UEUsageType, &gtpv2.UEUsageType{Unavailable: true})
	equal(t, "warnings", s.warnedOf(), []string{"HandoverRequired.PDUSessionResourceListHORqd: repeated", "PDNConnections: invalid", "AMFContext.Bearers: not transferable"})

	command := sure(s.amf.HandoverCommand(&s.atAMF, acceptance(5, 9), []n26.ForwardingResponse{{Session: 2, Transfer: []byte{0}}}))
	equal(t, "sessions handed over and released", []int{len(command.PDUSessionResourceHandoverList), len(command.PDUSessionResourceToReleaseListHOCmd)}, []int{0, 1})
	equal(t, "warnings", s.warnedOf(), []string{"ForwardRelocationResponse.SetUpBearers.EBI: invalid", "ForwardingResponse: invalid"})
}

func TestVerdictsOnHandoverRequiredAtTheMME(t *testing.T) {
	type required = *s1ap.HandoverRequired
	var s *scene
	ngENB := mapping.Target{Kind: mapping.TargetNgENB, PLMN: homePLMN(), IDBits: mapping.MacroENBBits, AreaCode: 1}
	toNgENB := func(barred mapping.Access) func(required) {
		return func(m required) {
			m.TargetID, s.atMME.Restrictions.Barred = sure(mapping.TargetToS1AP(ngENB)), map[ident.PLMN]mapping.Access{homePLMN(): barred}
		}
	}
	spoilt(t, func() (required, func(required) error) {
		s = sceneInEPS()
		return s.requiredTo5GS(), func(m required) error { return errorIn(s.mme.ForwardRelocationRequest(&s.atMME, m)) }
	}, map[string]func(required){
		"MMEUES1APID: unexpected, RadioNetwork 13":      func(m required) { m.MMEUES1APID++ },
		"ENBUES1APID: unexpected, RadioNetwork 15":      func(m required) { m.ENBUES1APID++ },
		"HandoverRequired: unexpected, RadioNetwork 29": func(required) { s.requestTo5GS() },
		"TargetID: missing, Protocol 4":                 func(m required) { m.Unknown = &s1ap.Unknown{Missing: []string{"Cause", "TargetID"}} },
		"HandoverType: invalid, Protocol 4":             func(m required) { m.HandoverType = 0 },
		"TargetID: invalid, RadioNetwork 11":            func(m required) { m.TargetID = sure(mapping.TargetToS1AP(targetENB())) },
		"TargetID: restricted, RadioNetwork 7":          toNgENB(mapping.AccessEUTRA),
		"TargetID: restricted, RadioNetwork 7 #2":       toNgENB(mapping.Access5GC),
		"<nil>": toNgENB(mapping.AccessNR),
		"SourceToTargetTransparentContainer: missing, Protocol 4":         func(m required) { m.SourceToTargetTransparentContainer = nil },
		"HandoverRequired: not transferable, RadioNetwork 6":              func(required) { s.atMME.PDNConnections = nil },
		"MME.GUMMEI: missing, RadioNetwork 6":                             func(required) { s.mme.GUMMEI = ident.GUMMEI{} },
		"MMEContext.Security: missing, RadioNetwork 6":                    func(required) { s.atMME.Security.KASME = security.Key{} },
		"MMEContext.Security.NH: missing, RadioNetwork 6":                 func(required) { s.atMME.Security.NH = security.Key{} },
		"MMEContext.SGW: invalid, RadioNetwork 6":                         func(required) { s.atMME.SGW = ident.TunnelEndpoint{} },
		"PDNConnections.APN: missing, RadioNetwork 6":                     func(required) { onlyConnection(s).APN = "" },
		"PDNConnections.BearerContexts.EBI: repeated, RadioNetwork 6":     func(required) { s.atMME.PDNConnections[1].BearerContexts[1].EBI = 5 },
		"PDNConnections.BearerContexts.SGWFTEID: missing, RadioNetwork 6": func(required) { onlyConnection(s).BearerContexts[0].SGWFTEID = gtpv2.FTEID{} },
		"Subscriber.Restrictions: invalid, RadioNetwork 6": func(required) {
			s.mme.Policy.TAC5G = func(ident.TAI) (uint32, bool) { return 1, true }
			s.atMME.Restrictions.ForbiddenTAIs = make([]ident.TAI, 1)
		},
	})

	s = sceneInEPS()
	c := withFields(&s.atMME.PDNConnections[0], "LocalHomeNetworkID", "WLANOffloadabilityIndication", "RemoteUEContextsConnected", "HeaderCompressionConfiguration", "UPSecurityPolicy")
	c.Indication = nil
	m := s.requiredTo5GS()
	m.Cause = s1apCause(300)
	request := sure(s.mme.ForwardRelocationRequest(&s.atMME, m))
	equal(t, "a cause that does not fit", request.S1APCause, &gtpv2.FCause{})
	equal(t, "without what means nothing in 5GS", request.PDNConnections[0], sceneInEPS().requestTo5GS().PDNConnections[0])
}

func TestErrorIndicationsNameTheSendersIDs(t *testing.T) {
	s := sceneIn5GS()
	err := errorIn(s.amf.ForwardRelocationCompleteNotification(&s.atAMF, &ngap.HandoverNotify{AMFUENGAPID: 1, RANUENGAPID: 2}))
	equal[codec.Message](t, "NGAP", refusal(t, err, n26.ErrUnexpected).Reply, &ngap.ErrorIndication{
		AMFUENGAPID: new(ngap.AMFUENGAPID(1)), RANUENGAPID: new(ngap.RANUENGAPID(2)), Cause: &ngap.Cause{Protocol: new(ngap.CauseProtocol(3))},
	})
	err = errorIn(s.mme.ForwardRelocationCompleteNotification(&s.atMME, &s1ap.HandoverNotify{MMEUES1APID: 1, ENBUES1APID: 2}))
	equal[codec.Message](t, "S1AP", refusal(t, err, n26.ErrUnexpected).Reply, &s1ap.ErrorIndication{
		MMEUES1APID: new(s1ap.MMEUES1APID(1)), ENBUES1APID: new(s1ap.ENBUES1APID(2)), Cause: &s1ap.Cause{Protocol: new(s1ap.CauseProtocol(3))},
	})
	err = errorIn(s.mme.RelocationCancelRequest(&s.atMME, &s1ap.HandoverCancel{MMEUES1APID: 21}))
	equal[codec.Message](t, "a cancellation of nothing", refusal(t, err, n26.ErrUnexpected).Reply, &s1ap.HandoverCancelAcknowledge{MMEUES1APID: 21})
	equal(t, "and no cancellation", refusal(t, errorIn(s.mme.RelocationCancelRequest(&s.atMME, nil)), n26.ErrUnexpected).Reply, nil)

	notification := &gtpv2.ForwardRelocationCompleteNotification{Header: gtpv2.Header{SequenceNumber: 7}}
	err = errorIn(s.amf.ForwardRelocationCompleteAcknowledge(&s.atAMF, notification))
	equal[codec.Message](t, "GTPv2", refusal(t, err, n26.ErrUnexpected).Reply, &gtpv2.ForwardRelocationCompleteAcknowledge{Header: notification.Header, Cause: causeOf(64)})
}

func TestVerdictsOnAForwardRelocationRequest(t *testing.T) {
	type request = *gtpv2.ForwardRelocationRequest
	var s *scene
	connection := func(change func(*n26.PDNConnection)) func(request) {
		return func(m request) { change(&m.PDNConnections[0]) }
	}
	type pdn = *n26.PDNConnection
	v6 := &gtpv2.IPAddress{Addr: netip.MustParseAddr("2001:db8::1")}
	lacking := func(name string) *gtpv2.Unknown { return &gtpv2.Unknown{Missing: []string{name}} }
	spoilt(t, func() (request, func(request) error) {
		s = sceneIn5GS(internet())
		return s.requestToEPS(), func(m request) error { return errorIn(s.mme.CreateSessionRequests(&s.atMME, m)) }
	}, map[string]func(request){
		"Indication: not transferable, cause 68, to 0x100":                     func(m request) { m.Indication = &gtpv2.Indication{SRVCC5G: true} },
		"SenderFTEID: missing, cause 70, IE 87/0, to 0x0":                      func(m request) { m.SenderFTEID = gtpv2.FTEID{} },
		"MMContext: missing, cause 70, IE 107/0, to 0x100":                     func(m request) { m.MMContext = gtpv2.MMContext{} },
		"MMContext: invalid, cause 69, IE 107/0, to 0x100":                     func(m request) { m.MMContext.EPS.NextHop = nil },
		"MMContext: invalid, cause 69, IE 107/0, to 0x100 #2":                  func(m request) { m.MMContext.EPS.UE.NetworkCapability = nil },
		"TargetIdentification: missing, cause 103, IE 121/0, to 0x100":         func(m request) { m.TargetIdentification = nil },
		"TargetIdentification: invalid, cause 69, IE 121/0, to 0x100":          func(m request) { m.TargetIdentification = &gtpv2.TargetIdentification{} },
		"TargetIdentification: invalid, cause 81, RadioNetwork 11, to 0x100":   func(m request) { *m.TargetIdentification = sure(mapping.TargetToGTPv2(targetGNB())) },
		"TargetIdentification: restricted, cause 81, RadioNetwork 7, to 0x100": func(m request) { m.MMContext.EPS.UE.AccessRestriction.ENA = true },
		"S1APCause: missing, cause 103, IE 119/0, to 0x100":                    func(m request) { m.S1APCause = nil },
		"Container: missing, cause 103, IE 118/0, to 0x100":                    func(m request) { m.EUTRANTransparentContainer = nil },
		"Container: invalid, cause 69, IE 118/0, to 0x100":                     func(m request) { m.EUTRANTransparentContainer.Data = nil },
		"PDNConnections: missing, cause 103, IE 109/0, to 0x100":               func(m request) { m.PDNConnections = nil },
		"IMSI: missing, cause 103, IE 1/0, to 0x100":                           func(m request) { m.IMSI = nil },
		"IMSI: invalid, cause 69, IE 1/0, to 0x100":                            func(m request) { s.mme.EmergencyAPN, m.Indication = "sos", &gtpv2.Indication{UIMSI: true} },
		"MMEContext.S11: missing, cause 81, to 0x100":                          func(request) { s.atMME.S11.TEID = 0 },
		"PDNConnections: not transferable, cause 81, to 0x100":                 connection(func(c pdn) { c.PDNType = new(gtpv2.PDNTypeEthernet) }),
		"APN: missing, cause 70, IE 71/0, PCE, to 0x100":                       connection(func(c pdn) { c.APN = "" }),
		"APNAMBR: missing, cause 70, IE 72/0, PCE, to 0x100":                   connection(func(c pdn) { c.Unknown = lacking("APNAMBR") }),
		"LinkedEBI: missing, cause 70, IE 73/0, PCE, to 0x100":                 connection(func(c pdn) { c.Unknown = lacking("LinkedEBI") }),
		"LinkedEBI: invalid, cause 69, IE 73/0, PCE, to 0x100":                 connection(func(c pdn) { c.LinkedEBI = 9 }),
		"PGWFTEID: missing, cause 70, IE 87/0, PCE, to 0x100":                  connection(func(c pdn) { c.PGWFTEID = gtpv2.FTEID{} }),
		"IPv4Address: invalid, cause 69, IE 74/0, PCE, to 0x100":               connection(func(c pdn) { c.IPv4Address = v6 }),
		"IPv6Address: invalid, cause 69, IE 74/1, PCE, to 0x100":               connection(func(c pdn) { c.IPv6Address = c.IPv4Address }),
		"IPv4Address: missing, cause 103, IE 74/0, PCE, to 0x100":              connection(func(c pdn) { c.IPv4Address, c.IPv6Address = nil, nil }),
		"BearerContexts: missing, cause 103, IE 93/0, PCE, to 0x100":           connection(func(c pdn) { c.BearerContexts = nil }),
		"EBI: missing, cause 70, IE 73/0, PCE, BCE, to 0x100":                  connection(func(c pdn) { c.BearerContexts[0].Unknown = lacking("EBI") }),
		"BearerQoS: missing, cause 70, IE 80/0, PCE, BCE, to 0x100":            connection(func(c pdn) { c.BearerContexts[0].Unknown = lacking("BearerQoS") }),
		"BearerQoS: invalid, cause 69, IE 80/0, PCE, BCE, to 0x100":            connection(func(c pdn) { c.BearerContexts[0].BearerQoS.QCI = 1 }),
		"PGWFTEID: missing, cause 103, IE 87/1, PCE, BCE, to 0x100":            connection(func(c pdn) { c.BearerContexts[0].PGWFTEID = nil }),
	})

	s = sceneIn5GS()
	m := s.requestToEPS()
	m.S1APCause.Type = 9
	created := s.createdAtSGW(m)
	other := *m
	other.SequenceNumber++
	judged(t, errorIn(s.mme.HandoverRequest(&s.atMME, &other, created)), "SenderFTEID: unexpected")
	created[1].SenderFTEID.TEID++
	equal(t, "a cause of an unknown group", sure(s.mme.HandoverRequest(&s.atMME, m, created)).Cause, s1apCause(0))
	equal(t, "warnings", s.warnedOf(), []string{"CreateSessionResponse.SenderFTEID: invalid"})

	type cancel = *gtpv2.RelocationCancelRequest
	spoilt(t, func() (cancel, func(cancel) error) {
		ue := s.atMME
		return &gtpv2.RelocationCancelRequest{}, func(m cancel) error { return errorIn(s.mme.RelocationCancelResponse(&ue, m)) }
	}, map[string]func(cancel){
		"IMSI: unexpected, cause 103, to 0x0":   func(cancel) {},
		"TEID: unexpected, cause 64, to 0x0":    func(m cancel) { m.TEID = 1 },
		"<nil>":                                 func(m cancel) { m.TEID = 0x200 },
		"<nil> #2":                              func(m cancel) { m.IMSI, m.MEI = &s.atMME.IMSI, new(gtpv2.MEI("1")) },
		"IMSI: unexpected, cause 96, to 0x0":    func(m cancel) { m.IMSI = strangerIMSI() },
		"IMSI: unexpected, cause 96, to 0x0 #2": func(m cancel) { m.MEI = &s.atMME.MEI },
	})
}

func TestVerdictsOnWhatTheSMFsCreated(t *testing.T) {
	type response = *n26.CreateResponse
	spoilt(t, func() (response, func(response) error) {
		s := sceneInEPS(ims())
		request := s.requestTo5GS()
		return &s.createdAtSMFs(request)[0], func(r response) error {
			ue := s.atAMF
			err := errorIn(s.amf.HandoverRequest(&ue, request, []n26.CreateResponse{*r}))
			judged(t, errorIn(s.amf.RelocateRequest(&s.atAMF, request, []n26.CreateResponse{*r})), verdictOf(err))
			return err
		}
	}, map[string]func(response){
		"CreateResponse.Bearers: invalid, cause 81, to 0x200":    func(r response) { r.Bearers |= mapping.EBIs(9) },
		"CreateResponse.Bearers: invalid, cause 81, to 0x200 #2": func(r response) { r.ARPs[6] = mapping.ARP{Priority: 16} },
		"CreateResponse.Session: missing, cause 81, to 0x200":    func(r response) { r.Session = 0 },
		"CreateResponse.Transfer: missing, cause 81, to 0x200":   func(r response) { r.Transfer = nil },
		"CreateResponse.SNSSAI: invalid, cause 81, to 0x200":     func(r response) { r.SNSSAI.SD = 1 },
	})

	s := sceneInEPS()
	request := s.requestTo5GS()
	created := s.createdAtSMFs(request)
	ue := s.atAMF
	judged(t, errorIn(s.amf.HandoverRequest(&ue, request, nil)), "ForwardRelocationRequest: not transferable, cause 81, to 0x200")

	created[1].Bearers = mapping.EBIs(6)
	for _, sst := range []uint8{2, 2, 3, 4, 5, 6, 7, 8, 9} {
		s.atAMF.AllowedNSSAI = append(s.atAMF.AllowedNSSAI, ident.SNSSAI{SST: sst})
	}
	relocate := sure(s.amf.RelocateRequest(&s.atAMF, request, append(created, created[0])))
	equal(t, "relocated", []any{relocate.Target, relocate.Forwarding, len(relocate.AllowedNSSAI)}, []any{targetGNB(), n26.IndirectForwarding, 10})
	equal(t, "bearers", s.ebisAtAMF(), mapping.EBIs(5, 6))
	equal(t, "warnings", s.warnedOf(), []string{"CreateResponse.Session: repeated"})

	target := n26.AMFContext{AMFUENGAPID: 13, N26: at(hostAMF, 0x102)}
	allowed := sure(s.amf.RelocatedHandoverRequest(&target, relocate)).AllowedNSSAI
	equal(t, "slices", []any{len(allowed), allowed[1].SNSSAI.SST, allowed[7].SNSSAI.SST}, []any{8, ngap.SST{3}, ngap.SST{1}})
	equal(t, "warnings", s.warnedOf(), []string{"AMFContext.AllowedNSSAI: over the limit"})
	judged(t, errorIn(s.amf.RelocatedHandoverRequest(&target, relocate)), "unexpected")

	judged(t, s.amf.Relocated(&s.atAMF, true), "<nil>")
	equal(t, "at the initial AMF", []any{s.atAMF.Relocation.State, s.ebisAtAMF()}, []any{n26.Cancelled, mapping.EBISet(0)})
	judged(t, s.amf.Relocated(&s.atAMF, true), "<nil>")
}

func TestMMETakesTheAnswerToItsModification(t *testing.T) {
	s, request := sgwAskedToModify()
	before := s.atMME
	kept := []string{"APNRestriction", "ChangeReportingAction", "CSGInformationReportingAction", "HeNBInformationReporting"}
	response := withFields(&gtpv2.ModifyBearerResponse{Cause: causeOf(17)}, kept...)
	response.BearerContexts = []gtpv2.ModifyBearerResponseBearerContext{{EBI: 5, Cause: causeOf(64)}, {EBI: 6, Cause: causeOf(64)}, {EBI: 7, Cause: causeOf(16)}}
	judged(t, s.mme.BearersModified(&s.atMME, request, response), "<nil>")
	passedOn(t, response, &s.atMME.PDNConnections[1], kept...)
	equal(t, "a copy", before.PDNConnections[1].ChangeReportingAction, nil)
	equal(t, "bearers", []mapping.EBISet{ebisOf(s.atMME.PDNConnections), s.atMME.Relocation.Admitted}, []mapping.EBISet{mapping.EBIs(5, 6, 7), mapping.EBIs(5, 6, 7)})

	judged(t, s.mme.BearersModified(&s.atMME, &gtpv2.ModifyBearerRequest{}, response), "ModifyBearerResponse: unexpected")
	judged(t, s.mme.BearersModified(&s.atMME, request, nil), "ModifyBearerResponse: missing")
	judged(t, s.mme.BearersModified(&s.atMME, request, &gtpv2.ModifyBearerResponse{Cause: causeOf(73)}), "Cause: rejected")

	home := homePLMN().RANOctets()
	s.atMME.PDNConnections[0].ChangeReportingAction = new(gtpv2.ChangeReportingAction(1))
	for i, change := range []func(*s1ap.HandoverNotify){
		func(*s1ap.HandoverNotify) {},
		func(m *s1ap.HandoverNotify) { m.TAI.PLMNidentity[0] = 0xaa },
		func(m *s1ap.HandoverNotify) { m.EUTRANCGI.PLMNidentity[0] = 0xaa },
		func(m *s1ap.HandoverNotify) { m.Unknown = &s1ap.Unknown{Missing: []string{"TAI"}} },
	} {
		notify := &s1ap.HandoverNotify{MMEUES1APID: 21, ENBUES1APID: 41, TAI: s1ap.TAI{PLMNidentity: home}, EUTRANCGI: s1ap.EUTRANCGI{PLMNidentity: home}}
		change(notify)
		equal(t, "has a location", sure(s.mme.ModifyBearerRequests(&s.atMME, notify))[0].ULI != nil, i == 0)
	}
}

func TestMarksOfAnERAB(t *testing.T) {
	s := sceneIn5GS(session(1, "frames", ngap.PDUSessionTypeEthernet, 9), session(2, "octets", ngap.PDUSessionTypeUnstructured, 9))
	s.amf.Policy.EthernetPDN, s.mme.Policy.EthernetPDN, s.mme.Forwarding.NoIndirect = true, true, true
	erabs := s.askedENB().ERABToBeSetupListHOReq
	equal(t, "the one value of each enumeration", []int{int(*erabs[0].EthernetType), int(*erabs[1].BearerType), int(*erabs[0].DataForwardingNotPossible)}, []int{0, 0, 0})
}

func TestVerdictsOnUsageReports(t *testing.T) {
	s := sceneIn5GS()
	s.requestToEPS()
	sure(s.amf.HandoverCommand(&s.atAMF, acceptance(5), nil))
	report := &ngap.SecondaryRATDataUsageReport{AMFUENGAPID: 11, RANUENGAPID: 31, HandoverFlag: new(ngap.HandoverFlag(0))}
	for _, size := range append([]int{0, 256, 255}, slices.Repeat([]int{1}, 128)...) {
		item := ngap.PDUSessionResourceSecondaryRATUsageItem{PDUSessionID: 1, SecondaryRATDataUsageReportTransfer: make([]byte, size)}
		report.PDUSessionResourceSecondaryRATUsageList = append(report.PDUSessionResourceSecondaryRATUsageList, item)
	}
	others := sure(s.amf.UsageReported(&s.atAMF, report))
	equal(t, "kept and left", []int{len(s.atAMF.Usage), len(s.atAMF.Usage[0].Transfer), len(others)}, []int{128, 255, 3})
	report.RANUENGAPID++
	judged(t, errorIn(s.amf.UsageReported(&s.atAMF, report)), "RANUENGAPID: unexpected")

	s = sceneInEPS()
	s.requestTo5GS()
	sure(s.mme.HandoverCommand(&s.atMME, acceptance(5), nil))
	periods := s1ap.ERABUsageReportList{{StartTimestamp: [4]byte{0x80}, EndTimestamp: [4]byte{0x7f, 0xff, 0xff, 0xff}}}
	fromENB := &s1ap.SecondaryRATDataUsageReport{MMEUES1APID: 21, ENBUES1APID: 41, HandoverFlag: new(s1ap.HandoverFlag(0)), SecondaryRATDataUsageReportList: s1ap.SecondaryRATDataUsageReportList{
		{ERABID: 0, ERABUsageReportList: periods}, {ERABID: 9, ERABUsageReportList: periods}, {ERABID: 5, SecondaryRATType: 2, ERABUsageReportList: periods},
		{ERABID: 5, ERABUsageReportList: slices.Repeat(periods, 129)},
	}}
	left := sure(s.mme.UsageReported(&s.atMME, fromENB))
	equal(t, "kept, left, and the first and last years of a time stamp", []int{len(s.atMME.Usage), len(left), left[0].Start.Year(), left[0].End.Year()}, []int{128, 1, 1968, 2104})
	const list = "SecondaryRATDataUsageReport.SecondaryRATDataUsageReportList: cannot be mapped"
	equal(t, "warnings", s.warnedOf(), []string{list, "SecondaryRATDataUsageReport.BearerContexts: invalid", list})
	fromENB.ENBUES1APID++
	judged(t, errorIn(s.mme.UsageReported(&s.atMME, fromENB)), "ENBUES1APID: unexpected")

	s, _ = sgwAskedToModify()
	judged(t, s.mme.RelocationCompleted(&s.atMME, &gtpv2.ForwardRelocationCompleteAcknowledge{Header: gtpv2.Header{TEID: 1}}), "TEID: unexpected")
}

func TestVerdictsAtTheMMESRVCC(t *testing.T) {
	type request = *gtpv2.ForwardRelocationRequest
	var node n26.MMESRVCC
	var ue n26.SRVCCContext
	start := func() (request, func(request) error) {
		node, ue = n26.MMESRVCC{MSCs: []n26.MSC{{Address: at(9, 0).IPv4}}}, n26.SRVCCContext{N26: at(hostMME, 0x200), Sv: at(hostMME, 0x222)}
		s := sceneIn5GS()
		s.atAMF.STNSR, s.atAMF.CMSISDN = &gtpv2.STNSR{NANPI: 0x91, Digits: "15555550199"}, "15555550100"
		s.atAMF.SRVCCCapability = &gtpv2.AdditionalMMContextForSRVCC{Classmark2: []byte{0x57, 0x58, 0xa6}, SupportedCodecs: []byte{0x04, 0x02, 0x60, 0x04}}
		required := s.requiredToEPS()
		required.HandoverType, required.TargetID = ngap.HandoverTypeFiveGSToUTRAN, sure(mapping.TargetToNGAP(targetRNC()))
		return sure(s.amf.ForwardRelocationRequest(&s.atAMF, required, nil)), func(m request) error { return errorIn(node.PSToCSRequest(&ue, m)) }
	}
	spoilt(t, start, map[string]func(request){
		"SenderFTEID: missing, cause 70, IE 87/0, to 0x0":                       func(m request) { m.SenderFTEID = gtpv2.FTEID{} },
		"IMSI: missing, cause 103, IE 1/0, to 0x100":                            func(m request) { m.IMSI = nil },
		"STNSR: missing, cause 103, IE 51/0, to 0x100":                          func(m request) { m.STNSR = nil },
		"CMSISDN: missing, cause 103, IE 76/0, to 0x100":                        func(m request) { m.CMSISDN = nil },
		"MMContext: missing, cause 70, IE 107/0, to 0x100":                      func(m request) { m.MMContext = gtpv2.MMContext{} },
		"MMContext: cannot be mapped, cause 69, IE 107/0, to 0x100":             func(m request) { m.MMContext = gtpv2.MMContext{UMTSQuadruplets: &gtpv2.UMTSQuadrupletsContext{}} },
		"TargetIdentification: missing, cause 103, IE 121/0, to 0x100":          func(m request) { m.TargetIdentification = nil },
		"TargetIdentification: invalid, cause 81, RadioNetwork 11, to 0x100":    func(m request) { m.TargetIdentification.RNC = nil },
		"TargetIdentification: invalid, cause 81, RadioNetwork 11, to 0x100 #2": func(request) { node.MSCs[0].Areas = make([]gtpv2.LAI, 1) },
		"UTRANTransparentContainer: missing, cause 103, IE 118/1, to 0x100":     func(m request) { m.UTRANTransparentContainer = nil },
		"SRVCCContext.Sv: missing, cause 81, to 0x100":                          func(request) { ue.Sv.IPv4 = netip.IPv4Unspecified() },
		"SRVCCContext.Sv: missing, cause 81, to 0x100 #2":                       func(request) { node.MSCs[0].Address = netip.MustParseAddr("2001:db8::9") },
	})

	m, step := start()
	m.Indication.EMCI, m.Indication.UIMSI = true, true
	judged(t, step(m), "<nil>")
	cancel := &gtpv2.RelocationCancelRequest{IMSI: m.IMSI, MEI: &ue.MEI, Indication: &gtpv2.Indication{UIMSI: true}}
	judged(t, errorIn(node.RelocationCancelResponse(new(ue), cancel)), "<nil>")
	response := &gtpv2.SRVCCPSToCSResponse{Cause: causeOf(16), SenderTEID: new(gtpv2.TEIDC(9))}
	withFields(response, "TargetToSourceContainer").TargetToSourceContainer.Data = make([]byte, 1<<16)
	judged(t, errorIn(node.ForwardRelocationResponse(&ue, response)), "cause 81, to 0x100")
	response.TargetToSourceContainer.Data = []byte{1}
	sure(node.ForwardRelocationResponse(&ue, response))
	notification := &gtpv2.SRVCCPSToCSCompleteNotification{Header: gtpv2.Header{SequenceNumber: 7}, IMSI: strangerIMSI()}
	equal[codec.Message](t, "another UE's", refusal(t, errorIn(node.ForwardRelocationCompleteNotification(&ue, notification)), n26.ErrUnexpected).Reply,
		&gtpv2.SRVCCPSToCSCompleteAcknowledge{Header: notification.Header, Cause: causeOf(64)})
	notification.IMSI = nil
	equal(t, "to the AMF", sure(node.ForwardRelocationCompleteNotification(&ue, notification)), &gtpv2.ForwardRelocationCompleteNotification{Header: gtpv2.Header{TEID: 0x100}})
}

func TestVerdictsInIdleMode(t *testing.T) {
	eachWay(t, func(t *testing.T, first *idleUE) {
		var u *idleUE
		fresh := func() {
			if u = idleInEPS(t); first.toEPS {
				u = idleIn5GS(t)
			}
		}
		newNode, oldNode := "0x100", "0x200"
		if first.toEPS {
			newNode, oldNode = oldNode, newNode
		}

		type request = *gtpv2.ContextRequest
		spoilt(t, func() (request, func(request) error) {
			fresh()
			return u.ask(12), func(m request) error { return errorIn(u.contextResponse(m)) }
		}, map[string]func(request){
			"SenderFTEID: missing, cause 103, IE 87/0, to 0x0":                func(m request) { m.SenderFTEID = nil },
			"GUTI: missing, cause 103, IE 117/0, to " + newNode:               func(m request) { m.GUTI = nil },
			"GUTI: unexpected, cause 96, to " + newNode:                       func(m request) { m.IMSI = strangerIMSI() },
			"RequestMessage: missing, cause 103, IE 116/0, to " + newNode:     func(m request) { m.CompleteTAURequestMessage = nil },
			"RequestMessage: integrity check failed, cause 92, to " + newNode: func(m request) { m.CompleteTAURequestMessage.Message[1]++ },
		})

		type response = *gtpv2.ContextResponse
		spoilt(t, func() (response, func(response) error) {
			fresh()
			return u.answer(u.ask(12)), func(m response) error { return errorIn(u.contextAcknowledge(m)) }
		}, map[string]func(response){
			"TEID: unexpected": func(m response) { m.TEID++ },
			"Cause: missing":   func(m response) { m.Cause.Value = 0 },
			"Cause: rejected":  func(m response) { m.Cause.Value = 64 },
			"SenderFTEID: missing, cause 103, IE 87/0, to 0x0":       func(m response) { m.SenderFTEID = nil },
			"MMContext: missing, cause 103, IE 107/0, to " + oldNode: func(m response) { m.MMContext = nil },
			"IMSI: missing, cause 103, IE 1/0, to " + oldNode:        func(m response) { m.IMSI, m.PDNConnections = nil, nil },
			"unexpected, cause 16, to " + oldNode:                    func(m response) { u.take(m); u.createSessions() },
		})

		fresh()
		judged(t, errorIn(u.contextRequest(u.protect(12, 0x41))), "Request: invalid")
		judged(t, errorIn(u.contextRequest([]byte{1})), "Request: invalid")
	})
}

func TestVerdictsOnIdentification(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		u.atOld().Trace = &gtpv2.ExtendedTraceInformation{Reference: gtpv2.TraceReference{PLMN: homePLMN()}, CollectionEntity: at(9, 0).IPv4}
		ask := func() *gtpv2.IdentificationRequest {
			return sure(u.mme.IdentificationRequest(guti(), u.protect(12, 0x41)))
		}
		answer := func(m *gtpv2.IdentificationRequest) (*gtpv2.IdentificationResponse, error) {
			if u.toEPS {
				return u.amf.IdentificationResponse(new(u.AMF), m)
			}
			return u.mme.IdentificationResponse(new(u.MME), m)
		}
		take := func(m *gtpv2.IdentificationResponse) error {
			if u.toEPS {
				return u.mme.Identified(&u.MME, ask(), m)
			}
			return u.amf.Identified(&u.AMF, ask(), m)
		}
		judged(t, errorIn(u.mme.IdentificationRequest(ident.GUTI{}, u.protect(12, 0x41))), "GUTI: missing")
		judged(t, errorIn(u.amf.IdentificationRequest(ident.GUTI5G{}, u.protect(12, 0x41))), "GUTI: invalid")
		judged(t, errorIn(u.mme.IdentificationRequest(guti(), u.protect(12, 0x41, make([]byte, 1<<16)...))), "AttachRequest: "+string(codec.ErrLimit))

		type request = *gtpv2.IdentificationRequest
		spoilt(t, func() (request, func(request) error) {
			return ask(), func(m request) error { return errorIn(answer(m)) }
		}, map[string]func(request){
			"GUTI: invalid, cause 69, IE 117/0, to 0x0":                 func(m request) { withFields(m, "PTMSI") },
			"RequestMessage: missing, cause 103, IE 116/0, to 0x0":      func(m request) { m.CompleteAttachRequestMessage = nil },
			"RequestMessage: wrong message, cause 69, IE 116/0, to 0x0": func(m request) { m.CompleteAttachRequestMessage.Message = u.tau(12) },
		})

		response := sure(answer(ask()))
		u.atNew().Restrictions.Barred = map[ident.PLMN]mapping.Access{homePLMN(): mapping.AccessEPC | mapping.Access5GC}
		judged(t, take(response), "MMContext: restricted")
		u.atNew().Restrictions.Barred = nil
		judged(t, take(response), "<nil>")
		passedOn(t, u.atOld(), u.atNew(), "Trace", "UsageType", "IMSI")
		u.AMF.Relocation.Procedure, u.MME.Relocation.Procedure = n26.IdleIn, n26.IdleIn
		judged(t, take(response), "IdentificationResponse: unexpected")
		judged(t, errorIn(answer(&gtpv2.IdentificationRequest{})), "GUTI: unexpected, cause 103, IE 117/0, to 0x0")
	})
}

// The optional IEs are those of TS 24.301 table 8.2.29.1, each followed by a capability.
func TestEachFormOfIEInATAURequestIsSteppedOver(t *testing.T) {
	capability := []byte{0x58, 2, 0xf0, 0x70}
	for _, ie := range [][]byte{
		{0x80}, {0xf1}, {0x17, 9}, {0x5c, 9, 9}, {0x19, 9, 9, 9}, {0x55, 9, 9, 9, 9}, {0x52, 9, 9, 9, 9, 9}, {0x13, 9, 9, 9, 9, 9},
		{0x78, 0, 1, 9}, {0x7f, 0, 0}, {0x77, 1, 9}, {0x20, 0},
	} {
		for _, last := range [][]byte{nil, {0x78}, {0x78, 0}, {0x20}, {0x58, 2, 0, 0}} {
			u := idleIn5GS(t)
			sure(u.contextRequest(u.tau(12, slices.Concat(ie, capability, last)...)))
			equal(t, "capability", []byte(u.MME.NetworkCapability), capability[2:])
		}
	}
}

func TestVerdictsOnBufferedData(t *testing.T) {
	u := idleIn5GS(t)
	var warnings []error
	u.amf.Warn = func(err error) { warnings = append(warnings, err) }
	u.AMF.Sessions[0].DataWaiting = true
	ack := u.take(u.answer(u.ask(12)))
	u.ok(u.acknowledged(ack))
	judged(t, errorIn(u.amf.BufferedDataRequests(&u.AMF, nil)), "ContextAcknowledge: missing")
	ack.ForwardingFTEID = fteidAt(gtpv2.InterfaceSGWUPFDownlinkForwarding, hostSGW, 1)
	equal(t, "one tunnel for three bearers", sure(u.amf.BufferedDataRequests(&u.AMF, ack)), nil)
	equal(t, "the warning", len(warnings) == 1 && errors.Is(warnings[0], codec.ErrInvalid), true)
	ack.BearerContexts = []gtpv2.ContextAcknowledgeBearerContext{{EBI: 5, ForwardingFTEID: *ack.ForwardingFTEID}}
	equal(t, "named", sure(u.amf.BufferedDataRequests(&u.AMF, ack)), []n26.BufferedData{{Session: 1, Bearers: ack.BearerContexts}})
	u.AMF.Relocation.Forwarding = n26.NoForwarding
	equal(t, "nothing was offered", sure(u.amf.BufferedDataRequests(&u.AMF, ack)), nil)

	u = idleInEPS(t)
	u.take(u.answer(u.ask(12)))
	u.createSessions()
	equal(t, "no data was announced", sure(u.amf.BufferedDataAcknowledge(&u.AMF, []n26.BufferedData{{Session: 1, Bearers: ack.BearerContexts}})).BearerContexts, nil)
}
