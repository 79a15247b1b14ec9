package nas

import (
	"cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
)

// DownlinkPCO is the protocol configuration options that the network sends with
// an EPS bearer, plain or extended (TS 24.008 10.5.6.3, 10.5.6.3A). Its fields are
// what the UE will need in 5GS: the rules and descriptions of that bearer's flows.
type DownlinkPCO struct {
	Slice               *Slice              `json:"slice,omitzero"`
	SessionAMBR         *SessionAMBR        `json:"sessionAMBR,omitzero"`
	QoSRules            QoSRules            `json:"qosRules,omitempty"`
	QoSFlowDescriptions QoSFlowDescriptions `json:"qosFlowDescriptions,omitempty"`
	Other               []Container         `json:"other,omitempty"`
	// Unread has the units that could not be read, as they came. They are written
	// last, and Check says what is wrong with them.
	Unread codec.Octets `json:"unread,omitempty"`
}

// Slice is the network slice of a PDN connection (TS 24.501 9.11.2.8).
type Slice struct {
	SNSSAI ident.SNSSAI `json:"snssai"`
	// PLMN is the network in which SNSSAI has its meaning.
	PLMN ident.PLMN `json:"plmn"`
	// HasHome says whether there is a mapped HPLMN S-NSSAI, and Home is that.
	HasHome bool         `json:"hasHome,omitzero"`
	Home    ident.SNSSAI `json:"home,omitzero"`
}

// AppendBinary appends the value part of the PCO IE. More than its 251 octets is
// an error of kind codec.ErrLimit: use AppendExtended then.
func (p DownlinkPCO) AppendBinary(b []byte) ([]byte, error) {
	return p.appendAs(b, pcoForm{downlink: true}, Support{})
}

// MarshalBinary returns the value part of the PCO IE.
func (p DownlinkPCO) MarshalBinary() ([]byte, error) { return p.AppendBinary(nil) }

// AppendExtended appends the value part of the extended PCO IE. Rules or flow
// descriptions of more than 255 octets take the container with a two-octet length,
// and are an error of kind codec.ErrLimit unless the UE has said that it supports that.
func (p DownlinkPCO) AppendExtended(b []byte, ue Support) ([]byte, error) {
	return p.appendAs(b, pcoForm{downlink: true, extended: true}, ue)
}

// UnmarshalBinary reads the value part of either IE. It joins the rules, and the
// flow descriptions, of all the containers that hold some. A faulty unit costs only
// itself, and goes to Unread.
func (p *DownlinkPCO) UnmarshalBinary(b []byte) error {
	return unmarshal(p, b, "DownlinkPCO", maxLong, (*DownlinkPCO).read)
}

func (p *DownlinkPCO) appendAs(b []byte, form pcoForm, ue Support) ([]byte, error) {
	return marshal(b, "DownlinkPCO", form.limit(), func(w *writer) {
		w.Fail("", p.checkIdentifiers())
		form.writeStart(w, p.Other, containerSNSSAI, containerSessionAMBR,
			containerQoSRules, containerLongQoSRules, containerQoSFlows, containerLongQoSFlows)
		if p.Slice != nil {
			w.in("Slice", func() { form.write(w, containerSNSSAI, func() { p.Slice.write(w) }) })
		}
		if len(p.QoSRules) > 0 {
			w.in("QoSRules", func() {
				form.writeEitherSize(w, containerQoSRules, containerLongQoSRules, ue.LongQoSRules, p.QoSRules.write)
			})
		}
		if p.SessionAMBR != nil {
			w.in("SessionAMBR", func() { form.write(w, containerSessionAMBR, func() { p.SessionAMBR.write(w) }) })
		}
		if len(p.QoSFlowDescriptions) > 0 {
			w.in("QoSFlowDescriptions", func() {
				form.writeEitherSize(w, containerQoSFlows, containerLongQoSFlows, ue.LongQoSFlowDescriptions, p.QoSFlowDescriptions.write)
			})
		}
		w.Octets(p.Unread)
	})
}

// writeEitherSize takes the short container, which every UE reads, if the contents fit it.
func (f pcoForm) writeEitherSize(w *writer, shortID, longID uint16, longSupported bool, write func(*writer)) {
	var contents writer
	write(&contents)
	w.Fail("", contents.fault())
	id := shortID
	if longSupported && len(contents.B) > maxShort {
		id = longID
	}
	f.write(w, id, func() { w.Octets(contents.B) })
}

