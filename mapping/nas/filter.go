package nas

import (
	"bytes"
	"cmp"
	"net/netip"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Direction is the traffic that a packet filter applies to.
type Direction uint8

// The directions of a packet filter.
const (
	PreRelease7 Direction = iota // in a TFT only
	DownlinkOnly
	UplinkOnly
	Bidirectional
)

// String returns the direction in words.
func (d Direction) String() string {
	return enumName("Direction", uint8(d), "pre-Release 7", "downlink only", "uplink only", "bidirectional")
}

// PacketFilter is a filter of a QoS rule or a TFT (TS 24.501 9.11.4.13, TS 24.008
// 10.5.6.12). A packet must match every component that is set, and at least one
// is. Local is the UE's side. What is marked 5GS or EPS exists only there.
type PacketFilter struct {
	ID        uint8     `json:"id"` // 0 to 15
	Direction Direction `json:"direction"`

	// MatchAll stands alone, and not in a downlink-only filter. 5GS.
	MatchAll bool `json:"matchAll,omitzero"`

	RemoteAddress netip.Prefix `json:"remoteAddress,omitzero"`
	LocalAddress  netip.Prefix `json:"localAddress,omitzero"`
	// RemoteMask and LocalMask are seldom set. One that is overrides the length
	// of its prefix: an IPv4 mask with gaps, or any mask of a remote IPv6
	// address in the older form that only EPS has.
	RemoteMask netip.Addr `json:"remoteMask,omitzero"`
	LocalMask  netip.Addr `json:"localMask,omitzero"`

	Protocol     *uint8        `json:"protocol,omitzero"` // or IPv6 next header
	LocalPorts   *PortRange    `json:"localPorts,omitzero"`
	RemotePorts  *PortRange    `json:"remotePorts,omitzero"`
	SPI          *uint32       `json:"spi,omitzero"` // IPsec security parameter index
	TrafficClass *TrafficClass `json:"trafficClass,omitzero"`
	FlowLabel    *uint32       `json:"flowLabel,omitzero"` // 20 bits

	DestinationMACs *MACRange `json:"destinationMACs,omitzero"`
	SourceMACs      *MACRange `json:"sourceMACs,omitzero"`
	CTag            VLANTag   `json:"cTag,omitzero"`
	STag            VLANTag   `json:"sTag,omitzero"`
	EtherType       *uint16   `json:"etherType,omitzero"`

	// Media narrows an IP filter to any one of these multiplexed streams. 5GS.
	Media []MediaStream `json:"media,omitempty"`
}

// Equal reports whether two filters have the same fields. It lets go-cmp compare the addresses.
func (f PacketFilter) Equal(other PacketFilter) bool { return reflect.DeepEqual(f, other) }

// PortRange includes both ends. If they are equal it is sent as a single port.
type PortRange struct {
	Low  uint16 `json:"low"`
	High uint16 `json:"high"`
}

// Port returns the range of one port.
func Port(port uint16) *PortRange { return &PortRange{port, port} }

// TrafficClass matches the masked bits of the IPv4 type of service or the IPv6 traffic class.
// With a Mask of zero it matches every IP packet.
type TrafficClass struct {
	Value uint8 `json:"value"`
	Mask  uint8 `json:"mask"`
}

// MAC is an Ethernet address. Its text form is 12 hex digits.
type MAC [6]byte

// MarshalText implements encoding.TextMarshaler.
func (m MAC) MarshalText() ([]byte, error) { return codec.Octets(m[:]).MarshalText() }

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *MAC) UnmarshalText(text []byte) error {
	var octets codec.Octets
	if err := octets.UnmarshalText(text); err != nil || len(octets) != len(m) {
		return root(invalid("", "%q is not 12 hex digits", text), "MAC")
	}
	*m = MAC(octets)
	return nil
}

// MACRange includes both ends. If they are equal it is sent as a single address,
// which is all that EPS has.
type MACRange struct {
	Low  MAC `json:"low"`
	High MAC `json:"high"`
}

// VLANTag matches the fields that are set of an 802.1Q tag. One of PCP and DEI
// without the other takes the extended component, which only 5GS has.
type VLANTag struct {
	VID *uint16 `json:"vid,omitzero"` // 12 bits
	PCP *uint8  `json:"pcp,omitzero"` // 3 bits
	DEI *bool   `json:"dei,omitzero"`
}

// system says whose set of components applies.
type system bool

const (
	inEPS system = false
	in5GS system = true
)

const (
	maxFilterID      = 15
	maxFilters       = 15 // in one rule or TFT, whose count has four bits
	maxBearerFilters = 16 // in all, one for each identifier
	flowLabelBits    = 20
	maxFlowLabel     = 1<<flowLabelBits - 1
	vidBits          = 12
	maxVID           = 1<<vidBits - 1
	maxPCP           = 7

	protocolTCP = 6
	protocolUDP = 17

	etherTypeIPv4 = 0x0800
	etherTypeIPv6 = 0x86dd
)

