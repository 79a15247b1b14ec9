package n26

import (
	"cmp"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

// tunnels has a forwarding tunnel for each bearer, or nil.
type tunnels [16]*gtpv2.FTEID

func gatewayTunnel(e ident.TunnelEndpoint) *gtpv2.FTEID {
	return new(gtpv2.NewFTEID(gtpv2.InterfaceSGWUPFDownlinkForwarding, e))
}

func ranTunnel(e ident.TunnelEndpoint) *gtpv2.FTEID {
	return new(gtpv2.NewFTEID(gtpv2.InterfaceRANDownlinkForwarding, e))
}

// firstUsable returns the first F-TEID that has an address. If none has, it returns the
// first that is present, so that the fault can be named.
func firstUsable(instances ...*gtpv2.FTEID) *gtpv2.FTEID {
	for _, f := range instances {
		if f != nil && isReachable(f.Endpoint()) {
			return f
		}
	}
	return cmp.Or(instances...)
}

// inAnyInstance returns the F-TEID in the instance that the table gives it, or else one of
// the wanted interface that a peer has put in another.
func inAnyInstance(want gtpv2.InterfaceType, proper *gtpv2.FTEID, others ...*gtpv2.FTEID) *gtpv2.FTEID {
	for _, f := range others {
		if f != nil && f.InterfaceType == want {
			proper = firstUsable(proper, f)
		}
	}
	return proper
}

// forwardingTarget returns where an admitted bearer's downlink data goes, or nil. Any
// downlink instance will do, since a gateway and a RAN node take the same packets.
func (s *step) forwardingTarget(b *BearerSetup, mode ForwardingMode) *gtpv2.FTEID {
	f := firstUsable(b.SGWDownlinkFTEID, b.ENodeBDownlinkFTEID, b.SGSNDownlinkFTEID, b.RNCDownlinkFTEID)
	if mode == DirectForwarding {
		f = firstUsable(b.ENodeBDownlinkFTEID, f)
	}
	if mode == NoForwarding || f == nil {
		return nil
	}
	part := s.part()
	e := part.endpoint(field("SetUpBearers"), f)
	if s.forgive(&part) {
		return nil
	}
	if f == b.ENodeBDownlinkFTEID || f == b.RNCDownlinkFTEID {
		return ranTunnel(e)
	}
	return gatewayTunnel(e)
}

// endpointOf gives the zero endpoint for nil.
func endpointOf(f *gtpv2.FTEID) ident.TunnelEndpoint {
	if f == nil {
		return ident.TunnelEndpoint{}
	}
	return f.Endpoint()
}

// bearerSetup has the tunnel, unless it is zero, in the place that the mode gives it.
func bearerSetup(ebi mapping.EBI, mode ForwardingMode, e ident.TunnelEndpoint) BearerSetup {
	b := BearerSetup{EBI: new(gtpv2.EBI(ebi))}
	switch {
	case !e.IsValid():
	case mode == DirectForwarding:
		b.ENodeBDownlinkFTEID = ranTunnel(e)
	default:
		b.SGWDownlinkFTEID = gatewayTunnel(e)
	}
	return b
}
