package n26_test

import (
	"reflect"
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

// outlives fails if take leaves the context pointing into the message, which is a Decoder's.
func outlives[M gtpv2.Message](t *testing.T, context any, m M, take func(M)) {
	t.Helper()
	var d gtpv2.Decoder
	received := sure(d.Decode(sure(m.MarshalBinary()))).(M)
	take(received)
	inMessage := map[uintptr]bool{}
	eachPointer(reflect.ValueOf(received), func(v reflect.Value) { inMessage[v.Pointer()] = true })
	eachPointer(reflect.ValueOf(context), func(v reflect.Value) {
		if inMessage[v.Pointer()] {
			t.Errorf("the context shares a %v with the %s", v.Type(), m.MessageName())
		}
	})
}

// eachPointer visits the pointers, slices and strings that exported fields lead to.
func eachPointer(v reflect.Value, visit func(reflect.Value)) {
	if !v.CanInterface() || v.IsZero() {
		return
	}
	switch v.Kind() {
	case reflect.String:
		visit(v)
	case reflect.Interface:
		eachPointer(v.Elem(), visit)
	case reflect.Pointer:
		visit(v)
		eachPointer(v.Elem(), visit)
	case reflect.Slice:
		if v.Len() > 0 {
			visit(v)
		}
		for i := range v.Len() {
			eachPointer(v.Index(i), visit)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			eachPointer(v.Field(i), visit)
		}
	default:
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
