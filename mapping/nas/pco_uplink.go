package nas

import (
	"cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/mapping"
)

// UplinkPCO is the protocol configuration options that a UE sends, plain or
// extended (TS 24.008 10.5.6.3, 10.5.6.3A).
type UplinkPCO struct {
	// PDUSessionID, 1 to 15, names the session that the PDN connection is or will
	// be in 5GS. It is 0 if the UE sent none, and then does not interwork.
	PDUSessionID mapping.SessionID `json:"pduSessionID,omitzero"`
	// Cause is the 5GSM cause with which the UE objects to a DownlinkPCO.
	Cause   *uint8      `json:"cause,omitzero"`
	Support Support     `json:"support,omitzero"`
	Other   []Container `json:"other,omitempty"`
	// Unread has the units that could not be read, as they came. They are written
	// last, and Check says what is wrong with them.
	Unread codec.Octets `json:"unread,omitempty"`
}

// Support says which containers of more than 255 octets a UE can receive.
type Support struct {
	LongQoSRules            bool `json:"longQoSRules,omitzero"`
	LongQoSFlowDescriptions bool `json:"longQoSFlowDescriptions,omitzero"`
}

const maxPDUSessionID = 15

// AppendBinary appends the value part of the PCO IE, which holds 251 octets.
func (p UplinkPCO) AppendBinary(b []byte) ([]byte, error) { return p.appendAs(b, pcoForm{}) }

// MarshalBinary returns the value part of the PCO IE.
func (p UplinkPCO) MarshalBinary() ([]byte, error) { return p.AppendBinary(nil) }

// AppendExtended appends the value part of the extended PCO IE.
func (p UplinkPCO) AppendExtended(b []byte) ([]byte, error) {
	return p.appendAs(b, pcoForm{extended: true})
}

// UnmarshalBinary reads the value part of either IE. A faulty unit costs only itself,
// and goes to Unread.
func (p *UplinkPCO) UnmarshalBinary(b []byte) error {
	return unmarshal(p, b, "UplinkPCO", maxLong, (*UplinkPCO).read)
}

func (p *UplinkPCO) check() *codec.Error {
	return atMost("PDUSessionID", p.PDUSessionID, maxPDUSessionID)
}

func (p *UplinkPCO) appendAs(b []byte, form pcoForm) ([]byte, error) {
	return marshal(b, "UplinkPCO", form.limit(), func(w *writer) {
		w.Fail("", p.check())
		form.writeStart(w, p.Other, containerPDUSessionID, containerCause, containerLongQoSRules, containerLongQoSFlows)
		if p.PDUSessionID != 0 {
			form.write(w, containerPDUSessionID, func() { w.Uint8(byte(p.PDUSessionID)) })
		}
		if p.Cause != nil {
			form.write(w, containerCause, func() { w.Uint8(*p.Cause) })
		}
		if p.Support.LongQoSRules {
			form.write(w, containerLongQoSRules, func() {})
		}
		if p.Support.LongQoSFlowDescriptions {
			form.write(w, containerLongQoSFlows, func() {})
		}
		w.Octets(p.Unread)
	})
}

// Check reports the first fault that reading forgave: a unit in Unread, or one that
// [UplinkPCO.Request] passes over.
func (p UplinkPCO) Check() error {
	_, skipped := p.request()
	return root(cmp.Or(p.check(), pcoForm{}.checkUnread(p.Unread, p.readUnit), skipped), "UplinkPCO")
}

func (p *UplinkPCO) read(r *reader) {
	r.Uint8("") // every configuration protocol is read as PPP
	_ = pcoForm{}.read(r, &p.Other, &p.Unread, p.readUnit)
}

func (p *UplinkPCO) readUnit(r *reader, id uint16) bool {
	switch id {
	case containerPDUSessionID:
		p.readSessionID(r)
	case containerCause:
		readAgreeing(r, "Cause", &p.Cause, func(r *reader) uint8 { return r.Uint8("") })
	case containerLongQoSRules:
		p.Support.LongQoSRules = true
	case containerLongQoSFlows:
		p.Support.LongQoSFlowDescriptions = true
	default:
		return false
	}
	r.ignoreRest() // an indicator's contents have no meaning
	return true
}

func (p *UplinkPCO) readSessionID(r *reader) {
	var session *mapping.SessionID
	if p.PDUSessionID != 0 {
		session = &p.PDUSessionID
	}
	readAgreeing(r, "PDUSessionID", &session, func(r *reader) mapping.SessionID {
		start := r.offset()
		id := mapping.SessionID(r.Uint8(""))
		r.failAt(start, atMost("", id, maxPDUSessionID))
		return id
	})
	if session != nil {
		p.PDUSessionID = *session
	}
}
