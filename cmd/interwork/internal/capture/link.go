package capture

import (
	"encoding/binary"

	"github.com/gopacket/gopacket/layers"
)

// Link types that gopacket has no name for.
const (
	linkTypeRawBSD     = 12 // raw IP by the numbers that some systems wrote to files
	linkTypeRawOpenBSD = 14
	linkTypeRaw        = 101
	linkTypeUserFirst  = 147
	linkTypeSrsranS1AP = 150
	linkTypeSrsranNGAP = 152
	linkTypeSrsranGTPU = 156
	linkTypeUserLast   = 162
)

// etherTypeOldQinQ marked an outer VLAN tag before 802.1ad had a number.
const etherTypeOldQinQ = 0x9100

func (d *dissector) link(linkType layers.LinkType, b []byte) {
	switch linkType {
	case layers.LinkTypeEthernet:
		d.ethernet(route{}, b)
	case layers.LinkTypeLinuxSLL:
		d.afterHeader(route{}, b, 14, 16)
	case layers.LinkTypeLinuxSLL2:
		d.afterHeader(route{}, b, 0, 20)
	case layers.LinkTypeNull, layers.LinkTypeLoop:
		// The address family differs by system and byte order; the IP version says as much.
		if len(b) > 4 {
			d.ip(route{}, b[4:])
		}
	case linkTypeRaw, linkTypeRawBSD, linkTypeRawOpenBSD, layers.LinkTypeIPv4, layers.LinkTypeIPv6:
		d.ip(route{}, b)
	case linkTypeExportedPDU:
		d.exportedPDU(b)
	case linkTypeSrsranS1AP:
		d.bare(S1AP, b)
	case linkTypeSrsranNGAP:
		d.bare(NGAP, b)
	case linkTypeSrsranGTPU:
		d.bare(GTPU, b)
	default:
		if d.userLink != "" && IsUserLinkType(linkType) {
			d.bare(d.userLink, b)
			return
		}
		if d.summary.UnknownLink.Count == 0 {
			d.summary.LinkType = linkType
		}
		d.summary.UnknownLink.add(d.now.frame)
	}
}

// IsUserLinkType reports whether t is one of the link types kept for private use.
func IsUserLinkType(t layers.LinkType) bool {
	return t >= linkTypeUserFirst && t <= linkTypeUserLast
}

func (d *dissector) bare(p Protocol, b []byte) {
	d.deliver(route{}, claim{protocols: []Protocol{p}}, b, 0)
}

func (d *dissector) ethernet(r route, b []byte) { d.afterHeader(r, b, 12, 14) }

// afterHeader reads what follows a header of the given size that has an EtherType at typeAt.
func (d *dissector) afterHeader(r route, b []byte, typeAt, size int) {
	for len(b) >= size {
		etherType := layers.EthernetType(binary.BigEndian.Uint16(b[typeAt:]))
		b = b[size:]
		switch etherType {
		case layers.EthernetTypeDot1Q, layers.EthernetTypeQinQ, etherTypeOldQinQ:
			typeAt, size = 2, 4
			continue
		case layers.EthernetTypeTransparentEthernetBridging:
			typeAt, size = 12, 14
			continue
		case layers.EthernetTypeIPv4, layers.EthernetTypeIPv6:
			d.ip(r, b)
		case layers.EthernetTypeMPLSUnicast:
			d.mpls(r, b)
		}
		return
	}
}

func (d *dissector) mpls(r route, b []byte) {
	for ; len(b) >= 4; b = b[4:] {
		if bottomOfStack := b[2]&1 != 0; bottomOfStack {
			d.ip(r, b[4:])
			return
		}
	}
}

// gre reads RFC 2890's header: a checksum, a key and a sequence number are each there if flagged.
func (d *dissector) gre(r route, b []byte) {
	if len(b) < 4 {
		return
	}
	size := 4
	for _, flag := range [...]byte{0x80, 0x20, 0x10} {
		if b[0]&flag != 0 {
			size += 4
		}
	}
	d.afterHeader(r, b, 2, size)
}
