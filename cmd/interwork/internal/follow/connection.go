package follow

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// A connection is a UE's logical connection over NGAP or S1AP.
type connection struct {
	ue            *UE
	coreID, ranID optionalID
	keys          []key
	requests      []*Event
	// history has what set up and changed the UE's sessions, unless there has been too much.
	history     []*Event
	historyLost bool
}

type optionalID struct {
	value uint64
	known bool
}

func (a optionalID) contradicts(b optionalID) bool { return a.known && b.known && a.value != b.value }

// A ranProtocol is what NGAP and S1AP do not share.
type ranProtocol struct {
	coreKey, ranKey           keyKind
	coreIdentity, ranIdentity identityKind
	coreName, ranName         string
	core, ran                 Role
}

// A ranHeader is what every NGAP and S1AP message has.
type ranHeader struct {
	protocol            *ranProtocol
	code                uint32
	isRequest, isAnswer bool
	coreID, ranID       optionalID
	// changesSessions marks what belongs in a connection's history.
	changesSessions bool
}

// senders says, for the messages that reveal it, whether it is the RAN node that sends.
var senders = map[string]bool{
	"NGSetupRequest": true, "S1SetupRequest": true, "InitialUEMessage": true, "UplinkNASTransport": true,
	"HandoverRequired": true, "HandoverRequestAcknowledge": true, "HandoverFailure": true, "HandoverNotify": true,
	"PathSwitchRequest": true, "UEContextReleaseRequest": true, "UEContextReleaseComplete": true,
	"NGSetupResponse": false, "S1SetupResponse": false, "DownlinkNASTransport": false, "Paging": false,
	"InitialContextSetupRequest": false, "PDUSessionResourceSetupRequest": false, "E-RABSetupRequest": false,
	"HandoverRequest": false, "HandoverCommand": false, "HandoverPreparationFailure": false, "UEContextReleaseCommand": false,
}

// associationKey scopes an ID to the two ends of an association, whichever sends.
func associationKey(kind keyKind, e *Event, id uint64) key {
	a, b := e.Source, e.Destination
	if a.Compare(b) > 0 {
		a, b = b, a
	}
	return key{kind: kind, node: a.Addr(), peer: b.Addr(), ports: [2]uint16{a.Port(), b.Port()}, number: id}
}

// coreKey scopes the core's ID to its address, which is all that a path switch has to go by.
func (h ranHeader) coreKey(core netip.AddrPort) key {
	return key{kind: h.protocol.coreKey, node: core.Addr(), number: h.coreID.value}
}

// findConnection wants both IDs to agree, as either may have been given out
// again. One will do for an answer that the connection is waiting for, and for
// an uplink indication, which cannot be a connection's first.
func (t *Tracker) findConnection(e *Event, h ranHeader) *connection {
	var candidates []*connection
	if h.coreID.known {
		candidates = append(candidates, t.bindings[associationKey(h.protocol.coreKey, e, h.coreID.value)].connection)
	}
	if h.ranID.known {
		candidates = append(candidates, t.bindings[associationKey(h.protocol.ranKey, e, h.ranID.value)].connection)
	}
	var waiting *connection
	for _, c := range candidates {
		if c != nil && !c.coreID.contradicts(h.coreID) && !c.ranID.contradicts(h.ranID) {
			return c
		}
		k := keyOfAnswer(e, h.code)
		k.connection = c
		if waiting == nil && (h.isAnswer && len(t.pending[k]) > 0 || strings.HasPrefix(e.Name(), "Uplink") || strings.HasSuffix(e.Name(), "InfoIndication")) {
			waiting = c
		}
	}
	return waiting
}

