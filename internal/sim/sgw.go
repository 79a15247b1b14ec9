package sim

import (
	"net/netip"
	"slices"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
)

// sgw is an SGW with one UE.
type sgw struct {
	*link
	config    n26.SGW
	ue        n26.SGWContext
	turn      turn
	forwarder gtpu.Forwarder
	given     map[purpose]uint8
}

func newSGW(l *link) *sgw {
	g := &sgw{link: l, forwarder: gtpu.Forwarder{Table: &gtpu.Table{}}, given: map[purpose]uint8{}}
	g.config.NewTunnel = func(on gtpv2.InterfaceType) (ident.TunnelEndpoint, error) {
		switch on {
		case gtpv2.InterfaceS1USGW:
			return g.nextTunnel(access), nil
		case gtpv2.InterfaceS5S8SGWUser:
			return g.nextTunnel(core), nil
		case gtpv2.InterfaceSGWUPFDownlinkForwarding:
			return g.nextTunnel(forwarding), nil
		}
		return g.nextTunnel(control), nil
	}
	return g
}

func (g *sgw) nextTunnel(p purpose) ident.TunnelEndpoint {
	g.given[p]++
	return g.tunnel(p, g.given[p])
}

func (g *sgw) receivePacket(buf []byte) { g.relay(&g.forwarder, buf) }

func (g *sgw) receive(x *Exchange) {
	g.inTurn(&g.turn, func() {
		var response Message
		var err error
		switch m := x.Message.(type) {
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
		case *gtpv2.DeleteBearerRequest:
			response = g.closeConnection(m)
		case *gtpv2.DeleteBearerCommand:
			g.deleteBearers(x, m)
			return
		default:
			g.unexpected(x)
			return
		}
		g.installRules()
		g.replyWith(x, response, err)
	})
}

func (g *sgw) createSession(request *gtpv2.CreateSessionRequest) (*gtpv2.CreateSessionResponse, error) {
	if request.Indication != nil && request.Indication.HI {
		return g.openConnection(request), nil
	}
	response, toPGW, err := g.config.CreateSessionResponse(&g.ue, request)
	if toPGW == nil {
		return response, err
	}
	// The UE is idle, so no Modify Bearer Request will come from the MME.
	return g.config.IdleCreateSessionResponse(&g.ue, response, ask[*gtpv2.ModifyBearerResponse](g.link, SMF, toPGW))
}

func (g *sgw) modifyBearers(request *gtpv2.ModifyBearerRequest) (*gtpv2.ModifyBearerResponse, error) {
	if request.RATType == nil {
		return g.sendBufferedData(request)
	}
	toPGW, err := g.config.ModifyBearerRequest(&g.ue, request)
	if err != nil {
		return nil, err
	}
	return g.config.ModifyBearerResponse(&g.ue, request, ask[*gtpv2.ModifyBearerResponse](g.link, SMF, toPGW))
}

func (g *sgw) deleteSession(request *gtpv2.DeleteSessionRequest) (*gtpv2.DeleteSessionResponse, error) {
	response, toPGW, err := g.config.DeleteSessionResponse(&g.ue, request)
	if toPGW != nil { // the connection is lost, and has not merely moved to 5GS
		g.insist(SMF, toPGW)
	}
	return response, err
}

// deleteBearers relays the deactivation of dedicated bearers, which go whatever the PGW says.
func (g *sgw) deleteBearers(x *Exchange, command *gtpv2.DeleteBearerCommand) {
	var named mapping.EBISet
	for _, b := range command.BearerContexts {
		named |= mapping.EBIs(mapping.EBI(b.EBI))
	}
	isNamed := func(b n26.SGWBearer) bool { return named.Has(b.EBI) }
	i := slices.IndexFunc(g.ue.Sessions, func(s n26.SGWSession) bool { return slices.ContainsFunc(s.Bearers, isNamed) })
	if i < 0 || command.TEID != g.ue.S11.TEID {
		g.reply(x, deleteBearerFailure(command, 0))
		return
	}
	toPGW := gtpv2.Header{TEID: g.ue.Sessions[i].PGW.TEID}
	g.dropBearers(named)
	answer := g.persist(SMF, &gtpv2.DeleteBearerCommand{Header: toPGW, BearerContexts: command.BearerContexts}, 2*tries)
	fromPGW, ok := answer.Message.(*gtpv2.DeleteBearerRequest)
	if !ok {
		g.reply(x, deleteBearerFailure(command, g.ue.MME.TEID))
		return
	}
	toMME := &gtpv2.DeleteBearerRequest{Header: gtpv2.Header{TEID: g.ue.MME.TEID, SequenceNumber: command.SequenceNumber}, EBIs: fromPGW.EBIs}
	if fromMME, ok := g.replyAndWait(x, toMME).(*gtpv2.DeleteBearerResponse); ok {
		toPGW.SequenceNumber = fromPGW.SequenceNumber
		answer.Conclude(&gtpv2.DeleteBearerResponse{Header: toPGW, Cause: fromMME.Cause, BearerContexts: fromMME.BearerContexts})
	}
}

// dropBearers forgets bearers, and each connection whose default bearer is among them.
func (g *sgw) dropBearers(gone mapping.EBISet) {
	g.ue.Sessions = without(g.ue.Sessions, func(s n26.SGWSession) bool { return gone.Has(s.LinkedEBI) })
	for i, s := range g.ue.Sessions {
		g.ue.Sessions[i].Bearers = without(s.Bearers, func(b n26.SGWBearer) bool { return gone.Has(b.EBI) })
	}
	g.installRules()
}

// installRules has the forwarder relay the UE's forwarding tunnels, and its bearers both ways.
func (g *sgw) installRules() {
	rules := slices.Clone(g.ue.Forwarding)
	relay := func(from, to ident.TunnelEndpoint) {
		if from.IsValid() && to.IsValid() {
			peer := netip.AddrPortFrom(g.Plan[g.role].Choose(to), gtpu.Port)
			rules = append(rules, gtpu.Rule{TEID: from.TEID, Action: gtpu.Relay, Peer: peer, PeerTEID: to.TEID})
		}
	}
	for _, session := range g.ue.Sessions {
		for _, b := range session.Bearers {
			relay(b.S1U, b.PGW)
			relay(b.S5U, b.ENB)
		}
	}
	const onlyUE = 1
	g.ok(g.forwarder.Table.Set(onlyUE, rules...))
}
