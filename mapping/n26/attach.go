package n26

import (
	"cmp"
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
)

// HandoverAttach is a UE's request to move one PDU session to EPS without N26: a PDN
// Connectivity Request of type "handover", and what the subscription says of its APN.
// Every field but Extended is needed.
type HandoverAttach struct {
	APN  gtpv2.APN
	Type gtpv2.PDNType
	// Options are the UE's, which must have the PDU session ID. They go on in the
	// extended PCO IE if Extended is set, as the UE sent them.
	Options  nas.UplinkPCO
	Extended bool

	// PGW is the S5/S8 control address of the SMF that the HSS names for the APN.
	PGW netip.Addr
	// EBI is the one that the MME assigns to the default bearer.
	EBI  mapping.EBI
	QoS  mapping.BearerQoS
	AMBR mapping.BitRates

	TAI  ident.TAI
	ECGI gtpv2.ECGI
}

// HandoverAttachRequest returns the request by which an MME without N26 has the SMF
// move a PDU session to EPS, keeping its addresses (TS 23.502 4.11.2.2 steps 10 and 13).
// Of the context it needs the identity and S11, and it changes nothing: the rest is an
// ordinary attach.
func (m MME) HandoverAttachRequest(ue *MMEContext, attach HandoverAttach) (*gtpv2.CreateSessionRequest, error) {
	s := step{message: "HandoverAttach"}
	attach.check(&s, ue)
	m.checkMayAttach(&s, ue, attach.APN)

	request := m.createSession(&s, ue, attach.Type)
	request.Indication.HI = true
	request.Indication.NoN26 = request.Indication.Interworking5GS
	request.ULI = &gtpv2.ULI{TAI: attach.TAI, ECGI: attach.ECGI}
	request.PGWFTEID = new(gtpv2.NewFTEID(gtpv2.InterfaceS5S8PGWControl, ident.NewTunnelEndpoint(0, attach.PGW)))
	request.APN = m.fullAPN(ue, &PDNConnection{APN: attach.APN})
	request.SelectionMode = new(gtpv2.SelectionModeVerified)
	request.PDNType = new(attach.Type)
	request.PAA = new(gtpv2.DynamicPAA(attach.Type))
	request.MaximumAPNRestriction = new(ue.maximumAPNRestriction())
	attach.addQoS(&s, request)
	attach.addOptions(&s, request)
	s.checkEncodes(field(""), request)
	if s.failed() {
		return nil, s.unanswered()
	}
	return request, nil
}

func (attach *HandoverAttach) check(s *step, ue *MMEContext) {
	s.need(field("Options.PDUSessionID"), attach.Options.PDUSessionID != 0)
	s.need(field("APN"), attach.APN != "")
	s.need(field("Type"), attach.Type != 0)
	s.need(field("AMBR"), attach.AMBR != mapping.BitRates{})
	s.need(field("TAI"), attach.TAI.IsValid())
	s.need(field("ECGI"), attach.ECGI.PLMN.IsValid())
	s.reachable(field("PGW"), ident.NewTunnelEndpoint(0, attach.PGW))
	s.checkNewEBI(field("EBI"), gtpv2.EBI(attach.EBI), bearersOf(ue.PDNConnections...))
	if attach.QoS.IsGBR() {
		s.fail(field("QoS"), codec.ErrInvalid, "a default bearer has no guaranteed bit rate")
	}
}

// checkMayAttach lets a UE without an authenticated IMSI have only an emergency call
// (TS 29.274 table 7.2.1-1), and no restriction keeps it from that.
func (m MME) checkMayAttach(s *step, ue *MMEContext, apn gtpv2.APN) {
	if sameNetwork(apn, cmp.Or(m.EmergencyAPN, wellKnownEmergency)) {
		s.need(own("Subscriber.MEI"), ue.IMSI.IsValid() || ue.MEI != "")
		return
	}
	s.need(own("Subscriber.IMSI"), !ue.isUnauthenticated())
	ue.checkAccess(s, "", destination{m.plmn(s), mapping.AccessEPC | mapping.AccessEUTRA})
}

func (ue *MMEContext) maximumAPNRestriction() gtpv2.APNRestriction {
	most := gtpv2.APNRestrictionNone
	for i := range ue.PDNConnections {
		most = max(most, valueOf(ue.PDNConnections[i].APNRestriction))
	}
	return most
}

func (attach *HandoverAttach) addQoS(s *step, request *gtpv2.CreateSessionRequest) {
	ambr, err := mapping.AMBRToGTPv2(attach.AMBR)
	s.check(field("AMBR"), err)
	qos, err := mapping.BearerQoSToGTPv2(attach.QoS)
	s.check(field("QoS"), err)
	request.APNAMBR = &ambr
	request.BearerContexts = []gtpv2.CreateSessionRequestBearerContext{{EBI: gtpv2.EBI(attach.EBI), BearerQoS: qos}}
}

func (attach *HandoverAttach) addOptions(s *step, request *gtpv2.CreateSessionRequest) {
	var err error
	if attach.Extended {
		request.EPCO, err = attach.Options.AppendExtended(nil)
	} else {
		request.PCO, err = attach.Options.MarshalBinary()
	}
	s.check(field("Options"), err)
}
