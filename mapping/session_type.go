package mapping

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
)

// SessionTypeToEPS returns the PDN type of a PDU session type (TS 23.502 Annex C).
// Unstructured becomes Non-IP, and so does Ethernet without [Policy.EthernetPDN].
// With [Policy.IPOnly] those cannot be mapped.
func (p Policy) SessionTypeToEPS(t ngap.PDUSessionType) (gtpv2.PDNType, error) {
	switch {
	case t == ngap.PDUSessionTypeIPv4:
		return gtpv2.PDNTypeIPv4, nil
	case t == ngap.PDUSessionTypeIPv6:
		return gtpv2.PDNTypeIPv6, nil
	case t == ngap.PDUSessionTypeIPv4v6:
		return gtpv2.PDNTypeIPv4v6, nil
	case t == ngap.PDUSessionTypeEthernet && p.EthernetPDN:
		return gtpv2.PDNTypeEthernet, nil
	case isNonIP(t) && !p.IPOnly:
		return gtpv2.PDNTypeNonIP, nil
	}
	return 0, unmappable("EPS has no PDN type for PDU session type %v", t)
}

func isNonIP(t ngap.PDUSessionType) bool {
	return t == ngap.PDUSessionTypeEthernet || t == ngap.PDUSessionTypeUnstructured
}

// SessionTypeTo5GS returns the PDU session type of a PDN type (TS 23.501 5.17.2.1).
// Non-IP becomes Unstructured, unless the SMF remembers that it was Ethernet.
func SessionTypeTo5GS(t gtpv2.PDNType, wasEthernet bool) (ngap.PDUSessionType, error) {
	switch {
	case t == gtpv2.PDNTypeIPv4:
		return ngap.PDUSessionTypeIPv4, nil
	case t == gtpv2.PDNTypeIPv6:
		return ngap.PDUSessionTypeIPv6, nil
	case t == gtpv2.PDNTypeIPv4v6:
		return ngap.PDUSessionTypeIPv4v6, nil
	case t == gtpv2.PDNTypeEthernet, t == gtpv2.PDNTypeNonIP && wasEthernet:
		return ngap.PDUSessionTypeEthernet, nil
	case t == gtpv2.PDNTypeNonIP:
		return ngap.PDUSessionTypeUnstructured, nil
	}
	return 0, unmappable("5GS has no PDU session type for PDN type %v", t)
}
