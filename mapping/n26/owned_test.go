package n26_test

import (
	"encoding/json"
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

// outlives fails if the context changes when the Decoder of the message that take was given
// goes on to another.
func outlives[M gtpv2.Message](t *testing.T, context any, m M, take func(M)) {
	t.Helper()
	var d gtpv2.Decoder
	octets := sure(m.MarshalBinary())
	sure(d.Decode(octets)) // so that the Decoder has all the memory that it needs
	take(sure(d.Decode(octets)).(M))
	before := string(sure(json.Marshal(context)))
	sure(d.Decode(sure(new(gtpv2.EchoRequest).MarshalBinary())))
	after, err := json.Marshal(context)
	if err != nil || string(after) != before {
		t.Errorf("the context shares memory with the %s: error %v\nbefore %s\nafter  %s", m.MessageName(), err, before, after)
	}
}

func TestHandoverKeepsNothingOfADecodersMessage(t *testing.T) {
	s := sceneIn5GS()
	s.atAMF.Subscriber = wholeUEIn5GS().AMF.Subscriber
	s.atAMF.TimeZone = &gtpv2.UETimeZone{OffsetMinutes: 60}
	var requests []*gtpv2.CreateSessionRequest
	request := s.requestToEPS()
	outlives(t, &s.atMME, request, func(m *gtpv2.ForwardRelocationRequest) {
		requests = sure(s.mme.CreateSessionRequests(&s.atMME, m))
	})
	outlives(t, &s.atSGW, requests[0], func(m *gtpv2.CreateSessionRequest) {
		response, _, err := s.sgw.CreateSessionResponse(&s.atSGW, m)
		sure(response, err)
	})
	modify := modifyBearers(s, 5)
	modify.MEI, modify.UETimeZone = requests[0].MEI, requests[0].UETimeZone
	accepted := &gtpv2.ModifyBearerResponse{Cause: causeOf(gtpv2.CauseRequestAccepted), APNRestriction: new(gtpv2.APNRestriction(3))}
	outlives(t, &s.atSGW, modify, func(m *gtpv2.ModifyBearerRequest) { sure(s.sgw.ModifyBearerResponse(&s.atSGW, m, accepted)) })
	outlives(t, &s.atMME, accepted, func(m *gtpv2.ModifyBearerResponse) { sure(0, s.mme.BearersModified(&s.atMME, modify, m)) })

	s = sceneInEPS()
	outlives(t, &s.atAMF, s.requestTo5GS(), func(m *gtpv2.ForwardRelocationRequest) { sure(s.amf.CreateRequests(&s.atAMF, m)) })
}

func TestUsageKeepsNothingOfADecodersMessage(t *testing.T) {
	s := sceneIn5GS()
	s.arrivedInEPS(5)
	sure(s.amf.HandoverCommand(&s.atAMF, acceptance(5), nil))
	transfer := []byte{1}
	sure(s.amf.UsageReported(&s.atAMF, &ngap.SecondaryRATDataUsageReport{
		AMFUENGAPID: 11, RANUENGAPID: 31, HandoverFlag: new(ngap.HandoverFlagHandoverPreparation),
		PDUSessionResourceSecondaryRATUsageList: ngap.PDUSessionResourceSecondaryRATUsageList{{PDUSessionID: 1, SecondaryRATDataUsageReportTransfer: transfer}},
	}))
	transfer[0] = 2
	equal(t, "the AMF's transfer", s.atAMF.Usage[0].Transfer, []byte{1})
	ack := sure(s.amf.ForwardRelocationCompleteAcknowledge(&s.atAMF, &gtpv2.ForwardRelocationCompleteNotification{}))
	outlives(t, &s.atMME, ack, func(m *gtpv2.ForwardRelocationCompleteAcknowledge) { sure(0, s.mme.RelocationCompleted(&s.atMME, m)) })
}

func TestSRVCCKeepsNothingOfADecodersMessage(t *testing.T) {
	c := newVoiceCall(t)
	outlives(t, &c.ue, c.request(), func(m *gtpv2.ForwardRelocationRequest) { sure(c.node.PSToCSRequest(&c.ue, m)) })
}

func TestIdleMoveKeepsNothingOfADecodersMessage(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		response := sure(u.contextResponse(u.ask(12)))
		outlives(t, []any{&u.AMF, &u.MME}, response, func(m *gtpv2.ContextResponse) { sure(u.contextAcknowledge(m)) })
	})
}

func TestIdentificationKeepsNothingOfADecodersMessage(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		response := sure(u.identificationResponse(u.askWho()))
		outlives(t, []*n26.Subscriber{u.atNew()}, response, func(m *gtpv2.IdentificationResponse) { u.ok(u.identified(m)) })
	})
}
