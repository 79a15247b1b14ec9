package main

import (
	"net/netip"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping/n26"
)

// sgw is an SGW with one UE.
type sgw struct {
	*link
	config    n26.SGW
	ue        n26.SGWContext
	forwarder gtpu.Forwarder
}

func newSGW(l *link) *sgw {
	given := map[purpose]uint8{}
	newTunnel := func(on gtpv2.InterfaceType) (ident.TunnelEndpoint, error) {
		p := control
		switch on {
		case gtpv2.InterfaceS1USGW:
			p = access
		case gtpv2.InterfaceS5S8SGWUser:
			p = core
		case gtpv2.InterfaceSGWUPFDownlinkForwarding:
			p = forwarding
		}
		given[p]++
		return tunnel(sgwAddr, p, given[p]), nil
	}
	return &sgw{link: l, config: n26.SGW{NewTunnel: newTunnel}, forwarder: gtpu.Forwarder{Table: &gtpu.Table{}}}
}

func (g *sgw) receivePacket(buf []byte) error { return forward(g.link, &g.forwarder, buf) }

func (g *sgw) receive(m codec.Message) (response codec.Message, err error) {
	switch m := m.(type) {
	case *gtpv2.CreateSessionRequest:
		response, err = g.createSession(m)
	case *gtpv2.ModifyBearerRequest:
		response, err = g.modifyBearers(m)
	case *gtpv2.DeleteSessionRequest:
		response, err = g.deleteSession(m)
	case *gtpv2.CreateIndirectDataForwardingTunnelRequest:
		response, err = g.config.CreateIndirectDataForwardingTunnelResponse(&g.ue, m)
	case *gtpv2.DeleteIndirectDataForwardingTunnelRequest:
		response, err = g.config.DeleteIndirectDataForwardingTunnelResponse(&g.ue, m)
	default:
		err = unexpected("SGW", m)
	}
	if err != nil {
		return nil, err
	}
	return response, g.installRules()
}

func (g *sgw) createSession(request *gtpv2.CreateSessionRequest) (*gtpv2.CreateSessionResponse, error) {
	response, toPGW, err := g.config.CreateSessionResponse(&g.ue, request)
	if toPGW != nil { // the UE is idle, so no Modify Bearer Request will come from the MME
		_, err = ask[*gtpv2.ModifyBearerResponse](g.link, smfAddr, toPGW)
	}
	return response, err
}

func (g *sgw) modifyBearers(request *gtpv2.ModifyBearerRequest) (*gtpv2.ModifyBearerResponse, error) {
	toPGW, err := g.config.ModifyBearerRequest(&g.ue, request)
	if err != nil {
		return nil, err
	}
	fromPGW, err := ask[*gtpv2.ModifyBearerResponse](g.link, smfAddr, toPGW)
	if err != nil {
		return nil, err
	}
	return g.config.ModifyBearerResponse(&g.ue, request, fromPGW)
}

func (g *sgw) deleteSession(request *gtpv2.DeleteSessionRequest) (*gtpv2.DeleteSessionResponse, error) {
	response, toPGW, err := g.config.DeleteSessionResponse(&g.ue, request)
	if toPGW != nil { // the connection is lost, and has not merely moved to 5GS
		_, err = ask[*gtpv2.DeleteSessionResponse](g.link, smfAddr, toPGW)
	}
	return response, err
}

// installRules has the forwarder relay the UE's forwarding tunnels, and its bearers both ways.
func (g *sgw) installRules() error {
	rules := slices.Clone(g.ue.Forwarding)
	relay := func(from, to ident.TunnelEndpoint) {
		if to.IsValid() {
			rules = append(rules, gtpu.Rule{TEID: from.TEID, Action: gtpu.Relay, Peer: netip.AddrPortFrom(to.Addr(), gtpu.Port), PeerTEID: to.TEID})
		}
	}
	for _, session := range g.ue.Sessions {
		for _, b := range session.Bearers {
			relay(b.S1U, b.PGW)
			relay(b.S5U, b.ENB)
		}
	}
	const onlyUE = 1
	return g.forwarder.Table.Set(onlyUE, rules...)
}
