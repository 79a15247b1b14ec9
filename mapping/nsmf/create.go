package nsmf

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
)

// Create hands a PDN connection to its SMF, in a handover or for an idle UE: Create SM
// Context (TS 29.502 5.2.2.2.2, 5.2.2.2.3). The SMF calls [n26.SMF.CreateResponse].
type Create struct {
	n26.CreateRequest
	AMF AMF
	// Subscriber is the AMF context's. Only IMSI, Unauthenticated, MEI and MSISDN travel.
	Subscriber n26.Subscriber
	// HomeSMF is hSmfUri, the API URI of the SMF that anchors a home-routed session. The
	// request then goes to a V-SMF, with the slice that the AMF keeps for interworking.
	HomeSMF string
	SNSSAI  *ident.SNSSAI
}

// Request returns an SmContextCreateData.
func (c Create) Request() (Request, error) {
	w := newCreation(&c.Subscriber, c.AMF)
	putIfSet(w, "hSmfUri", c.HomeSMF)
	putIfSet(w, "sNssai", (*SNSSAI)(c.SNSSAI))
	if c.HomeSMF != "" && c.SNSSAI == nil {
		w.fail("sNssai", codec.ErrMissing, "a V-SMF needs the slice for interworking")
	}
	w.ie("ueEpsPdnConnection", &c.PDNConnection)
	if c.Handover {
		put(w, "hoState", hoPreparing)
		put(w, "targetId", Target(c.Target))
		put(w, "directForwardingFlag", c.Forwarding == n26.DirectForwarding)
		put(w, "indirectForwardingFlag", c.Forwarding == n26.IndirectForwarding)
	}
	if slices.Contains(c.Activate, 0) {
		w.fail("pduSessionsActivateList", codec.ErrInvalid, "it has the PDU session ID 0")
	}
	putList(w, "pduSessionsActivateList", numbers(c.Activate))
	if c.BearerStatus != nil {
		put(w, "epsBearerCtxStatus", fmt.Sprintf("%04x", swapStatus(uint16(*c.BearerStatus))))
	}
	putIfSet(w, "dlDataWaitingInd", c.DataWaiting)
	return w.request(CreateSMContext)
}

func newCreation(u *n26.Subscriber, a AMF) *writer {
	w := &writer{}
	w.subscriber(u)
	w.amf(a)
	put(w, "anType", "3GPP_ACCESS")
	return w
}

// swapStatus leads from an EBISet to an EPS bearer context status and back. That has EBIs
// 1 to 7 in its first octet, whose lowest bit is spare (TS 24.301 9.9.2.1).
func swapStatus(status uint16) uint16 { return bits.ReverseBytes16(status) }

// readCreation returns nil for a request that brings nothing from EPS.
func readCreation(root object) Step {
	requestType := root.get("requestType").string()
	switch {
	case root.get("ueEpsPdnConnection").present():
		return readCreate(root)
	case root.get("smContextRef").present():
		return nil // An SMF is being inserted or changed within 5GS.
	case requestType == existingSession || requestType == existingEmergencySession:
		return readCreateExisting(root)
	case !root.get("pduSessionId").present():
		// Only a move over N26 does without the ID (TS 29.502 table 6.1.6.2.2-1).
		root.need("ueEpsPdnConnection")
	}
	return nil
}

func readCreate(root object) Create {
	const mostSessions = 255
	needCreateMembers(root)
	c := Create{
		AMF:        readAMF(root),
		Subscriber: readSubscriber(root),
		HomeSMF:    root.get("hSmfUri").string(),
	}
	c.PDNConnection = root.get("ueEpsPdnConnection").connection()
	c.Activate = list(root.get("pduSessionsActivateList"), mostSessions, value.session)
	c.DataWaiting = root.get("dlDataWaitingInd").bool()
	if slice := root.get("sNssai"); slice.present() {
		c.SNSSAI = new(slice.snssai())
	}
	if status := root.get("epsBearerCtxStatus"); status.present() {
		const spare = 1
		c.BearerStatus = new(mapping.EBISet(swapStatus(uint16(status.hex(4, 4)))) &^ spare)
	}
	if state := root.get("hoState"); state.present() && state.oneOf(hoPreparing, hoNone) {
		c.Handover = true
		c.Target = root.need("targetId").target()
		c.Forwarding = readForwardingFlags(root)
	}
	return c
}

