package mapping

import (
	"cmp"
	"net/netip"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

func checkTunnel(e ident.TunnelEndpoint) error {
	if !e.IsValid() {
		return invalid("tunnel endpoint with TEID %#x, IPv4 address %q and IPv6 address %q", e.TEID, addrText(e.IPv4), addrText(e.IPv6))
	}
	return nil
}

func addrText(addr netip.Addr) []byte { return addr.AppendTo(nil) }

func checkedTunnel(e ident.TunnelEndpoint) (ident.TunnelEndpoint, error) {
	return orZero(e, checkTunnel(e))
}

// TunnelFromNGAP reads UP Transport Layer Information (TS 38.413 9.3.2.2), whose
// address has 32, 128 or 160 bits.
func TunnelFromNGAP(info ngap.UPTransportLayerInformation) (ident.TunnelEndpoint, error) {
	if info.GTPTunnel == nil {
		return ident.TunnelEndpoint{}, choiceError("UP transport layer information", info.Unknown != nil)
	}
	ipv4, ipv6, err := info.GTPTunnel.TransportLayerAddress.Addrs()
	return orZero(ident.TunnelEndpoint{TEID: number4(info.GTPTunnel.GTPTEID), IPv4: ipv4, IPv6: ipv6}, err)
}

// TunnelToNGAP undoes [TunnelFromNGAP].
func TunnelToNGAP(e ident.TunnelEndpoint) (ngap.UPTransportLayerInformation, error) {
	address, teid, err := TunnelToS1AP(e)
	if err != nil {
		return ngap.UPTransportLayerInformation{}, err
	}
	return ngap.UPTransportLayerInformation{GTPTunnel: &ngap.GTPTunnel{
		TransportLayerAddress: ngap.TransportLayerAddress(address),
		GTPTEID:               ngap.GTPTEID(teid),
	}}, nil
}

// TunnelFromS1AP reads a Transport Layer Address of 32, 128 or 160 bits and a
// GTP-TEID (TS 36.413 9.2.2.1, 9.2.2.2).
func TunnelFromS1AP(address s1ap.TransportLayerAddress, teid s1ap.GTPTEID) (ident.TunnelEndpoint, error) {
	ipv4, ipv6, err := address.Addrs()
	return orZero(ident.TunnelEndpoint{TEID: number4(teid), IPv4: ipv4, IPv6: ipv6}, err)
}

// TunnelToS1AP undoes [TunnelFromS1AP].
func TunnelToS1AP(e ident.TunnelEndpoint) (s1ap.TransportLayerAddress, s1ap.GTPTEID, error) {
	if err := checkTunnel(e); err != nil {
		return s1ap.TransportLayerAddress{}, s1ap.GTPTEID{}, err
	}
	// Not NewTransportLayerAddress: an IPv4-mapped address must stay in its 128 bits.
	b := make([]byte, 0, 20)
	b, _ = e.IPv4.AppendBinary(b)
	b, _ = e.IPv6.AppendBinary(b)
	return s1ap.TransportLayerAddress{Bytes: b, Length: 8 * len(b)}, octets4(e.TEID), nil
}

// TunnelFromGTPv2 returns the endpoint of an F-TEID (TS 29.274 8.22).
func TunnelFromGTPv2(f gtpv2.FTEID) (ident.TunnelEndpoint, error) { return checkedTunnel(f.Endpoint()) }

// TunnelToGTPv2 returns the F-TEID of an endpoint on an interface.
func TunnelToGTPv2(e ident.TunnelEndpoint, on gtpv2.InterfaceType) (gtpv2.FTEID, error) {
	return orZero(gtpv2.NewFTEID(on, e), checkTunnel(e))
}

// TunnelFromPFCP returns the endpoint of an F-TEID (TS 29.244 8.2.3). One that
// asks the UP function to choose has none yet. For the far end of a tunnel see
// pfcp.OuterHeaderCreation.Endpoint.
func TunnelFromPFCP(f pfcp.FTEID) (ident.TunnelEndpoint, error) {
	if f.Choose {
		return ident.TunnelEndpoint{}, unmappable("the F-TEID is yet to be chosen")
	}
	return checkedTunnel(f.Endpoint())
}

// TunnelToPFCP undoes [TunnelFromPFCP]. For the far end of a tunnel see
// pfcp.NewOuterHeaderCreation.
func TunnelToPFCP(e ident.TunnelEndpoint) (pfcp.FTEID, error) {
	return orZero(*pfcp.NewFTEID(e), checkTunnel(e))
}

// TunnelFromGTPU returns the endpoint that the sender of an Error Indication
// does not have (TS 29.281 7.3.1).
func TunnelFromGTPU(m *gtpu.ErrorIndication) (ident.TunnelEndpoint, error) {
	if m == nil {
		return ident.TunnelEndpoint{}, invalid("nil Error Indication")
	}
	return checkedTunnel(ident.NewTunnelEndpoint(m.TEIDDataI, m.PeerAddress))
}

// TunnelToGTPU returns where the tunnel's packets go and the TEID in their
// headers, as a gtpu.Rule wants them. Of two addresses it takes the IPv4 one, so
// a sender that may lack IPv4 calls [ReachableTunnel] first.
func TunnelToGTPU(e ident.TunnelEndpoint) (peer netip.AddrPort, teid uint32, err error) {
	if err := checkTunnel(e); err != nil {
		return netip.AddrPort{}, 0, err
	}
	return netip.AddrPortFrom(e.Addr(), gtpu.Port), e.TEID, nil
}

// ReachableTunnel returns to with only the addresses that a sender can reach: those
// of the families that from has, which is any endpoint of the sender's own. An
// unspecified address counts as none. With no family in common the error is
// [ErrUnmappable].
func ReachableTunnel(to, from ident.TunnelEndpoint) (ident.TunnelEndpoint, error) {
	if err := cmp.Or(checkTunnel(to), checkTunnel(from)); err != nil {
		return ident.TunnelEndpoint{}, err
	}
	reachable := ident.TunnelEndpoint{TEID: to.TEID}
	if isSpecified(to.IPv4) && isSpecified(from.IPv4) {
		reachable.IPv4 = to.IPv4
	}
	if isSpecified(to.IPv6) && isSpecified(from.IPv6) {
		reachable.IPv6 = to.IPv6
	}
	if !reachable.IsValid() {
		return ident.TunnelEndpoint{}, unmappable("tunnel %s has no address family in common with its sender, %s", to.String(), from.String())
	}
	return reachable, nil
}

func isSpecified(addr netip.Addr) bool { return addr.IsValid() && !addr.IsUnspecified() }

// ForwardingTunnelFromS1AP returns the endpoint at which an eNB takes an admitted
// E-RAB's forwarded downlink data, or the zero endpoint if it takes none. The
// item's other two endpoints never stand in for it: uplink data is not forwarded
// between the systems (TS 29.244 5.17.3).
func ForwardingTunnelFromS1AP(item s1ap.ERABAdmittedItem) (ident.TunnelEndpoint, error) {
	switch {
	case item.DLTransportLayerAddress == nil && item.DLGTPTEID == nil:
		return ident.TunnelEndpoint{}, nil
	case item.DLTransportLayerAddress == nil || item.DLGTPTEID == nil:
		return ident.TunnelEndpoint{}, invalid("E-RAB %d has only one of a forwarding address and a TEID", item.ERABID)
	}
	return TunnelFromS1AP(*item.DLTransportLayerAddress, *item.DLGTPTEID)
}

// ForwardingTunnelFromNGAP returns the endpoint at which an NG-RAN node takes a
// session's forwarded downlink data, and the flows that it accepts there
// (TS 38.413 9.3.4.11). Both are zero if it takes none. An identifier that is no
// QFI names no flow of ours, and is passed over.
func ForwardingTunnelFromNGAP(ack ngap.HandoverRequestAcknowledgeTransfer) (ident.TunnelEndpoint, QFISet, error) {
	var accepted QFISet
	for _, flow := range ack.QosFlowSetupResponseList {
		if flow.DataForwardingAccepted == nil || *flow.DataForwardingAccepted != ngap.DataForwardingAcceptedDataForwardingAccepted {
			continue
		}
		if qfi, err := QFIFromNGAP(flow.QosFlowIdentifier); err == nil {
			accepted |= QFIs(qfi)
		}
	}
	if accepted == 0 || ack.DLForwardingUPTNLInformation == nil {
		return ident.TunnelEndpoint{}, 0, nil
	}
	e, err := TunnelFromNGAP(*ack.DLForwardingUPTNLInformation)
	if err != nil {
		return ident.TunnelEndpoint{}, 0, err
	}
	return e, accepted, nil
}
