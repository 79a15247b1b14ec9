package n26_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	device "github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/security"
)

// An idleUE is the scenario's subscriber between an AMF and an MME. Its methods are the
// steps of either direction, so that one test serves both.
type idleUE struct {
	t     *testing.T
	toEPS bool
	amf   n26.AMF
	mme   n26.MME
	AMF   n26.AMFContext
	MME   n26.MMEContext
	SMF   []n26.SMFContext

	// What the new node's ContextAcknowledge has asked of the SGW or the SMFs.
	toSGW  []*gtpv2.CreateSessionRequest
	toSMFs []n26.CreateRequest
}

func eachWay(t *testing.T, test func(t *testing.T, u *idleUE)) {
	t.Run("to EPS", func(t *testing.T) { test(t, idleIn5GS(t)) })
	t.Run("to 5GS", func(t *testing.T) { test(t, idleInEPS(t)) })
}

// idleIn5GS has bearer 5 for "internet", and 6 and 7 for "ims". Its next uplink count is 12.
func idleIn5GS(t *testing.T) *idleUE {
	u := &idleUE{
		t:     t,
		toEPS: true,
		amf:   n26.AMF{GUAMI: guti5G().GUAMI(), MAC: device.MAC, EmergencyDNN: "sos"},
		mme:   n26.MME{GUMMEI: guti().GUMMEI(), MAC: device.MAC, EmergencyAPN: "sos"},
		AMF:   n26.AMFContext{Subscriber: subscriber(), GUTI: guti5G(), N26: at(hostAMF, 0x100), Security: security5GS()},
		MME:   n26.MMEContext{N26: at(hostMME, 0x200), S11: at(hostMME, 0x211)},
		SMF:   []n26.SMFContext{internet(), ims()},
	}
	u.AMF.Security.UplinkCount = 11
	for i := range u.SMF {
		sm := &u.SMF[i]
		_, _, err := mapping.Policy{}.AssignEBIs(&u.AMF.Bearers, sm.Session)
		u.ok(err)
		sm.BearerUplinks = map[mapping.EBI]ident.TunnelEndpoint{}
		for b := range u.AMF.Bearers.Session(sm.ID) {
			sm.BearerUplinks[b.EBI] = at(hostUPF, 0x550+uint32(b.EBI))
			u.ok(sm.Bearers.Add(b))
		}
		u.AMF.Sessions = append(u.AMF.Sessions, n26.AMFSession{ID: sm.ID, SNSSAI: sm.SNSSAI})
	}
	return u
}

// idleInEPS has the same bearers at the MME, with native keys.
func idleInEPS(t *testing.T) *idleUE {
	u := idleIn5GS(t)
	u.toEPS = false
	u.AMF = n26.AMFContext{N26: u.AMF.N26}
	u.MME.Subscriber = subscriber()
	u.MME.GUTI = guti()
	u.MME.SGW = at(hostSGW, 0x401)
	u.MME.Security = securityEPS()
	u.MME.Security.UplinkCount = 11
	for i := range u.SMF {
		c := sure(n26.SMF{}.PDNConnection(&u.SMF[i], n26.RetrieveRequest{Session: u.SMF[i].ID}))
		for j := range c.BearerContexts {
			b := &c.BearerContexts[j]
			b.SGWFTEID = gtpv2.NewFTEID(gtpv2.InterfaceS1USGW, at(hostSGW, 0x410+uint32(b.EBI)))
		}
		u.MME.PDNConnections = append(u.MME.PDNConnections, c)
	}
	return u
}

func (u *idleUE) ok(err error) {
	u.t.Helper()
	if err != nil {
		u.t.Fatal(err)
	}
}

// refused returns an error of that kind, whose Reply encodes if it has one.
func (u *idleUE) refused(err error, kind codec.Kind) n26.Error {
	u.t.Helper()
	e, ok := errors.AsType[*n26.Error](err)
	if !ok || !errors.Is(err, kind) {
		u.t.Fatalf("got error %v, want one of kind %q", err, kind)
	}
	if e.Reply != nil {
		_, err = e.Reply.MarshalBinary()
		u.ok(err)
	}
	return *e
}

