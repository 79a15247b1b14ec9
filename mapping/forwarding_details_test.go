package mapping_test

import (
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/pfcp"
)

// The numbers are those of TS 29.244 8.2.2, 8.2.24, 8.2.64 and 8.2.118.
func TestForwardingRulesInFull(t *testing.T) {
	const n3Forwarding, sgwForwarding = pfcp.InterfaceType(14), pfcp.InterfaceType(10)
	options := mapping.ForwardingOptions{FirstRuleID: 65535, Precedence: 7, SourceNetwork: []byte("in"), DestinationNetwork: []byte("out")}
	want := func(from, towards pfcp.InterfaceType, target ident.TunnelEndpoint) mapping.ForwardingRules {
		return mapping.ForwardingRules{
			PDRs: []pfcp.CreatePDR{{
				PDRID: 65535, Precedence: new(pfcp.Precedence(7)), FARID: new(pfcp.FARID(65535)), OuterHeaderRemoval: &pfcp.OuterHeaderRemoval{Header: 0},
				PDI: pfcp.PDI{SourceInterface: 0, SourceInterfaceType: &from, NetworkInstance: []byte("in"), LocalFTEID: &pfcp.FTEID{Choose: true, ChooseIPv4: true}},
			}},
			FARs: []pfcp.CreateFAR{{FARID: 65535, ApplyAction: pfcp.ApplyAction{FORW: true}, ForwardingParameters: &pfcp.ForwardingParameters{
				DestinationInterface: 0, DestinationInterfaceType: &towards, NetworkInstance: []byte("out"), OuterHeaderCreation: pfcp.NewOuterHeaderCreation(target),
			}}},
		}
	}

	toEPS := want(n3Forwarding, sgwForwarding, sgwTunnels(5)[0].Tunnel)
	pdr := &toEPS.PDRs[0]
	pdr.PDI.QFIs, pdr.PDI.LocalFTEID.ChooseID, pdr.OuterHeaderRemoval.PDUSessionContainer = []pfcp.QFI{1, 2}, new(uint8(255)), true
	same(t, toEPS, of(mapping.ForwardingToEPS(forwardedBearers(t), 1, sgwTunnels(5), options)).must(t).ForwardingRules)

	to5GS := want(sgwForwarding, n3Forwarding, gnbTunnel())
	to5GS.PDRs[0].QERIDs, to5GS.QERs = []pfcp.QERID{65535}, []pfcp.CreateQER{{QERID: 65535, QFI: new(pfcp.QFI(2))}}
	f := of(mapping.ForwardingTo5GS(forwardedBearers(t), 1, mapping.QFIs(2), gnbTunnel(), options)).must(t)
	same(t, to5GS, f.ForwardingRules)

	same(t, mapping.ForwardingRules{}, of(f.Apply(overN4(t, f.Remove))).must(t))
	same(t, nil, of(f.Apply(overN4(t, f.Remove))).must(t).Session)
	of(mapping.ForwardingTo5GS(forwardedBearers(t), 1, 0, ident.TunnelEndpoint{}, options)).is(t, mapping.Forwarding{})
	of(mapping.ForwardingTo5GS(forwardedBearers(t), 3, 0, gnbTunnel(), options)).fails(t, codec.ErrInvalid)
}

func TestRemovedHeaderFollowsTheLocalTunnel(t *testing.T) {
	own := func(addresses string) mapping.ForwardingOptions {
		return mapping.ForwardingOptions{NewTunnel: func() (ident.TunnelEndpoint, error) { return ident.ParseTunnelEndpoint("0x00000001@" + addresses) }}
	}
	const overIPv4, overIPv6, overEither = 0, 1, 6
	for want, choices := range map[pfcp.RemovedHeader][]mapping.ForwardingOptions{
		overIPv4:   {{IPv4: true}, own("192.0.2.10")},
		overIPv6:   {{IPv6: true}, own("2001:db8::10")},
		overEither: {{IPv4: true, IPv6: true}, own("192.0.2.10,2001:db8::10")},
	} {
		for _, options := range choices {
			f := of(mapping.ForwardingToEPS(forwardedBearers(t), 2, sgwTunnels(6, 7), options)).must(t)
			same(t, want, f.PDRs[1].OuterHeaderRemoval.Header)
			same(t, f.PDRs[0].PDI.LocalFTEID.Endpoint(), f.Bearers[1].Tunnel)
		}
	}
}

func TestInterfaceTypesThatMeanForwarding(t *testing.T) {
	for interfaceType := range pfcp.InterfaceType(32) {
		pdr := untypedPDR(1, 1)
		pdr.PDI.SourceInterface, pdr.PDI.SourceInterfaceType = pfcp.SourceInterfaceCore, &interfaceType
		held := of(mapping.ForwardingRules{}.Apply(&modification{CreatePDRs: []pfcp.CreatePDR{pdr}})).must(t)
		same(t, map[pfcp.InterfaceType]int{8: 1, 9: 1, 10: 1, 14: 1, 23: 1, 28: 1}[interfaceType], len(held.PDRs))
	}
}

func TestResolvePassesOverOtherPDRs(t *testing.T) {
	f := of(mapping.ForwardingToEPS(forwardedBearers(t), 1, sgwTunnels(5), mapping.ForwardingOptions{})).must(t)
	created := []pfcp.CreatedPDR{
		{PDRID: 1, LocalFTEID: pfcp.NewFTEID(upfTunnel(9))}, {PDRID: 1000}, {PDRID: 1000, LocalFTEID: pfcp.NewFTEID(upfTunnel(1))},
	}
	same(t, upfTunnel(1), of(f.Resolve(created)).must(t).Bearers[0].Tunnel)
	f.PDRs = nil
	of(f.Resolve(created)).fails(t, codec.ErrInvalid)
}

func TestRulesThatACallerFilledWrongly(t *testing.T) {
	for _, twice := range []mapping.ForwardingRules{{PDRs: make([]pfcp.CreatePDR, 2)}, {FARs: make([]pfcp.CreateFAR, 2)}} {
		of(twice.Apply(&modification{})).fails(t, codec.ErrInvalid)
	}
	f := of(mapping.ForwardingTo5GS(forwardedBearers(t), 1, mapping.QFIs(1), gnbTunnel(), mapping.ForwardingOptions{})).must(t)
	rules, _, err := f.Allocate(nil)
	of(rules, err).fails(t, codec.ErrInvalid)
	of(f.Apply(&modification{UpdateQERs: []pfcp.UpdateQER{{QERID: 1000}}})).fails(t, mapping.ErrUnmappable)
}

func TestHighestQFIIsForwarded(t *testing.T) {
	table := tableOf(t, mapping.Bearer{EBI: 5, Session: 1, Flows: mapping.QFIs(63), Default: true})
	of(of(mapping.ForwardingToEPS(table, 1, sgwTunnels(5), callerChosen())).must(t).ForwarderRules()).is(t, []gtpu.Rule{ruleToSGW(0x101, 0x205, 63)})
	of(of(mapping.ForwardingTo5GS(table, 1, mapping.QFIs(63), gnbTunnel(), callerChosen())).must(t).ForwarderRules()).is(t, []gtpu.Rule{ruleToGNB(0x101, 63)})
}
