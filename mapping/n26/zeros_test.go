package n26_test

import (
	"errors"
	"net/netip"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/mapping/security"
)

func TestForgottenZeroIsAnErrorThatNamesIt(t *testing.T) {
	toEPS := func(s *scene) error {
		requests, err := s.amf.RetrieveRequests(&s.atAMF, s.requiredToEPS())
		if err != nil {
			return err
		}
		c, err := s.smf.PDNConnection(s.atSMF[1], requests[0])
		if err != nil {
			return err
		}
		_, err = s.amf.ForwardRelocationRequest(&s.atAMF, s.requiredToEPS(), []n26.PDNConnection{c})
		return err
	}
	to5GS := func(s *scene) error {
		request, err := s.mme.ForwardRelocationRequest(&s.atMME, s.requiredTo5GS())
		if err != nil {
			return err
		}
		_, err = s.smf.CreateResponse(s.atSMF[1], sure(s.amf.CreateRequests(&s.atAMF, request))[0])
		return err
	}
	for path, forget := range map[string]func(*scene){
		"AMFContext.Security.EPSAlgorithms": func(s *scene) { s.atAMF.Security.EPSAlgorithms = security.Algorithms{} },
		"AMFContext.Bearers": func(s *scene) {
			s.atAMF.Bearers.RemoveSession(2)
			sure(0, s.atAMF.Bearers.Add(mapping.Bearer{EBI: 6, Session: 2}))
		},
		"AMFContext.Sessions.ID":       func(s *scene) { s.atAMF.Sessions[1].ID = 0 },
		"AMFContext.N26":               func(s *scene) { s.atAMF.N26.TEID = 0 },
		"Subscriber.NetworkCapability": func(s *scene) { s.atAMF.NetworkCapability = []byte{0, 0} },
		"SMFContext.PGW":               func(s *scene) { s.atSMF[1].PGW.TEID = 0 },
		"SMFContext.BearerUplinks":     func(s *scene) { s.atSMF[1].BearerUplinks[5] = at(hostUPF, 0) },
		"SMFContext.AMBR":              func(s *scene) { s.atSMF[1].AMBR = mapping.BitRates{} },
	} {
		s := sceneIn5GS()
		forget(s)
		if e, ok := errors.AsType[*n26.Error](toEPS(s)); !ok || e.Fault.Path != path {
			t.Errorf("to EPS: got %v, want a fault in %s", e, path)
		}
	}
	for path, forget := range map[string]func(*scene){
		"MMEContext.Security.Algorithms": func(s *scene) { s.atMME.Security.Algorithms = security.Algorithms{} },
		"MMEContext.SGW":                 func(s *scene) { s.atMME.SGW.TEID = 0 },
		"SMFContext.Uplink":              func(s *scene) { s.atSMF[1].Uplink.TEID = 0 },
		"SMFContext.AMBR":                func(s *scene) { s.atSMF[1].AMBR = mapping.BitRates{} },
		"SMFContext.DefaultQFI":          func(s *scene) { s.atSMF[1].DefaultQFI = 0 },
	} {
		s := sceneInEPS()
		forget(s)
		if e, ok := errors.AsType[*n26.Error](to5GS(s)); !ok || e.Fault.Path != path {
			t.Errorf("to 5GS: got %v, want a fault in %s", e, path)
		}
	}
}

func TestCreateRequestWithATargetIsNoIdleMove(t *testing.T) {
	s := sceneInEPS()
	request := sure(s.amf.CreateRequests(&s.atAMF, s.requestTo5GS()))[0]
	request.Handover = false
	_, err := s.smf.CreateResponse(s.atSMF[1], request)
	equal(t, "cause", refusal(t, err, codec.ErrMissing).NsmfCause, "MANDATORY_IE_INCORRECT")
}

func TestZeroThatCostsSomethingIsToldToWarn(t *testing.T) {
	paths := func(s *scene) (got []string) {
		for _, w := range s.warnings {
			e, _ := errors.AsType[*codec.Error](w)
			got = append(got, e.Path)
		}
		return got
	}
	s := sceneIn5GS()
	s.atAMF.Bearers.RemoveSession(2)
	s.atSMF[1].PGWName = ""
	s.atSMF[1].SEID = 0
	s.requestToEPS()
	request := n26.ForwardingRequest{Session: 1, Forwarding: n26.IndirectForwarding, Bearers: acceptance(5).SetUpBearers}
	equal(t, "rules for no PFCP session", sure(s.smf.ForwardingRulesToEPS(s.atSMF[1], request)), nil)
	equal(t, "warnings", paths(s), []string{"SMFContext.PGWName", "AMFContext.Bearers", "SMFContext.SEID"})
}

func TestPeersGBRBearerWithoutRatesIsLeftBehind(t *testing.T) {
	s := sceneIn5GS()
	request := s.requestToEPS()
	qos := &request.PDNConnections[1].BearerContexts[1].BearerQoS
	*qos = gtpv2.BearerQoS{ARP: qos.ARP, QCI: qos.QCI}
	equal(t, "E-RABs", len(sure(s.mme.HandoverRequest(&s.atMME, request, s.createdAtSGW(request))).ERABToBeSetupListHOReq), 2)
}

func TestLongTFTDoesNotCostTheSession(t *testing.T) {
	sm := ims()
	sm.Rules[1].Filters = nil
	for id := range uint8(8) {
		address := netip.PrefixFrom(inIPv6(id, 0).IPv6, 128)
		filter := nas.PacketFilter{ID: id, Direction: nas.Bidirectional, RemoteAddress: address, LocalAddress: address, RemotePorts: nas.Port(5000)}
		sm.Rules[1].Filters = append(sm.Rules[1].Filters, filter)
	}
	tft := sceneIn5GS(sm).retrieved()[0].BearerContexts[1].TFT
	equal(t, "a create that fits", len(tft) <= 255 && tft[0]>>5 == 1, true)
}