// overGTP returns m as its receiver decodes it.
func overGTP[M gtpv2.Message](m M) M {
	return sure(gtpv2.Unmarshal(sure(m.MarshalBinary()))).(M)
}

func (u *idleUE) atOld() *n26.Subscriber {
	if u.toEPS {
		return &u.AMF.Subscriber
	}
	return &u.MME.Subscriber
}

func (u *idleUE) atNew() *n26.Subscriber {
	if u.toEPS {
		return &u.MME.Subscriber
	}
	return &u.AMF.Subscriber
}

// stored returns the old node's context, keys and all.
func (u *idleUE) stored() string {
	if u.toEPS {
		return string(sure(u.AMF.MarshalBinary()))
	}
	return string(sure(u.MME.MarshalBinary()))
}

// protect signs an EMM message with the old node's keys (TS 24.301 9.1, TS 33.501 8.5.2).
func (u *idleUE) protect(count, messageType uint8, rest ...byte) []byte {
	keys, ksi, bearer := sure(securityEPS().NASKeys()), securityEPS().KSI.Value, uint8(0)
	if u.toEPS {
		keys, ksi, bearer = sure(security5GS().NASKeys()), security5GS().KSI.Value, 1
	}
	oldGUTI := []byte{0x0b, 0xf6, 0x99, 0x39, 0x21, 0xca, 0xfe, 0x55, 0xc0, 0xff, 0xee, 0x01}
	signed := slices.Concat([]byte{count, 0x07, messageType, ksi << 4}, oldGUTI, rest)
	mac := sure(device.MAC(uint8(security.AES), keys.Integrity.Octets(), uint32(count), bearer, 0, signed))
	return slices.Concat([]byte{0x17}, mac, signed)
}

func (u *idleUE) tau(count uint8, optionalIEs ...byte) []byte {
	return u.protect(count, 0x48, optionalIEs...)
}

func (u *idleUE) contextRequest(tau []byte) (*gtpv2.ContextRequest, error) {
	if u.toEPS {
		return u.mme.ContextRequest(&u.MME, guti(), tau)
	}
	return u.amf.ContextRequest(&u.AMF, guti5G(), tau)
}

// ask has the new node ask for a UE whose TAU Request has that count. The request's
// sequence number is 0x100 more.
func (u *idleUE) ask(count uint8, optionalIEs ...byte) *gtpv2.ContextRequest {
	u.t.Helper()
	request, err := u.contextRequest(u.tau(count, optionalIEs...))
	u.ok(err)
	request.SequenceNumber = 0x100 + uint32(count)
	return overGTP(request)
}

func (u *idleUE) contextResponse(request *gtpv2.ContextRequest) (*gtpv2.ContextResponse, error) {
	if !u.toEPS {
		return u.mme.ContextResponse(&u.MME, request)
	}
	retrieve, err := u.amf.IdleRetrieveRequests(&u.AMF, request)
	if err != nil {
		return nil, err
	}
	var connections []n26.PDNConnection
	for _, r := range retrieve {
		connections = append(connections, sure(n26.SMF{}.PDNConnection(&u.SMF[r.Session-1], r)))
	}
	return u.amf.ContextResponse(&u.AMF, request, connections)
}

func (u *idleUE) answer(request *gtpv2.ContextRequest) *gtpv2.ContextResponse {
	u.t.Helper()
	response, err := u.contextResponse(request)
	u.ok(err)
	return overGTP(response)
}

func (u *idleUE) contextAcknowledge(response *gtpv2.ContextResponse) (ack *gtpv2.ContextAcknowledge, err error) {
	if u.toEPS {
		ack, u.toSGW, err = u.mme.ContextAcknowledge(&u.MME, response)
	} else {
		ack, u.toSMFs, err = u.amf.ContextAcknowledge(&u.AMF, response)
	}
	return ack, err
}

