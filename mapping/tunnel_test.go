package mapping_test

import (
	"math/rand/v2"
	"net/netip"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

var dualStackTunnel = ident.TunnelEndpoint{TEID: 0x01020304, IPv4: netip.MustParseAddr("192.0.2.1"), IPv6: netip.MustParseAddr("2001:db8::1")}

func TestTunnelInEachProtocol(t *testing.T) {
	e := dualStackTunnel
	bothWays(t, mapping.TunnelToNGAP, mapping.TunnelFromNGAP, e, ngap.UPTransportLayerInformation{GTPTunnel: &ngap.GTPTunnel{
		TransportLayerAddress: ngap.TransportLayerAddress{Bytes: []byte{192, 0, 2, 1, 0x20, 0x01, 0x0d, 0xb8, 19: 1}, Length: 160},
		GTPTEID:               [4]byte{1, 2, 3, 4},
	}})
	bothWays(t, mapping.TunnelToPFCP, mapping.TunnelFromPFCP, e, pfcp.FTEID{TEID: e.TEID, IPv4: e.IPv4, IPv6: e.IPv6})
	of(mapping.TunnelToGTPv2(e, gtpv2.InterfaceN26AMF)).is(t, gtpv2.FTEID{InterfaceType: 40, TEID: e.TEID, IPv4: e.IPv4, IPv6: e.IPv6})
	peer, teid, err := mapping.TunnelToGTPU(e)
	of(peer.String(), err).is(t, "192.0.2.1:2152")
	of(mapping.TunnelFromGTPU(&gtpu.ErrorIndication{TEIDDataI: teid, PeerAddress: e.IPv6})).is(t, ident.TunnelEndpoint{TEID: e.TEID, IPv6: e.IPv6})
}

func TestTunnelInverts(t *testing.T) {
	forSeeded(func(r *rand.Rand) {
		e, families, last := ident.TunnelEndpoint{TEID: r.Uint32()}, 1+r.IntN(3), byte(r.Uint32())
		if families&1 != 0 {
			e.IPv4 = netip.AddrFrom4([4]byte{192, 0, 2, last})
		}
		if families&2 != 0 {
			e.IPv6 = netip.AddrFrom16([16]byte{0x20, 0x01, 0x0d, 0xb8, 15: last})
		}
		address, teid, err := mapping.TunnelToS1AP(e)
		of(mapping.TunnelFromS1AP(of(address, err).must(t), teid)).is(t, e)
		of(mapping.TunnelFromNGAP(of(mapping.TunnelToNGAP(e)).must(t))).is(t, e)
		of(mapping.TunnelFromGTPv2(of(mapping.TunnelToGTPv2(e, 0)).must(t))).is(t, e)
		of(mapping.TunnelFromPFCP(of(mapping.TunnelToPFCP(e)).must(t))).is(t, e)
	})
}

func TestTunnelRefused(t *testing.T) {
	swapped := ident.TunnelEndpoint{IPv4: dualStackTunnel.IPv6}
	of(mapping.TunnelToNGAP(swapped)).fails(t, codec.ErrInvalid)
	of(mapping.TunnelToGTPv2(swapped, 0)).fails(t, codec.ErrInvalid)
	of(mapping.TunnelToPFCP(swapped)).fails(t, codec.ErrInvalid)
	peer, _, err := mapping.TunnelToGTPU(ident.TunnelEndpoint{})
	of(peer, err).fails(t, codec.ErrInvalid)
	of(mapping.TunnelFromS1AP(s1ap.TransportLayerAddress{Bytes: make([]byte, 5), Length: 40}, s1ap.GTPTEID{})).fails(t, codec.ErrInvalid)
	of(mapping.TunnelFromNGAP(ngap.UPTransportLayerInformation{})).fails(t, codec.ErrInvalid)
	of(mapping.TunnelFromGTPv2(gtpv2.FTEID{TEID: 1})).fails(t, codec.ErrInvalid)
	of(mapping.TunnelFromGTPU(nil)).fails(t, codec.ErrInvalid)
	of(mapping.TunnelFromPFCP(pfcp.FTEID{Choose: true})).fails(t, mapping.ErrUnmappable)
}

func TestPitfallOnlyTheDownlinkForwardingTunnelIsOffered(t *testing.T) {
	other := of(mapping.TunnelToNGAP(ident.NewTunnelEndpoint(9, netip.MustParseAddr("192.0.2.9")))).must(t)
	forwarding := of(mapping.TunnelToNGAP(dualStackTunnel)).must(t)

	t.Run("S1AP", func(t *testing.T) {
		address, teid := s1ap.TransportLayerAddress(other.GTPTunnel.TransportLayerAddress), s1ap.GTPTEID{3: 9}
		item := s1ap.ERABAdmittedItem{TransportLayerAddress: address, GTPTEID: teid, ULTransportLayerAddress: &address, ULGTPTEID: &teid}
		of(mapping.ForwardingTunnelFromS1AP(item)).is(t, ident.TunnelEndpoint{})
		item.DLGTPTEID = &s1ap.GTPTEID{1, 2, 3, 4}
		of(mapping.ForwardingTunnelFromS1AP(item)).fails(t, codec.ErrInvalid)
		item.DLTransportLayerAddress = new(s1ap.TransportLayerAddress(forwarding.GTPTunnel.TransportLayerAddress))
		of(mapping.ForwardingTunnelFromS1AP(item)).is(t, dualStackTunnel)
	})
	t.Run("NGAP", func(t *testing.T) {
		ack := ngap.HandoverRequestAcknowledgeTransfer{
			DLNGUUPTNLInformation: other, ULForwardingUPTNLInformation: &other,
			QosFlowSetupResponseList: ngap.QosFlowListWithDataForwarding{{QosFlowIdentifier: 1}, {QosFlowIdentifier: 3, DataForwardingAccepted: new(ngap.DataForwardingAccepted)}},
		}
		offers := func(want ident.TunnelEndpoint, wantFlows mapping.QFISet) {
			t.Helper()
			got, flows, err := mapping.ForwardingTunnelFromNGAP(ack)
			of(got, err).is(t, want)
			same(t, wantFlows, flows)
		}
		offers(ident.TunnelEndpoint{}, 0)
		ack.DLForwardingUPTNLInformation = &forwarding
		offers(dualStackTunnel, mapping.QFIs(3))
		ack.QosFlowSetupResponseList[1].DataForwardingAccepted = nil
		offers(ident.TunnelEndpoint{}, 0)
	})
}
