package n26_test

import (
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
)

// TS 29.274 8.6, TS 23.003 9.1.2.
func TestAPNGoesOutWithItsOperatorIdentifier(t *testing.T) {
	visited := ident.MustParsePLMN("999-45")
	const abroad = "smf1.node.epc.mnc007.mcc001.3gppnetwork.org"
	for name, c := range map[string]struct {
		set  func(*scene, *n26.SMFContext)
		want gtpv2.APN
	}{
		"at home":        {func(*scene, *n26.SMFContext) {}, "internet.mnc123.mcc999.gprs"},
		"local breakout": {func(s *scene, _ *n26.SMFContext) { s.amf.GUAMI.PLMN = visited }, "internet.mnc045.mcc999.gprs"},
		"the SMF's PLMN": {func(s *scene, _ *n26.SMFContext) { s.smf.PLMN = visited }, "internet.mnc045.mcc999.gprs"},
		"the PGW's name": {func(_ *scene, sm *n26.SMFContext) { sm.PGWName = abroad }, "internet.mnc007.mcc001.gprs"},
		"a full DNN":     {func(_ *scene, sm *n26.SMFContext) { sm.DNN += ".mnc001.mcc001.GPRS" }, "internet.mnc001.mcc001.GPRS"},
		"home-routed": {func(s *scene, sm *n26.SMFContext) {
			s.amf.GUAMI.PLMN, s.smf.PLMN = visited, visited
			s.atAMF.Restrictions.Equivalent = []ident.PLMN{homePLMN()}
			s.atAMF.Sessions[0].HomeRouted, sm.HomeRouted = true, true
		}, "internet.mnc123.mcc999.gprs"},
	} {
		s := sceneIn5GS(internet())
		c.set(s, s.atSMF[1])
		equal(t, name, s.requestToEPS().PDNConnections[0].APN, c.want)
	}

	s := sceneIn5GS(internet())
	request := s.requestToEPS()
	request.PDNConnections[0].APN = "internet"
	equal(t, "to the SGW", sure(s.mme.CreateSessionRequests(&s.atMME, request))[0].APN, "internet.mnc123.mcc999.gprs")
	equal(t, "to the AMF", sceneInEPS(internet()).requestTo5GS().PDNConnections[0].APN, "internet.mnc123.mcc999.gprs")
}

func TestEmergencyAPNIsKnownWithOrWithoutItsOperator(t *testing.T) {
	for _, names := range [][2]gtpv2.APN{{"SOS.mnc123.mcc999.gprs", "sos"}, {"sos", "sos.mnc123.mcc999.gprs"}} {
		s := sceneInEPS(ims())
		s.atMME.PDNConnections[0].APN = names[0]
		s.mme.EmergencyAPN, s.amf.EmergencyDNN = names[1], names[1]
		s.atMME.Restrictions.Barred = map[ident.PLMN]mapping.Access{homePLMN(): mapping.AccessNR}
		s.askedGNB()
		equal(t, "emergency", s.atAMF.Sessions[0].Emergency, true)
	}
}