// Check reports the first fault that reading forgave: a rule or flow numbered 0, a
// unit in Unread, or one that [DownlinkPCO.Configuration] passes over.
func (p DownlinkPCO) Check() error {
	_, skipped := p.configuration()
	return root(cmp.Or(p.checkIdentifiers(), pcoForm{downlink: true}.checkUnread(p.Unread, p.readUnit), skipped), "DownlinkPCO")
}

// checkIdentifiers refuses the zeros that only a UE may send (TS 24.501 9.11.4.12, 9.11.4.13).
func (p *DownlinkPCO) checkIdentifiers() *codec.Error {
	const onlyFromUE = "the network may not send 0"
	for i, rule := range p.QoSRules {
		switch {
		case rule.ID == 0:
			return fault.In(fault.InItem(unset("ID", onlyFromUE), i), "QoSRules")
		case rule.QFI == 0 && rule.Operation != DeleteRule && !rule.OmitQFI:
			return fault.In(fault.InItem(unset("QFI", onlyFromUE), i), "QoSRules")
		}
	}
	for i, flow := range p.QoSFlowDescriptions {
		if flow.QFI == 0 {
			return fault.In(fault.InItem(unset("QFI", onlyFromUE), i), "QoSFlowDescriptions")
		}
	}
	return nil
}

func (p *DownlinkPCO) read(r *reader) {
	r.Uint8("") // every configuration protocol is read as PPP
	_ = pcoForm{downlink: true}.read(r, &p.Other, &p.Unread, p.readUnit)
}

func (p *DownlinkPCO) readUnit(r *reader, id uint16) bool {
	switch id {
	case containerSNSSAI:
		readAgreeing(r, "Slice", &p.Slice, readSlice)
	case containerSessionAMBR:
		readAgreeing(r, "SessionAMBR", &p.SessionAMBR, func(r *reader) (a SessionAMBR) {
			a.read(r)
			return a
		})
	case containerQoSRules, containerLongQoSRules:
		readMore(r, "QoSRules", &p.QoSRules, (*QoSRules).read)
	case containerQoSFlows, containerLongQoSFlows:
		readMore(r, "QoSFlowDescriptions", &p.QoSFlowDescriptions, (*QoSFlowDescriptions).read)
	default:
		return false
	}
	return true
}

const (
	plmnSize = 3
	noSD     = 1<<24 - 1 // holds the place of an absent SD that a mapped SD follows
)

func (s *Slice) write(w *writer) {
	switch {
	case !s.SNSSAI.IsValid():
		w.Fail("", invalid("SNSSAI", "SD %#x", s.SNSSAI.SD))
	case !s.PLMN.IsValid():
		w.Refuse("PLMN", "not set")
	case !s.Home.IsValid(), !s.HasHome && s.Home != ident.SNSSAI{}:
		w.Fail("", invalid("Home", "%+v with HasHome %t", s.Home, s.HasHome))
	}
	serving := s.SNSSAI
	if s.Home.HasSD && !serving.HasSD {
		serving.HasSD, serving.SD = true, noSD
	}
	if writeSNSSAI(w, serving); s.HasHome {
		writeSNSSAI(w, s.Home)
	}
	plmn := s.PLMN.NASOctets()
	w.Octets(plmn[:])
}

func writeSNSSAI(w *writer, s ident.SNSSAI) {
	if s.HasSD {
		w.Uint32(uint32(s.SST)<<24 | s.SD)
	} else {
		w.Uint8(s.SST)
	}
}

func readSlice(r *reader) (s Slice) {
	size := r.Left() - plmnSize
	switch size {
	case 1, 2, 4, 5, 8:
	default:
		r.failAt(r.offset(), invalid("", "%d octets are not an S-NSSAI and a PLMN", r.Left()))
	}
	s.SNSSAI = readSNSSAI(r, size >= 4)
	if s.HasHome = size != 1 && size != 4; s.HasHome {
		s.Home = readSNSSAI(r, size == 8)
	}
	if s.Home.HasSD && s.SNSSAI.SD == noSD {
		s.SNSSAI = ident.SNSSAI{SST: s.SNSSAI.SST}
	}
	s.PLMN = r.PLMN("PLMN")
	return s
}

func readSNSSAI(r *reader, hasSD bool) ident.SNSSAI {
	if !hasSD {
		return ident.SNSSAI{SST: r.Uint8("")}
	}
	both := r.Uint32("")
	return ident.SNSSAI{SST: uint8(both >> 24), HasSD: true, SD: both & noSD}
}
