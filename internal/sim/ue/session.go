package ue

import (
	"errors"
	"fmt"
	"maps"
)

// Rates are in kbit/s.
type Rates struct{ Uplink, Downlink uint64 }

// Session is what the UE holds of a PDU session and of the PDN connection that it maps to.
type Session struct {
	Rules   map[uint8]Rule   // by QoS rule identifier
	Flows   map[uint8]Flow   // by QFI
	Bearers map[uint8]Bearer // by EBI
	AMBR    Rates
	APNAMBR Rates
}

// Rule is a QoS rule.
type Rule struct {
	Default    bool
	Precedence uint8
	QFI        uint8
	Filters    []Filter
}

// Flow is a QoS flow description. EBI is 0 if the flow has no bearer.
type Flow struct {
	FiveQI   uint8
	GBR, MBR Rates
	EBI      uint8
}

// Bearer is an EPS bearer context, active or mapped.
type Bearer struct {
	QCI      uint8
	GBR, MBR Rates
	Filters  []Filter
}

// Filter is a packet filter. Its components are coded alike in both systems.
type Filter struct {
	Direction  uint8
	Components string
}

// SessionIEs are the value parts of the IEs that establish or modify a session. Any may be nil.
type SessionIEs struct {
	Rules, Flows, Bearers, AMBR []byte
}

// Update establishes or modifies a session.
func (u *UE) Update(id uint8, ies SessionIEs) error {
	s := u.Sessions[id]
	if s == nil {
		s = &Session{Rules: map[uint8]Rule{}, Flows: map[uint8]Flow{}, Bearers: map[uint8]Bearer{}}
	}
	if err := errors.Join(s.readRules(ies.Rules), s.readFlows(ies.Flows), s.readBearers(ies.Bearers), s.readAMBR(ies.AMBR)); err != nil {
		return fmt.Errorf("session %d: %w", id, err)
	}
	if u.Sessions == nil {
		u.Sessions = map[uint8]*Session{}
	}
	u.Sessions[id] = s
	return nil
}

// DefaultBearer returns the EBI of the flow of the default QoS rule, or 0.
func (s *Session) DefaultBearer() uint8 {
	for _, rule := range s.Rules {
		if rule.Default {
			return s.Flows[rule.QFI].EBI
		}
	}
	return 0
}

// Bearers returns the UE's EPS bearer context status.
func (u *UE) Bearers() (set BearerSet) {
	for _, s := range u.Sessions {
		for ebi := range s.Bearers {
			set |= 1 << ebi
		}
	}
	return set
}

// KeepBearers is what a change of system leaves: no session without its default bearer, and
// no flow or rule without a bearer (TS 24.501 6.1.4.1).
func (u *UE) KeepBearers(kept BearerSet) {
	for id, s := range u.Sessions {
		maps.DeleteFunc(s.Bearers, func(ebi uint8, _ Bearer) bool { return !kept.Has(ebi) })
		if _, ok := s.Bearers[s.DefaultBearer()]; !ok {
			delete(u.Sessions, id)
			continue
		}
		maps.DeleteFunc(s.Flows, func(_ uint8, f Flow) bool {
			_, hasBearer := s.Bearers[f.EBI]
			return !hasBearer
		})
		maps.DeleteFunc(s.Rules, func(_ uint8, r Rule) bool {
			_, hasFlow := s.Flows[r.QFI]
			return !hasFlow
		})
	}
}
