package ue

import (
	"errors"
	"fmt"
)

// A cursor reads octets. Past their end it gives zeros, and sets the error that it shares
// with the cursors of its parts.
type cursor struct {
	rest []byte
	err  *error
}

func newCursor(b []byte) *cursor { return &cursor{rest: b, err: new(error)} }

func (c *cursor) more() bool { return len(c.rest) > 0 && *c.err == nil }

func (c *cursor) fail(err error) {
	if *c.err == nil {
		*c.err = err
	}
}

func (c *cursor) part(size int) *cursor {
	if size > len(c.rest) {
		c.fail(errors.New("an IE is cut short"))
		return &cursor{rest: make([]byte, size), err: c.err}
	}
	part := &cursor{rest: c.rest[:size], err: c.err}
	c.rest = c.rest[size:]
	return part
}

func (c *cursor) octet() uint8 { return c.part(1).rest[0] }

func (c *cursor) word() int {
	high := c.octet()
	return int(high)<<8 | int(c.octet())
}

// The operation codes that QoS rules, flow descriptions and mapped bearers share.
const create, remove = 1, 2

// readRules follows TS 24.501 9.11.4.13.
func (s *Session) readRules(b []byte) error {
	c := newCursor(b)
	for c.more() {
		id := c.octet()
		body := c.part(c.word())
		first := body.octet()
		switch operation := first >> 5; operation {
		case create:
			rule := Rule{Default: first&0x10 != 0}
			for range first & 0x0f {
				direction := body.octet() >> 4 & 0x03
				rule.Filters = append(rule.Filters, Filter{direction, string(body.part(int(body.octet())).rest)})
			}
			rule.Precedence = body.octet()
			rule.QFI = body.octet() & 0x3f
			s.Rules[id] = rule
		case remove:
			delete(s.Rules, id)
		default:
			c.fail(fmt.Errorf("rule operation %d is not simulated", operation))
		}
	}
	return *c.err
}

// readFlows follows TS 24.501 9.11.4.12.
func (s *Session) readFlows(b []byte) error {
	const fiveQI, gfbrUplink, gfbrDownlink, mfbrUplink, mfbrDownlink, bearerIdentity = 1, 2, 3, 4, 5, 7
	c := newCursor(b)
	for c.more() {
		qfi := c.octet() & 0x3f
		operation := c.octet() >> 5
		var flow Flow
		for range c.octet() & 0x3f {
			id := c.octet()
			value := c.part(int(c.octet()))
			switch id {
			case fiveQI:
				flow.FiveQI = value.octet()
			case gfbrUplink:
				flow.GBR.Uplink = value.unitRate()
			case gfbrDownlink:
				flow.GBR.Downlink = value.unitRate()
			case mfbrUplink:
				flow.MBR.Uplink = value.unitRate()
			case mfbrDownlink:
				flow.MBR.Downlink = value.unitRate()
			case bearerIdentity:
				flow.EBI = value.octet() >> 4
			}
		}
		switch operation {
		case create:
			s.Flows[qfi] = flow
		case remove:
			delete(s.Flows, qfi)
		default:
			c.fail(fmt.Errorf("flow operation %d is not simulated", operation))
		}
	}
	return *c.err
}

// readBearers follows TS 24.501 9.11.4.8.
func (s *Session) readBearers(b []byte) error {
	const epsQoS, tft, apnAMBR = 1, 3, 4
	c := newCursor(b)
	for c.more() {
		ebi := c.octet() >> 4
		body := c.part(c.word())
		first := body.octet()
		var bearer Bearer
		for range first & 0x0f {
			id := body.octet()
			value := body.part(int(body.octet()))
			switch id {
			case epsQoS:
				bearer.QCI = value.octet()
				bearer.MBR, bearer.GBR = bearerRates(value.rest)
			case tft:
				bearer.Filters = value.tft()
			case apnAMBR:
				s.APNAMBR = aggregateRates(value.rest)
			}
		}
		switch operation := first >> 6; operation {
		case create:
			s.Bearers[ebi] = bearer
		case remove:
			delete(s.Bearers, ebi)
		default:
			c.fail(fmt.Errorf("bearer operation %d is not simulated", operation))
		}
	}
	return *c.err
}

// readAMBR follows TS 24.501 9.11.4.14.
func (s *Session) readAMBR(b []byte) error {
	if b == nil {
		return nil
	}
	c := newCursor(b)
	s.AMBR.Downlink = c.unitRate()
	s.AMBR.Uplink = c.unitRate()
	return *c.err
}

// ReadTFT returns the filters of a TFT that is being created, or none for no octets.
func ReadTFT(b []byte) ([]Filter, error) {
	if len(b) == 0 {
		return nil, nil
	}
	c := newCursor(b)
	filters := c.tft()
	return filters, *c.err
}

// tft follows TS 24.008 10.5.6.12.
func (c *cursor) tft() (filters []Filter) {
	first := c.octet()
	if operation := first >> 5; operation != create {
		c.fail(fmt.Errorf("TFT operation %d is not simulated", operation))
	}
	for range first & 0x0f {
		direction := c.octet() >> 4 & 0x03
		c.octet() // the precedence
		filters = append(filters, Filter{direction, string(c.part(int(c.octet())).rest)})
	}
	return filters
}
