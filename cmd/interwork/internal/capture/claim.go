package capture

import (
	"cmp"
	"math/bits"
	"strings"
)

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
	// other names the protocol of a payload that is not ours, where that is known.
	other string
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
		return claim{protocols: []Protocol{GTPv2, PFCP, GTPU}, guess: true}
	case to == GTPU && version == 2:
		return claim{protocols: []Protocol{GTPv2, GTPU}}
	case to != "" && from != "" && to != from:
		return claim{protocols: []Protocol{to, from}}
	case r.hasPort(portGTPC) && version == 1: // GTPv1-C shares the port
		return claim{other: "GTPv1-C"}
	case to != "":
		return claim{protocols: []Protocol{to}}
	}
	return claim{protocols: []Protocol{from}}
}

// claimSCTP trusts the payload protocol identifier, in either byte order, and
// then the port. Where they disagree the reader of the payload must choose.
func claimSCTP(r route, identifier uint32) claim {
	identifier = min(identifier, bits.ReverseBytes32(identifier))
	neighbour := cmp.Or(neighbourPorts[r.destination.Port()], neighbourPorts[r.source.Port()])
	switch {
	case identifier == identifierNGAP && r.hasPort(portS1AP):
		return claim{protocols: []Protocol{NGAP, S1AP}}
	case identifier == identifierS1AP && r.hasPort(portNGAP):
		return claim{protocols: []Protocol{S1AP, NGAP}}
	case identifier == identifierNGAP:
		return claim{protocols: []Protocol{NGAP}}
	case identifier == identifierS1AP:
		return claim{protocols: []Protocol{S1AP}}
	case neighbour != "":
		return claim{other: neighbour}
	case r.hasPort(portNGAP) && r.hasPort(portS1AP):
		return claim{protocols: []Protocol{NGAP, S1AP}}
	case r.hasPort(portNGAP):
		return claim{protocols: []Protocol{NGAP}}
	case r.hasPort(portS1AP):
		return claim{protocols: []Protocol{S1AP}}
	case neighbourIdentifiers[identifier] != "":
		return claim{other: neighbourIdentifiers[identifier]}
	}
	return claim{protocols: []Protocol{NGAP, S1AP}, guess: true}
}

// neighbourPorts has the other SCTP services of a mobile network. Their
// clients may pick 36412 or 38412 by chance, as both are ephemeral on Linux.
var neighbourPorts = map[uint16]string{
	2905: "M3UA", 3868: "Diameter", 9082: "LCS-AP", 29118: "SGsAP", 29168: "SBc-AP", 29169: "HNBAP",
	36421: "E2AP", 36422: "X2AP", 36443: "M2AP", 36444: "M3AP", 38422: "XnAP", 38462: "E1AP", 38472: "F1AP",
}

// neighbourIdentifiers has their payload protocol identifiers. Most are framed as NGAP and S1AP
// are, and could pass for them.
var neighbourIdentifiers = map[uint32]string{
	3: "M3UA", 19: "RUA", 20: "HNBAP", 24: "SBc-AP", 27: "X2AP", 29: "LCS-AP", 43: "M2AP", 44: "M3AP",
	46: "Diameter", 61: "XnAP", 62: "F1AP", 64: "E1AP", 70: "E2AP",
}

// claimByName is for a payload whose file names its protocol, in whichever spelling.
func claimByName(name string, data []byte) claim {
	bare := strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name))
	switch {
	case bare == "ngap", bare == "s1ap", bare == "pfcp":
		return claim{protocols: []Protocol{Protocol(bare)}}
	case bare == "":
		return claim{protocols: []Protocol{NGAP, S1AP, GTPv2, PFCP, GTPU}, guess: true}
	case !strings.HasPrefix(bare, "gtp") || bare == "gtpprime" || len(data) < 2:
		return claim{other: name}
	case data[0]>>5 == 2 || strings.HasPrefix(bare, "gtpv2"):
		return claim{protocols: []Protocol{GTPv2}}
	case isUserPlaneType(data[1]) && !strings.HasSuffix(bare, "c"):
		return claim{protocols: []Protocol{GTPU}}
	}
	return claim{other: "GTPv1-C"}
}

// isUserPlaneType knows the message types of TS 29.281 table 6.1-1.
func isUserPlaneType(t byte) bool {
	const echoRequest, echoResponse, errorIndication, extensionHeaders, tunnelStatus = 1, 2, 26, 31, 253
	return t == echoRequest || t == echoResponse || t == errorIndication || t == extensionHeaders || t >= tunnelStatus
}
