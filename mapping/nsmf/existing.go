package nsmf

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
)

// CreateExisting moves a PDN connection to 5GS without N26: Create SM Context for a PDU
// Session Establishment Request of type "existing PDU session" (TS 23.502 4.11.2.3).
// The SMF calls [n26.SMF.ExistingSessionAccept]. A move from non-3GPP access has the same body.
type CreateExisting struct {
	Session mapping.SessionID
	DNN     gtpv2.APN
	SNSSAI  ident.SNSSAI
	// Emergency is for the request type "existing emergency PDU session".
	Emergency bool
	// N1 is the UE's PDU Session Establishment Request.
	N1  []byte
	AMF AMF
	// Subscriber is as in [Create].
	Subscriber n26.Subscriber
}

const (
	existingSession          = "EXISTING_PDU_SESSION"
	existingEmergencySession = "EXISTING_EMERGENCY_PDU_SESSION"
)

// Request returns an SmContextCreateData.
func (c CreateExisting) Request() (Request, error) {
	w := newCreation(&c.Subscriber, c.AMF)
	w.session("pduSessionId", c.Session)
	if c.DNN == "" {
		w.fail("dnn", codec.ErrMissing, "")
	}
	put(w, "dnn", string(c.DNN))
	put(w, "sNssai", SNSSAI(c.SNSSAI))
	if c.Emergency {
		put(w, "requestType", existingEmergencySession)
	} else {
		put(w, "requestType", existingSession)
	}
	w.part("n1SmMsg", mediaNAS, c.N1)
	return w.request(CreateSMContext)
}

func readCreateExisting(root object) CreateExisting {
	needCreateMembers(root)
	return CreateExisting{
		Session:    root.need("pduSessionId").session(),
		DNN:        gtpv2.APN(root.need("dnn").string()),
		SNSSAI:     root.need("sNssai").snssai(),
		Emergency:  root.get("requestType").string() == existingEmergencySession,
		N1:         root.need("n1SmMsg").part(),
		AMF:        readAMF(root),
		Subscriber: readSubscriber(root),
	}
}

// Respond returns an SmContextCreatedData. As in any establishment, the SMF then sends the
// accept and the N2 transfer by N1N2 Message Transfer, and the RAN's answer is an [Activate].
func (c CreateExisting) Respond() (Response, error) {
	var w writer
	w.session("pduSessionId", c.Session)
	return w.response(CreateSMContext)
}

// Result reads the SMF's response.
func (c CreateExisting) Result(response Response) error {
	return acknowledged(CreateSMContext, response, "")
}
