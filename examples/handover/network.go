package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// This file stands in for SCTP, UDP and HTTP. Delivery is a function call, so a node that
// has asked something finds the answer in the next line.

var (
	gnbAddr = netip.MustParseAddr("192.0.2.1")
	amfAddr = netip.MustParseAddr("192.0.2.2")
	smfAddr = netip.MustParseAddr("192.0.2.3")
	upfAddr = netip.MustParseAddr("192.0.2.4")
	sgwAddr = netip.MustParseAddr("192.0.2.5")
	mmeAddr = netip.MustParseAddr("192.0.2.6")
	enbAddr = netip.MustParseAddr("192.0.2.7")
)

// A purpose is what a tunnel is for.
type purpose uint32

const (
	access     purpose = 0xa // N3 and S1-U
	core       purpose = 0xb // S5-U
	control    purpose = 0xc
	forwarding purpose = 0xf
)

// tunnel returns an endpoint whose TEID is easy to follow in a capture: 0x7f05 is forwarding
// tunnel 5 of the node at 192.0.2.7. A real node makes its TEIDs unpredictable.
func tunnel[N ~uint8](node netip.Addr, p purpose, number N) ident.TunnelEndpoint {
	return ident.NewTunnelEndpoint(uint32(node.As4()[3])<<12|uint32(p)<<8|uint32(number), node)
}

// A receiver is a node. It returns its answer to a message, or nil if none is due.
type receiver interface {
	receive(codec.Message) (codec.Message, error)
}

// A packetReceiver has a user plane too. Its packet is buf[gtpu.Headroom:].
type packetReceiver interface {
	receivePacket(buf []byte) error
}

// A record is one message as it was sent.
type record struct {
	phase    string
	from, to netip.Addr
	protocol string
	name     string
	octets   []byte
	message  codec.Message // decoded from octets; nil for Nsmf
}

type network struct {
	receivers map[netip.Addr]receiver
	phase     string
	trace     []record
}

// carry encodes m, and returns what the other end decodes.
func (n *network) carry(from, to netip.Addr, m codec.Message) (codec.Message, error) {
	octets, err := m.MarshalBinary()
	if err != nil {
		return nil, err
	}
	r := record{phase: n.phase, from: from, to: to, name: m.MessageName(), octets: octets}
	switch m.(type) {
	case ngap.Message:
		r.protocol = "ngap"
		r.message, err = ngap.Unmarshal(octets)
	case s1ap.Message:
		r.protocol = "s1ap"
		r.message, err = s1ap.Unmarshal(octets)
	case gtpv2.Message:
		r.protocol = "gtpv2"
		r.message, err = gtpv2.Unmarshal(octets)
	case pfcp.Message:
		r.protocol = "pfcp"
		r.message, err = pfcp.Unmarshal(octets)
	}
	n.trace = append(n.trace, r)
	return r.message, err
}

// A link is one node's attachment to the network.
type link struct {
	*network
	addr     netip.Addr
	sequence uint32
}

func (n *network) link(addr netip.Addr) *link {
	return &link{network: n, addr: addr, sequence: uint32(addr.As4()[3]) << 8}
}

// send delivers m, and returns the answer if there is one.
func (l *link) send(to netip.Addr, m codec.Message) (codec.Message, error) {
	peer, ok := l.receivers[to]
	if !ok {
		return nil, fmt.Errorf("%s: no node at %v", m.MessageName(), to)
	}
	received, err := l.carry(l.addr, to, m)
	if err != nil {
		return nil, err
	}
	answer, err := peer.receive(received)
	if refusal, ok := errors.AsType[*n26.Error](err); ok && refusal.Reply != nil {
		// A step that fails has the rejection ready. A real node then calls Release and
		// carries on; here the run ends.
		_, err = l.carry(to, l.addr, refusal.Reply)
		return nil, errors.Join(fmt.Errorf("%s was refused: %w", m.MessageName(), refusal.Fault), err)
	}
	if err != nil || answer == nil {
		return nil, err
	}
	return l.carry(to, l.addr, answer)
}

// tell sends a message that has no answer.
func (l *link) tell(to netip.Addr, m codec.Message) error {
	_, err := l.send(to, m)
	return err
}

// ask numbers a request, sends it and returns the response.
func ask[Response codec.Message](l *link, to netip.Addr, request codec.Message) (Response, error) {
	switch m := request.(type) {
	case gtpv2.Message:
		l.sequence++
		m.MessageHeader().SequenceNumber = l.sequence
	case pfcp.Message:
		l.sequence++
		m.MessageHeader().SequenceNumber = l.sequence
	}
	answer, err := l.send(to, request)
	response, ok := answer.(Response)
	if err == nil && !ok {
		err = fmt.Errorf("%s was answered with %T", request.MessageName(), answer)
	}
	return response, err
}

func unexpected(node string, m codec.Message) error {
	return fmt.Errorf("the %s does not expect %s", node, m.MessageName())
}

// sendPacket delivers a GTP-U packet, in a buffer that the receiver may rewrite.
func (l *link) sendPacket(to netip.Addr, packet []byte) error {
	m, err := gtpu.Unmarshal(packet)
	if err != nil {
		return err
	}
	l.trace = append(l.trace, record{l.phase, l.addr, to, "gtpu", m.MessageName(), bytes.Clone(packet), m})
	peer, ok := l.receivers[to].(packetReceiver)
	if !ok {
		return fmt.Errorf("no user plane at %v", to)
	}
	return peer.receivePacket(append(make([]byte, gtpu.Headroom), packet...))
}

// nsmf is the AMF's call of a service of the SMF. Nsmf's HTTP is outside the library, so
// both bodies travel as the JSON of package n26's structs, and are in no capture file.
func nsmf[Request, Response any](l *link, operation string, serve func(Request) (Response, error), request Request) (response Response, err error) {
	if request, err = carryJSON(l.network, l.addr, smfAddr, operation+" Request", request); err != nil {
		return response, err
	}
	if response, err = serve(request); err != nil {
		return response, err
	}
	return carryJSON(l.network, smfAddr, l.addr, operation+" Response", response)
}

func carryJSON[Body any](n *network, from, to netip.Addr, name string, sent Body) (received Body, err error) {
	octets, err := json.Marshal(&sent)
	if err != nil {
		return received, err
	}
	n.trace = append(n.trace, record{n.phase, from, to, "nsmf", name, octets, nil})
	err = json.Unmarshal(octets, &received)
	return received, err
}

// nsmfEach makes that call for each session. A real AMF goes on without a session whose
// SMF refuses.
func nsmfEach[Request, Response any](l *link, operation string, serve func(Request) (Response, error), requests []Request) ([]Response, error) {
	responses := make([]Response, len(requests))
	for i, request := range requests {
		var err error
		if responses[i], err = nsmf(l, operation, serve, request); err != nil {
			return nil, err
		}
	}
	return responses, nil
}