func (f *PacketFilter) hasIP() bool {
	return f.RemoteAddress.IsValid() || f.LocalAddress.IsValid() || f.Protocol != nil || f.LocalPorts != nil ||
		f.RemotePorts != nil || f.SPI != nil || f.TrafficClass != nil || f.FlowLabel != nil
}

func (f *PacketFilter) hasEthernet() bool {
	return f.DestinationMACs != nil || f.SourceMACs != nil || f.CTag != VLANTag{} || f.STag != VLANTag{} || f.EtherType != nil
}

// check applies the rules that reading and writing share.
func (f *PacketFilter) check(s system) *codec.Error {
	return cmp.Or(f.checkComponents(), f.checkExistsIn(s))
}

func (f *PacketFilter) checkComponents() *codec.Error {
	return cmp.Or(
		atMost("ID", f.ID, maxFilterID),
		atMost("Direction", f.Direction, Bidirectional),
		checkAddress("RemoteAddress", f.RemoteAddress, f.RemoteMask),
		checkAddress("LocalAddress", f.LocalAddress, f.LocalMask),
		f.LocalPorts.check("LocalPorts"),
		f.RemotePorts.check("RemotePorts"),
		atMostIfSet("FlowLabel", f.FlowLabel, maxFlowLabel),
		f.DestinationMACs.check("DestinationMACs"),
		f.SourceMACs.check("SourceMACs"),
		atMostIfSet("CTag.VID", f.CTag.VID, maxVID),
		atMostIfSet("CTag.PCP", f.CTag.PCP, maxPCP),
		atMostIfSet("STag.VID", f.STag.VID, maxVID),
		atMostIfSet("STag.PCP", f.STag.PCP, maxPCP),
		f.checkCombination(),
	)
}

func (f *PacketFilter) checkCombination() *codec.Error {
	specific := f.hasIP() || f.hasEthernet()
	switch {
	case len(f.Media) > 0 && !f.hasIP():
		return invalid("Media", "needs an IP component")
	case !f.MatchAll && !specific:
		return fault.New(codec.ErrMissing, "the filter has no component")
	case f.MatchAll && specific:
		return invalid("MatchAll", "beside other components")
	case f.MatchAll && f.Direction == DownlinkOnly:
		return invalid("MatchAll", "in a downlink-only filter")
	case f.hasIP() && f.EtherType != nil && *f.EtherType != etherTypeIPv4 && *f.EtherType != etherTypeIPv6:
		return invalid("EtherType", "%#04x beside IP components", *f.EtherType)
	case f.LocalMask.Is6():
		return invalid("LocalMask", "a local IPv6 address takes only a prefix length")
	}
	return nil
}

func (f *PacketFilter) checkExistsIn(s system) *codec.Error {
	if s == in5GS {
		switch {
		case f.Direction == PreRelease7:
			return invalid("Direction", "5GS needs downlink only, uplink only or bidirectional")
		case f.RemoteMask.Is6():
			return invalid("RemoteMask", "5GS has no mask for an IPv6 address")
		}
		return nil
	}
	switch {
	case f.MatchAll:
		return invalid("MatchAll", "EPS has no such component")
	case len(f.Media) > 0:
		return invalid("Media", "EPS has no such component")
	case f.DestinationMACs.isRange():
		return invalid("DestinationMACs", "EPS has no range of addresses")
	case f.SourceMACs.isRange():
		return invalid("SourceMACs", "EPS has no range of addresses")
	case f.CTag.isExtended():
		return invalid("CTag", "EPS has PCP and DEI only together")
	case f.STag.isExtended():
		return invalid("STag", "EPS has PCP and DEI only together")
	}
	return nil
}

func checkAddress(field string, prefix netip.Prefix, mask netip.Addr) *codec.Error {
	switch {
	case prefix != netip.Prefix{} && !prefix.IsValid():
		return invalid(field, "the prefix length does not fit %v", prefix.Addr())
	case mask.IsValid() && (mask.BitLen() != prefix.Addr().BitLen() || mask.Zone() != ""):
		return invalid(field, "mask %v does not fit the address", mask)
	}
	return nil
}

func (p *PortRange) check(field string) *codec.Error {
	if p != nil && p.Low > p.High {
		return invalid(field, "%d is above %d", p.Low, p.High)
	}
	return nil
}

func (m *MACRange) check(field string) *codec.Error {
	if m != nil && bytes.Compare(m.Low[:], m.High[:]) > 0 {
		return invalid(field, "%x is above %x", m.Low, m.High)
	}
	return nil
}

func (m *MACRange) isRange() bool  { return m != nil && m.Low != m.High }
func (t VLANTag) isExtended() bool { return (t.PCP == nil) != (t.DEI == nil) }

// A filter begins with spare(2) direction(2) identifier(4) in both systems.
func (f *PacketFilter) header() byte { return byte(f.Direction)<<4 | f.ID }

func (f *PacketFilter) setHeader(octet byte) {
	f.Direction, f.ID = Direction(octet>>4&3), octet&maxFilterID
}

func writeFilterID(id *uint8, w *writer) {
	w.Fail("", atMost("", *id, maxFilterID))
	w.Uint8(*id)
}

func readFilterID(id *uint8, r *reader) { *id = r.Uint8("") & maxFilterID }