func (u *idleUE) take(response *gtpv2.ContextResponse) *gtpv2.ContextAcknowledge {
	u.t.Helper()
	ack, err := u.contextAcknowledge(response)
	u.ok(err)
	return overGTP(ack)
}

func (u *idleUE) acknowledged(ack *gtpv2.ContextAcknowledge) error {
	if u.toEPS {
		return u.amf.ContextAcknowledged(&u.AMF, ack)
	}
	return u.mme.ContextAcknowledged(&u.MME, ack)
}

// createSessions has the SGW accept all that it was asked, or each SMF answer.
func (u *idleUE) createSessions() {
	u.t.Helper()
	if !u.toEPS {
		var created []n26.CreateResponse
		for _, r := range u.toSMFs {
			sm := &u.SMF[r.PDNConnection.PGWFTEID.TEID-0x301]
			if response, err := (n26.SMF{}).CreateResponse(sm, r); err == nil {
				created = append(created, response)
			}
		}
		u.ok(u.amf.SessionsCreated(&u.AMF, u.toSMFs, created))
		return
	}
	accepted := gtpv2.Cause{Value: gtpv2.CauseRequestAccepted}
	var created []*gtpv2.CreateSessionResponse
	for _, r := range u.toSGW {
		response := &gtpv2.CreateSessionResponse{Cause: accepted, SenderFTEID: new(gtpv2.NewFTEID(gtpv2.InterfaceS11S4SGWControl, at(hostSGW, 0x401)))}
		for _, b := range overGTP(r).BearerContexts {
			uplink := gtpv2.NewFTEID(gtpv2.InterfaceS1USGW, at(hostSGW, 0x410+uint32(b.EBI)))
			response.BearerContexts = append(response.BearerContexts, gtpv2.CreateSessionResponseBearerContext{EBI: b.EBI, Cause: accepted, S1USGWFTEID: &uplink})
		}
		created = append(created, response)
	}
	u.ok(u.mme.SessionsCreated(&u.MME, created))
}

func (u *idleUE) releaseOld() {
	if u.toEPS {
		u.amf.Release(&u.AMF)
	} else {
		u.mme.Release(&u.MME)
	}
}

func (u *idleUE) releaseNew() {
	if u.toEPS {
		u.mme.Release(&u.MME)
	} else {
		u.amf.Release(&u.AMF)
	}
}

// move runs the procedure to its end, from the new node's request.
func (u *idleUE) move(request *gtpv2.ContextRequest) {
	u.t.Helper()
	u.ok(u.acknowledged(u.take(u.answer(request))))
	u.createSessions()
	u.releaseNew()
	u.releaseOld()
}

// newKey is the new node's KASME or KAMF.
func (u *idleUE) newKey() string {
	if u.toEPS {
		return keyHex(u.MME.Security.KASME)
	}
	return keyHex(u.AMF.Security.KAMF)
}

// mappedKey is the scenario's KASME' or KAMF', for an uplink count of 12.
func (u *idleUE) mappedKey() string {
	if u.toEPS {
		return "7d24856064a7e3770d4677a5d10eda288123ee6b3fd4ddf2ba6a589c10aab3f4"
	}
	return "128eb3daf750c860752df5aaa3d586a7723c2885beaa9100c7e6461351efe195"
}

// newBearers are those that the new node holds.
func (u *idleUE) newBearers() (set mapping.EBISet) {
	if !u.toEPS {
		for b := range u.AMF.Bearers.All() {
			set |= mapping.EBIs(b.EBI)
		}
		return set
	}
	for _, c := range u.MME.PDNConnections {
		for _, b := range c.BearerContexts {
			set |= mapping.EBIs(mapping.EBI(b.EBI))
		}
	}
	return set
}
