package n26_test

import (
	"net/netip"
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/pfcp"
)

func inIPv6(host byte, teid uint32) ident.TunnelEndpoint {
	return ident.NewTunnelEndpoint(teid, netip.AddrFrom16([16]byte{0x20, 0x01, 0x0d, 0xb8, 15: host}))
}

func dualStack(host byte, teid uint32) ident.TunnelEndpoint {
	e := at(host, teid)
	e.IPv6 = inIPv6(host, teid).IPv6
	return e
}

func TestSGWForwardsInItsOwnAddressFamily(t *testing.T) {
	s := sceneIn5GS()
	s.askedENB()
	s.sgw.NewTunnel = func(gtpv2.InterfaceType) (ident.TunnelEndpoint, error) { return inIPv6(hostSGW, 9), nil }
	request := sure(s.mme.ForwardingTunnelRequestToEPS(&s.atMME, admittedByENB(5, 6)))
	request.BearerContexts[0].ENodeBDownlinkFTEID = new(gtpv2.NewFTEID(gtpv2.InterfaceRANDownlinkForwarding, dualStack(hostENB, 5)))
	response := sure(s.sgw.CreateIndirectDataForwardingTunnelResponse(&s.atSGW, request))
	equal(t, "peer", s.atSGW.Forwarding[0].Peer.Addr(), inIPv6(hostENB, 0).IPv6)
	equal(t, "an eNB out of reach", response.BearerContexts[1].Cause.Value, gtpv2.CauseDataForwardingNotSupported)
}

func TestUPFForwardsInItsOwnAddressFamily(t *testing.T) {
	s := sceneInEPS(internet())
	sm := s.atSMF[1]
	sm.Uplink = inIPv6(hostUPF, 1)
	s.askedGNB()
	transfer := setUpByGNB(1, 2)
	transfer.DLForwardingUPTNLInformation = ngTunnel(dualStack(hostGNB, 7))
	rules := sure(s.smf.ForwardingRulesTo5GS(sm, sure(transfer.Encode())))
	equal(t, "to the gNB", rules.CreateFARs[0].ForwardingParameters.OuterHeaderCreation.Endpoint(), inIPv6(hostGNB, 7))
	equal(t, "from the SGW", rules.CreatePDRs[0].PDI.LocalFTEID, &pfcp.FTEID{Choose: true, ChooseIPv4: true})

	s = sceneIn5GS(internet())
	sm = s.atSMF[1]
	sm.BearerUplinks[5] = inIPv6(hostUPF, 5)
	bearer := n26.BearerSetup{EBI: new(gtpv2.EBI(5)), SGWDownlinkFTEID: new(gtpv2.NewFTEID(gtpv2.InterfaceSGWUPFDownlinkForwarding, dualStack(hostSGW, 8)))}
	rules = sure(s.smf.ForwardingRulesToEPS(sm, n26.ForwardingRequest{Session: 1, Forwarding: n26.IndirectForwarding, Bearers: []n26.BearerSetup{bearer}}))
	equal(t, "to the SGW", rules.CreateFARs[0].ForwardingParameters.OuterHeaderCreation.Endpoint(), inIPv6(hostSGW, 8))
	local := rules.CreatePDRs[0].PDI.LocalFTEID
	equal(t, "from the gNB", []bool{local.ChooseIPv4, local.ChooseIPv6}, []bool{true, false})
}