func readForwardingFlags(root object) n26.ForwardingMode {
	direct, indirect := root.get("directForwardingFlag").bool(), root.get("indirectForwardingFlag").bool()
	switch {
	case direct:
		return n26.DirectForwarding
	case indirect:
		return n26.IndirectForwarding
	}
	return n26.NoForwarding
}

// Respond returns an SmContextCreatedData. For an idle UE it has the Transfer only if the
// session is in Activate, or data is waiting.
func (c Create) Respond(created n26.CreateResponse) (Response, error) {
	var w writer
	w.session("pduSessionId", created.Session)
	put(&w, "sNssai", SNSSAI(created.SNSSAI))
	w.assigned("allocatedEbiList", c.allocated(&w, created))
	switch {
	case c.Handover:
		put(&w, "hoState", hoPreparing)
		w.transfer(n2SetupRequest, created.Transfer)
	case c.DataWaiting || slices.Contains(c.Activate, created.Session):
		put(&w, "upCnxState", upActivating)
		w.transfer(n2SetupRequest, created.Transfer)
	}
	return w.response(CreateSMContext)
}

// allocated lists the default bearer first, for an AMF that takes the first to be that one.
func (c Create) allocated(w *writer, created n26.CreateResponse) (all []mapping.AssignedEBI) {
	if created.Bearers == 0 {
		w.fail("allocatedEbiList", codec.ErrMissing, "the session has no bearer")
	}
	for ebi := range created.Bearers.All() {
		arp, ok := created.ARPs[ebi]
		if !ok {
			arp = arpIn(&c.PDNConnection, ebi)
		}
		position := len(all)
		if ebi == mapping.EBI(c.PDNConnection.LinkedEBI) {
			position = 0
		}
		all = slices.Insert(all, position, mapping.AssignedEBI{EBI: ebi, ARP: arp})
	}
	return all
}

// arpIn returns the zero ARP, which cannot be written, for a bearer that c lacks.
func arpIn(c *n26.PDNConnection, ebi mapping.EBI) mapping.ARP {
	for _, b := range c.BearerContexts {
		if qos, err := mapping.BearerQoSFromGTPv2(b.BearerQoS); err == nil && mapping.EBI(b.EBI) == ebi {
			return qos.ARP
		}
	}
	return mapping.ARP{}
}

func readAllocated(v value) (bearers mapping.EBISet, arps map[mapping.EBI]mapping.ARP) {
	arps = map[mapping.EBI]mapping.ARP{}
	for _, b := range v.assigned() {
		bearers |= mapping.EBIs(b.EBI)
		arps[b.EBI] = b.ARP
	}
	if bearers == 0 {
		v.fail(codec.ErrMissing, "the list is empty")
	}
	return bearers, arps
}

// Result reads the SMF's response. For an idle UE, a Transfer in it says that the session's
// user plane is to be set up. HomeRouted is set if c has a HomeSMF.
func (c Create) Result(response Response) (n26.CreateResponse, error) {
	return result(CreateSMContext, response, func(root object) n26.CreateResponse {
		created := n26.CreateResponse{
			Session:    root.need("pduSessionId").session(),
			SNSSAI:     root.need("sNssai").snssai(),
			HomeRouted: c.HomeSMF != "",
		}
		created.Bearers, created.ARPs = readAllocated(root.need("allocatedEbiList"))
		if c.Handover {
			root.get("hoState").expect(hoPreparing)
		}
		if c.Handover || root.get("upCnxState").string() == upActivating {
			created.Transfer = root.transfer(n2SetupRequest)
		} else {
			created.Transfer = root.optionalTransfer(n2SetupRequest)
		}
		return created
	})
}
