package moves_test

import (
	"net/netip"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// The simulation's subscriber, with the numbers that the stored contexts have.

func homePLMN() ident.PLMN { return guti().PLMN }
func guti5G() ident.GUTI5G { return sure(mapping.GUTITo5GS(guti())) }

func guti() ident.GUTI {
	mme := sim.Scenario().MME.GUMMEI
	return ident.GUTI{PLMN: mme.PLMN, MMEGroupID: mme.MMEGroupID, MMECode: mme.MMECode, TMSI: 0xc0ffee01}
}

func security5GS() security.Context5GS { return sim.Scenario().Security5GS }
func securityEPS() security.ContextEPS { return sim.Scenario().SecurityEPS }

func subscriber() n26.Subscriber {
	u := sim.Scenario().Subscriber
	u.MEI, u.Restrictions.Serving, u.UsageType = "3520990017614823", homePLMN(), &gtpv2.UEUsageType{Unavailable: true}
	u.NetworkCapability = []byte{0xe0, 0x60}  // EEA0 to EEA2, EIA1 and EIA2
	u.SecurityCapability = []byte{0xb0, 0x30} // NEA0, NEA2 and NEA3, NIA2 and NIA3
	return u
}

// The last octet of each node's address in 192.0.2.0/24.
const (
	hostAMF = iota + 1
	hostMME
	hostSMF
	hostSGW
	hostUPF
	hostGNB
	hostENB
	hostVisitedUPF
	hostMSC
)

func at(host byte, teid uint32) ident.TunnelEndpoint {
	return ident.NewTunnelEndpoint(teid, netip.AddrFrom4([4]byte{192, 0, 2, host}))
}

const gnbUEID, enbUEID = 31, 41
const firstSEID, visitedSEID = 0x5e1d00, 0x715

// The target's TEIDs end in the EBI or the session's ID.
const downlinkTEID, forwardingTEID, uplinkForwardingTEID = 0xd00, 0xf00, 0xa00

// numbering gives the gateways' tunnels. The UPF's begin at 0xf100 for session 1.
type numbering struct {
	atSGW uint32
	atUPF ident.TunnelEndpoint
}

func (n *numbering) newTunnel(gtpv2.InterfaceType) (ident.TunnelEndpoint, error) {
	n.atSGW++
	return at(hostSGW, 0x400+n.atSGW), nil
}

func (n *numbering) numberFor(seid uint64) {
	n.atUPF = at(hostUPF, 0xf000+uint32(seid-firstSEID)<<8)
	if seid == visitedSEID {
		n.atUPF = at(hostVisitedUPF, 0xf100)
	}
}

func (n *numbering) tunnel(of sim.Role, usual ident.TunnelEndpoint) ident.TunnelEndpoint {
	switch of {
	case sim.UPF:
		usual = n.atUPF
		n.atUPF.TEID++
	case sim.GNB, sim.ENB:
		usual.TEID &= 0xfff
		if usual.TEID < forwardingTEID {
			usual.TEID = downlinkTEID + usual.TEID&0xff
		}
	}
	return usual
}

func targetENB() mapping.Target { return sim.Target(sim.ENB) }
func targetGNB() mapping.Target { return sim.Target(sim.GNB) }
func targetRNC() mapping.Target { return sim.Target(sim.MSC) }

func ngapCause(c ngap.CauseRadioNetwork) ngap.Cause { return ngap.Cause{RadioNetwork: &c} }
func s1apCause(c s1ap.CauseRadioNetwork) s1ap.Cause { return s1ap.Cause{RadioNetwork: &c} }

func ngTunnel(e ident.TunnelEndpoint) *ngap.UPTransportLayerInformation {
	return new(sure(mapping.TunnelToNGAP(e)))
}

// toTarget and toSource return the containers as the RAN nodes made them.
func (n *network) toTarget() []byte {
	return only[*ngap.HandoverRequired](n).SourceToTargetTransparentContainer
}

func (n *network) toSource() []byte {
	return only[*s1ap.HandoverRequestAcknowledge](n).TargetToSourceTransparentContainer
}

func udpRule(id uint8, qfi mapping.QFI, port uint16) nas.QoSRule {
	rule := sim.Scenario().Sessions[1].Rules[1]
	rule.ID, rule.Precedence, rule.QFI = id, 10*id, qfi
	rule.Filters[0].ID, rule.Filters[0].RemotePorts = 1, nas.Port(port)
	return rule
}

func voice(qfi mapping.QFI) mapping.Flow {
	return mapping.Flow{QFI: qfi, QoS: sim.Scenario().Sessions[1].Flows[1].QoS}
}

// session returns one with a default flow alone, and no bearer yet.
func session(id mapping.SessionID, dnn gtpv2.APN, t ngap.PDUSessionType, fiveQI mapping.FiveQI) n26.SMFContext {
	sm := sim.Scenario().Sessions[1]
	sm.ID, sm.DNN, sm.Type, sm.Flows[0].QoS.FiveQI = id, dnn, t, fiveQI
	sm.Flows, sm.Rules, sm.IPv4, sm.ChargingID = sm.Flows[:1], sm.Rules[:1], netip.Addr{}, nil
	sm.PGW, sm.Uplink, sm.SEID = at(hostSMF, 0x300+uint32(id)), at(hostUPF, 0x500+uint32(id)), firstSEID+uint64(id)
	if t == ngap.PDUSessionTypeIPv4 || t == ngap.PDUSessionTypeIPv4v6 {
		sm.IPv4 = netip.AddrFrom4([4]byte{198, 51, 100, byte(id)})
	}
	if t == ngap.PDUSessionTypeIPv6 || t == ngap.PDUSessionTypeIPv4v6 {
		sm.IPv6 = netip.AddrFrom16([16]byte{0x20, 0x01, 0x0d, 0xb8, 7: byte(id), 15: 1})
	}
	return sm
}

func internet() n26.SMFContext {
	sm, usual := session(1, "internet", ngap.PDUSessionTypeIPv4v6, 9), sim.Scenario().Sessions[0]
	sm.AMBR, sm.Flows, sm.Rules = usual.AMBR, usual.Flows, append(sm.Rules, udpRule(2, 2, 443))
	return sm
}

func ims() n26.SMFContext {
	sm := session(2, "ims", ngap.PDUSessionTypeIPv4, 5)
	sm.Flows, sm.Rules = append(sm.Flows, voice(3)), append(sm.Rules, udpRule(2, 3, 49170))
	return sm
}

// in5GS returns a network whose UE has the given sessions, or else the scenario's.
func in5GS(tb testing.TB, sessions ...n26.SMFContext) *network {
	if len(sessions) == 0 {
		sessions = []n26.SMFContext{internet(), ims()}
	}
	c := sim.Scenario()
	c.NoTrace, c.Subscriber = true, subscriber()
	for role, host := range map[sim.Role]byte{
		sim.AMF: hostAMF, sim.MME: hostMME, sim.SMF: hostSMF, sim.SGW: hostSGW, sim.UPF: hostUPF,
		sim.GNB: hostGNB, sim.ENB: hostENB, sim.ForwardingSGW: hostVisitedUPF, sim.MSC: hostMSC,
	} {
		c.Plan[role] = sim.Addresses{IPv4: at(host, 0).IPv4}
	}
	n := &network{tb: tb, world: sim.New(c), amf: c.AMF, mme: c.MME, ran: ran{unforwarded: mapping.EBIs(6)}}
	tb.Cleanup(n.world.Close)
	n.amf.EmergencyDNN, n.mme.EmergencyAPN, n.sgw.NewTunnel = "", "", n.newTunnel
	n.probe = &sim.Probe{Tunnel: n.tunnel, GNBUEID: gnbUEID + 1, ENBUEID: enbUEID, Refused: n.noteRefusal}
	n.world.Watch(n.probe)
	n.world.Memory.Weather = n.weather
	n.AMF = n26.AMFContext{Subscriber: subscriber(), GUTI: guti5G(), AMFUENGAPID: 1<<40 - 1, RANUENGAPID: gnbUEID, N26: at(hostAMF, 0x100), Security: security5GS()}
	n.MME = arrivingAtMME()
	for _, sm := range sessions {
		n.add(sm, mapping.Policy{})
	}
	return n
}

func arrivingAtMME() n26.MMEContext {
	return n26.MMEContext{MMEUES1APID: 21, N26: at(hostMME, 0x200), S11: at(hostMME, 0x211)}
}

// add establishes a session in 5GS, with the EBIs that p gives it, which may be none.
func (n *network) add(sm n26.SMFContext, p mapping.Policy) {
	_, _, _ = p.AssignEBIs(&n.AMF.Bearers, sm.Session)
	sm.BearerUplinks = map[mapping.EBI]ident.TunnelEndpoint{}
	for b := range n.AMF.Bearers.Session(sm.ID) {
		sm.BearerUplinks[b.EBI] = at(hostUPF, 0x550+uint32(b.EBI))
		if err := sm.Bearers.Add(b); err != nil {
			n.tb.Fatal(err)
		}
	}
	n.SMF[sm.ID] = sm
	n.AMF.Sessions = append(n.AMF.Sessions, n26.AMFSession{ID: sm.ID, SNSSAI: sm.SNSSAI, HomeRouted: sm.HomeRouted})
}

// inEPS is in5GS after a handover, with the scenario's native EPS keys.
func inEPS(tb testing.TB, sessions ...n26.SMFContext) *network {
	return in5GS(tb, sessions...).settleInEPS()
}

func (n *network) settleInEPS() *network {
	n.complete(n.handover)
	n.MME.Security, n.MME.GUTI, n.MME.SGWName = securityEPS(), guti(), "sgw.example.net"
	n.AMF = n26.AMFContext{AMFUENGAPID: 12, N26: at(hostAMF, 0x101)}
	// The stored contexts are of an MME that has not asked for these.
	n.MME.PDNConnections = slices.Clone(n.MME.PDNConnections)
	for i := range n.MME.PDNConnections {
		n.MME.PDNConnections[i].APNRestriction = nil
	}
	n.forget()
	return n
}

func equal[T any](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateComparable(netip.Addr{}, netip.Prefix{}, netip.AddrPort{})); diff != "" {
		tb.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
