package capture

import "math/bits"

// The registered ports and SCTP payload protocol identifiers.
const (
	portGTPC = 2123
	portGTPU = 2152
	portPFCP = 8805
	portS1AP = 36412
	portNGAP = 38412

	identifierS1AP = 18
	identifierNGAP = 60
)

// IsRegisteredPort reports whether one of the five protocols listens on port.
func IsRegisteredPort(port uint16) bool {
	return udpProtocol(port) != "" || port == portS1AP || port == portNGAP
}

// claim is what ports and identifiers say a payload is. The zero claim is "none of ours".
type claim struct {
	protocols []Protocol
	guess     bool
}

func udpProtocol(port uint16) Protocol {
	switch port {
	case portGTPC:
		return GTPv2
	case portGTPU:
		return GTPU
	case portPFCP:
		return PFCP
	}
	return ""
}

func claimUDP(r route, data []byte) claim {
	const firstUserPort = 1024
	to, from := udpProtocol(r.destination.Port()), udpProtocol(r.source.Port())
	var version byte
	if len(data) > 0 {
		version = data[0] >> 5
	}
	switch {
	// With a system port at the other end, ours is likely a client's chance pick.
	case to == "" && from == "", min(r.source.Port(), r.destination.Port()) < firstUserPort:
		return claim{[]Protocol{GTPv2, PFCP, GTPU}, true}
	case to == GTPU && version == 2:
		return claim{protocols: []Protocol{GTPv2, GTPU}}
	case to != "" && from != "" && to != from:
		return claim{protocols: []Protocol{to, from}}
	case r.hasPort(portGTPC) && version == 1: // GTPv1-C shares the port
		return claim{}
	case to != "":
		return claim{protocols: []Protocol{to}}
	}
	return claim{protocols: []Protocol{from}}
}

// claimSCTP trusts the payload protocol identifier, in either byte order, and
// then the port. Where they disagree the reader of the payload must choose.
func claimSCTP(r route, identifier uint32) claim {
	identifier = min(identifier, bits.ReverseBytes32(identifier))
	switch {
	case identifier == identifierNGAP && r.hasPort(portS1AP):
		return claim{protocols: []Protocol{NGAP, S1AP}}
	case identifier == identifierS1AP && r.hasPort(portNGAP):
		return claim{protocols: []Protocol{S1AP, NGAP}}
	case identifier == identifierNGAP:
		return claim{protocols: []Protocol{NGAP}}
	case identifier == identifierS1AP:
		return claim{protocols: []Protocol{S1AP}}
	case isNeighbourPort(r.source.Port()) || isNeighbourPort(r.destination.Port()):
		return claim{}
	case r.hasPort(portNGAP) && r.hasPort(portS1AP):
		return claim{protocols: []Protocol{NGAP, S1AP}}
	case r.hasPort(portNGAP):
		return claim{protocols: []Protocol{NGAP}}
	case r.hasPort(portS1AP):
		return claim{protocols: []Protocol{S1AP}}
	case isNeighbourIdentifier(identifier):
		return claim{}
	}
	return claim{[]Protocol{NGAP, S1AP}, true}
}

// isNeighbourPort knows the other SCTP services of a mobile network. Their
// clients may pick 36412 or 38412 by chance, as both are ephemeral on Linux.
func isNeighbourPort(port uint16) bool {
	const m3ua, diameter, lcsap, sgsap, sbcap, hnbap = 2905, 3868, 9082, 29118, 29168, 29169
	const e2ap, x2ap, m2ap, m3ap, xnap, e1ap, f1ap = 36421, 36422, 36443, 36444, 38422, 38462, 38472
	switch port {
	case m3ua, diameter, lcsap, sgsap, sbcap, hnbap, e2ap, x2ap, m2ap, m3ap, xnap, e1ap, f1ap:
		return true
	}
	return false
}

// isNeighbourIdentifier knows the protocols that are framed as NGAP and S1AP are, and could pass for them.
func isNeighbourIdentifier(identifier uint32) bool {
	const rua, hnbap, sbcap, x2ap, lcsap, m2ap, m3ap, xnap, f1ap, e1ap, e2ap = 19, 20, 24, 27, 29, 43, 44, 61, 62, 64, 70
	switch identifier {
	case rua, hnbap, sbcap, x2ap, lcsap, m2ap, m3ap, xnap, f1ap, e1ap, e2ap:
		return true
	}
	return false
}