func (t *Tracker) feedRAN(e *Event, h ranHeader, d *digest) {
	name := e.Name()
	fromRAN, revealing := senders[name]
	if revealing && fromRAN {
		e.From, e.To = h.protocol.ran, h.protocol.core
	} else if revealing {
		e.From, e.To = h.protocol.core, h.protocol.ran
	}
	t.hear(e)
	c := t.findConnection(e, h)
	if c != nil {
		e.ue = c.ue
	}
	k := keyOfRequest(e, h.code)
	if h.isAnswer {
		k = keyOfAnswer(e, h.code)
	}
	k.connection, e.IsAnswer = c, h.isAnswer
	if h.isRequest && t.isRepeatedRequest(e, k) || e.Duplicate {
		return
	}
	if h.isAnswer {
		t.match(e, k, func(*Event) bool { return true })
	}
	if !h.coreID.known && !h.ranID.known {
		if strings.HasSuffix(name, "Reset") || strings.HasSuffix(name, "SetupRequest") {
			t.resets.put(routeKey{e.Protocol, routeOf(e)}, e.Order)
		}
		t.exchangeOfNodes(e, k, h.isRequest)
		return
	}

	owner := e.UE()
	switch name {
	case "InitialUEMessage", "HandoverRequest":
		t.abandonAll(c, e)
		c, owner = nil, t.holderOfTemporaryID(d)
	case "PathSwitchRequest":
		c, owner = nil, t.holder(h.coreKey(e.Destination))
	}
	if c == nil {
		c = new(connection)
	}
	t.file(e, d, owner, h.handle)
	t.noteConnection(c, e, h)
	if revealing && !fromRAN && h.coreID.known {
		t.bind(h.coreKey(e.Source), binding{ue: c.ue})
	}
	t.overtake(c, e, name)
	if k.connection = c; h.isRequest {
		c.requests = append(c.requests, e)
		t.await(e, k)
	}
	if name == "UEContextReleaseComplete" {
		t.release(c)
	}
	t.rest(e)
}

func (h ranHeader) handle() string {
	if h.coreID.known {
		return fmt.Sprint(h.protocol.coreName, " ", h.coreID.value)
	}
	return fmt.Sprint(h.protocol.ranName, " ", h.ranID.value)
}

// holderOfTemporaryID finds a UE that comes back from idle mode by its GUTI.
func (t *Tracker) holderOfTemporaryID(d *digest) *UE {
	if d.temporaryID == 0 {
		return nil
	}
	return t.holder(key{kind: temporaryKey, number: d.temporaryID})
}

func (t *Tracker) noteConnection(c *connection, e *Event, h ranHeader) {
	const maxHistory = 32
	handedOver := c.ue.root() != e.UE()
	c.ue = e.UE()
	for _, id := range [...]struct {
		have *optionalID
		got  optionalID
		kind keyKind
	}{{&c.coreID, h.coreID, h.protocol.coreKey}, {&c.ranID, h.ranID, h.protocol.ranKey}} {
		if id.got.known && !id.have.known {
			*id.have = id.got
			c.keys = append(c.keys, associationKey(id.kind, e, id.got.value))
			handedOver = true
		}
	}
	if handedOver {
		for _, k := range c.keys {
			t.bind(k, binding{ue: c.ue, connection: c})
		}
	}
	if l := c.ue.episode.legs[sourcePart]; l != nil && l.request == e {
		l.before = slices.Clone(c.history)
	}
	if h.changesSessions && !c.historyLost {
		c.history = append(c.history, e)
	}
	if len(c.history) > maxHistory {
		c.history, c.historyLost = nil, true
	}
}

// overtake stops waiting for the answers that e makes needless.
func (t *Tracker) overtake(c *connection, e *Event, name string) {
	for _, request := range c.requests {
		x := t.waiting[request]
		switch {
		case x == nil:
		case name == "HandoverCancel" && request.Name() == "HandoverRequired",
			name == "HandoverRequired" && request.Name() != name, // the RAN node may drop all else
			name == "UEContextReleaseCommand" && request.Name() != name,
			name == "UEContextReleaseComplete",
			name == "ErrorIndication" && e.Source == request.Destination:
			t.conclude(x, Overtaken)
		}
	}
	c.requests = slices.DeleteFunc(c.requests, func(request *Event) bool { return t.waiting[request] == nil })
}

// abandonAll is for a connection whose ID has been given to another. c may be nil.
func (t *Tracker) abandonAll(c *connection, by *Event) {
	if c == nil {
		return
	}
	for _, request := range c.requests {
		switch x := t.waiting[request]; {
		case x == nil:
		case request.Source == by.Source:
			t.abandon(x)
		default: // the RAN node has lost the UE, and owes no answer
			t.conclude(x, Overtaken)
		}
	}
}

// release frees a connection's IDs, and ends the leg that ran over it.
func (t *Tracker) release(c *connection) {
	t.unbind(c.ue, c.keys...)
	for _, l := range c.ue.episode.legs {
		if l != nil && l.part != corePart {
			l.ended = true
		}
	}
}

// header completes a ranHeader, and notes its IDs as identities.
func (d *digest) header(h ranHeader) ranHeader {
	if h.coreID.known {
		d.identity(h.protocol.coreIdentity, h.coreID.value)
	}
	if h.ranID.known {
		d.identity(h.protocol.ranIdentity, h.ranID.value)
	}
	return h
}
