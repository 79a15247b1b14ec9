package capture

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"strings"
)

// linkTypeExportedPDU is what Wireshark's "Export PDUs to File" writes, and some nodes too.
const linkTypeExportedPDU = 252

// The tags that come before an exported PDU. Each has two octets of type and two of length.
const (
	tagEnd             = 0
	tagDissector       = 12
	tagHeuristic       = 13
	tagTable           = 14
	tagIPv4Source      = 20
	tagIPv4Destination = 21
	tagIPv6Source      = 22
	tagIPv6Destination = 23
	tagSourcePort      = 25
	tagDestinationPort = 26
	tagTableValue      = 32
)

// exportedTags are what those tags say.
type exportedTags struct {
	dissector, table            string
	tableValue                  uint32
	source, destination         netip.Addr
	sourcePort, destinationPort uint16
}

// readTags returns false for a list that runs past its frame.
func readTags(b []byte) (tags exportedTags, pdu []byte, ok bool) {
	const header = 4
	for len(b) >= header {
		tag, size := binary.BigEndian.Uint16(b), int(binary.BigEndian.Uint16(b[2:]))
		if size > len(b)-header {
			break
		}
		value := b[header : header+size]
		b = b[header+size:]
		if tag == tagEnd {
			return tags, b, true
		}
		tags.set(tag, value)
	}
	return tags, nil, false
}

func (t *exportedTags) set(tag uint16, value []byte) {
	var number uint32
	for _, octet := range value {
		number = number<<8 | uint32(octet)
	}
	name := string(bytes.TrimRight(value, "\x00"))
	address, _ := netip.AddrFromSlice(value)
	switch tag {
	case tagDissector, tagHeuristic:
		t.dissector = strings.ToLower(name)
	case tagTable:
		t.table = name
	case tagTableValue:
		t.tableValue = number
	case tagIPv4Source, tagIPv6Source:
		t.source = address
	case tagIPv4Destination, tagIPv6Destination:
		t.destination = address
	case tagSourcePort:
		t.sourcePort = uint16(number)
	case tagDestinationPort:
		t.destinationPort = uint16(number)
	}
}

func (d *dissector) exportedPDU(b []byte) {
	tags, pdu, ok := readTags(b)
	if !ok {
		d.summary.Damaged.add(d.now.frame)
		return
	}
	var r route
	if tags.source.IsValid() && tags.destination.IsValid() {
		r = r.withAddresses(tags.source, tags.destination).withPorts(tags.sourcePort, tags.destinationPort)
	}
	switch name := tags.dissector; {
	case name == "ip" || name == "ipv6" || name == "raw_ip":
		d.ip(route{}, pdu)
	case strings.HasPrefix(name, "eth"):
		d.ethernet(route{}, pdu)
	case name == "udp" || tags.table == "ip.proto" && tags.tableValue == 17:
		d.udp(r, pdu)
	case name == "sctp" || tags.table == "ip.proto" && tags.tableValue == 132:
		d.sctp(r, pdu)
	case tags.table == "sctp.ppi":
		d.deliver(r, claimSCTP(r, tags.tableValue), pdu, 0)
	case tags.table == "sctp.port":
		d.deliver(r, claimSCTP(r.withPorts(uint16(tags.tableValue), 0), 0), pdu, 0)
	case tags.table == "udp.port":
		d.deliver(r, claimUDP(r.withPorts(uint16(tags.tableValue), uint16(tags.tableValue)), pdu), pdu, 0)
	default:
		d.deliver(r, claimByName(name+tags.table, pdu), pdu, 0)
	}
}
