package nas

import (
	"math/bits"
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Packet filter component types. Those that the two systems share are coded alike.
const (
	componentMatchAll             = 0x01
	componentRemoteIPv4           = 0x10
	componentLocalIPv4            = 0x11
	componentRemoteIPv6Mask       = 0x20
	componentRemoteIPv6           = 0x21
	componentLocalIPv6            = 0x23
	componentProtocol             = 0x30
	componentLocalPort            = 0x40
	componentLocalPortRange       = 0x41
	componentRemotePort           = 0x50
	componentRemotePortRange      = 0x51
	componentSPI                  = 0x60
	componentTrafficClass         = 0x70
	componentFlowLabel            = 0x80
	componentDestinationMAC       = 0x81
	componentSourceMAC            = 0x82
	componentCTagVID              = 0x83
	componentSTagVID              = 0x84
	componentCTagPriority         = 0x85
	componentSTagPriority         = 0x86
	componentEtherType            = 0x87
	componentDestinationMACRange  = 0x88
	componentSourceMACRange       = 0x89
	componentCTagPriorityExtended = 0x8a
	componentSTagPriorityExtended = 0x8b
	componentMedia                = 0x91
)

// A priority octet is spare(2) PCP present(1) DEI present(1) PCP(3) DEI(1). The
// two presence bits exist only in the extended components.
const (
	hasPCP = 0x20
	hasDEI = 0x10
)

// writeComponents writes the filter's length and contents.
func (f *PacketFilter) writeComponents(w *writer, s system) {
	if w.check(f.check(s)); w.fault != nil {
		return
	}
	w.short(func() {
		if f.MatchAll {
			w.octets(componentMatchAll)
		}
		f.writeIP(w)
		f.writeEthernet(w)
		if len(f.Media) > 0 {
			w.check(countWithin("Media", len(f.Media), 1, maxShort))
			w.octets(componentMedia, byte(len(f.Media)))
			writeItems(w, "Media", f.Media, (*MediaStream).write)
		}
	})
}

func (f *PacketFilter) writeIP(w *writer) {
	writeAddress(w, f.RemoteAddress, f.RemoteMask, componentRemoteIPv4, componentRemoteIPv6)
	writeAddress(w, f.LocalAddress, f.LocalMask, componentLocalIPv4, componentLocalIPv6)
	if f.Protocol != nil {
		w.octets(componentProtocol, *f.Protocol)
	}
	f.LocalPorts.write(w, componentLocalPort, componentLocalPortRange)
	f.RemotePorts.write(w, componentRemotePort, componentRemotePortRange)
	if f.SPI != nil {
		w.octets(componentSPI)
		w.uint32(*f.SPI)
	}
	if f.TrafficClass != nil {
		w.octets(componentTrafficClass, f.TrafficClass.Value, f.TrafficClass.Mask)
	}
	if f.FlowLabel != nil {
		w.uint32(componentFlowLabel<<24 | *f.FlowLabel)
	}
}

func (f *PacketFilter) writeEthernet(w *writer) {
	f.DestinationMACs.write(w, componentDestinationMAC, componentDestinationMACRange)
	f.SourceMACs.write(w, componentSourceMAC, componentSourceMACRange)
	writeOptional16(w, componentCTagVID, f.CTag.VID)
	writeOptional16(w, componentSTagVID, f.STag.VID)
	f.CTag.writePriority(w, componentCTagPriority, componentCTagPriorityExtended)
	f.STag.writePriority(w, componentSTagPriority, componentSTagPriorityExtended)
	writeOptional16(w, componentEtherType, f.EtherType)
}

func writeAddress(w *writer, prefix netip.Prefix, mask netip.Addr, ipv4, ipv6 byte) {
	address := prefix.Addr().As16()
	switch maskOctets := mask.As16(); {
	case !prefix.IsValid():
	case mask.Is4():
		w.octets(ipv4)
		w.octets(address[12:]...)
		w.octets(maskOctets[12:]...)
	case prefix.Addr().Is4():
		w.octets(ipv4)
		w.octets(address[12:]...)
		w.uint32(^uint32(0) << (32 - prefix.Bits()))
	case mask.Is6():
		w.octets(componentRemoteIPv6Mask)
		w.octets(address[:]...)
		w.octets(maskOctets[:]...)
	default:
		w.octets(ipv6)
		w.octets(address[:]...)
		w.octets(byte(prefix.Bits()))
	}
}

func writeOptional16(w *writer, component byte, value *uint16) {
	if value != nil {
		w.octets(component)
		w.uint16(*value)
	}
}

func (p *PortRange) write(w *writer, single, ranged byte) {
	switch {
	case p == nil:
	case p.Low == p.High:
		writeOptional16(w, single, &p.Low)
	default:
		writeOptional16(w, ranged, &p.Low)
		w.uint16(p.High)
	}
}

func (m *MACRange) write(w *writer, single, ranged byte) {
	switch {
	case m.isRange():
		w.octets(ranged)
		w.octets(m.Low[:]...)
		w.octets(m.High[:]...)
	case m != nil:
		w.octets(single)
		w.octets(m.Low[:]...)
	}
}

func (t VLANTag) writePriority(w *writer, both, extended byte) {
	switch {
	case t.PCP != nil && t.DEI != nil:
		w.octets(both, *t.PCP<<1|bitIf(*t.DEI, 1))
	case t.PCP != nil:
		w.octets(extended, hasPCP|*t.PCP<<1)
	case t.DEI != nil:
		w.octets(extended, hasDEI|bitIf(*t.DEI, 1))
	}
}

// readComponents reads the length and contents of the filter that began at start.
func (f *PacketFilter) readComponents(r *reader, s system, start int) {
	r.short(func() {
		for r.more() {
			at := r.offset
			component := r.uint8()
			if !f.readIP(r, component) && !f.readEthernet(r, component) {
				r.check(fault.At(at, codec.ErrUnknown, "component type %#02x", component))
			}
		}
	})
	r.checkAt(start, f.check(s))
}

func (f *PacketFilter) readIP(r *reader, component byte) (known bool) {
	switch component {
	case componentMatchAll:
		r.once("MatchAll", f.MatchAll, func() { f.MatchAll = true })
	case componentRemoteIPv4, componentRemoteIPv6Mask, componentRemoteIPv6:
		r.once("RemoteAddress", f.RemoteAddress.IsValid(), func() { f.RemoteAddress, f.RemoteMask = readAddress(r, component) })
	case componentLocalIPv4, componentLocalIPv6:
		r.once("LocalAddress", f.LocalAddress.IsValid(), func() { f.LocalAddress, f.LocalMask = readAddress(r, component) })
	case componentProtocol:
		readOnce(r, "Protocol", &f.Protocol, r.uint8)
	case componentLocalPort, componentLocalPortRange:
		readOnce(r, "LocalPorts", &f.LocalPorts, func() PortRange { return readPorts(r, component == componentLocalPortRange) })
	case componentRemotePort, componentRemotePortRange:
		readOnce(r, "RemotePorts", &f.RemotePorts, func() PortRange { return readPorts(r, component == componentRemotePortRange) })
	case componentSPI:
		readOnce(r, "SPI", &f.SPI, r.uint32)
	case componentTrafficClass:
		readOnce(r, "TrafficClass", &f.TrafficClass, func() TrafficClass { return TrafficClass{Value: r.uint8(), Mask: r.uint8()} })
	case componentFlowLabel:
		readOnce(r, "FlowLabel", &f.FlowLabel, func() uint32 { return (uint32(r.uint8())<<16 | uint32(r.uint16())) & maxFlowLabel })
	case componentMedia:
		r.once("Media", f.Media != nil, func() { f.Media = readMedia(r) })
	default:
		return false
	}
	return true
}

func (f *PacketFilter) readEthernet(r *reader, component byte) (known bool) {
	vid := func() uint16 { return r.uint16() & maxVID }
	switch component {
	case componentDestinationMAC, componentDestinationMACRange:
		readOnce(r, "DestinationMACs", &f.DestinationMACs, func() MACRange { return readMACs(r, component == componentDestinationMACRange) })
	case componentSourceMAC, componentSourceMACRange:
		readOnce(r, "SourceMACs", &f.SourceMACs, func() MACRange { return readMACs(r, component == componentSourceMACRange) })
	case componentCTagVID:
		readOnce(r, "CTag.VID", &f.CTag.VID, vid)
	case componentSTagVID:
		readOnce(r, "STag.VID", &f.STag.VID, vid)
	case componentCTagPriority, componentCTagPriorityExtended:
		f.CTag.readPriority(r, "CTag", component == componentCTagPriorityExtended)
	case componentSTagPriority, componentSTagPriorityExtended:
		f.STag.readPriority(r, "STag", component == componentSTagPriorityExtended)
	case componentEtherType:
		readOnce(r, "EtherType", &f.EtherType, r.uint16)
	default:
		return false
	}
	return true
}

func readAddress(r *reader, component byte) (netip.Prefix, netip.Addr) {
	size := 16
	if component == componentRemoteIPv4 || component == componentLocalIPv4 {
		size = 4
	}
	address, _ := netip.AddrFromSlice(r.take(size))
	if component == componentRemoteIPv6 || component == componentLocalIPv6 {
		start := r.offset
		length := r.uint8()
		r.checkAt(start, atMost("Bits", length, 128))
		return netip.PrefixFrom(address, int(length)), netip.Addr{}
	}
	mask, _ := netip.AddrFromSlice(r.take(size))
	length, contiguous := prefixLength(mask)
	if contiguous && mask.Is4() {
		mask = netip.Addr{}
	}
	return netip.PrefixFrom(address, length), mask
}

// prefixLength counts the leading ones of a mask, and says whether it has no others.
func prefixLength(mask netip.Addr) (length int, contiguous bool) {
	var ones int
	for i, octet := range mask.AsSlice() {
		if length == 8*i {
			length += bits.LeadingZeros8(^octet)
		}
		ones += bits.OnesCount8(octet)
	}
	return length, length == ones
}

func readPorts(r *reader, ranged bool) PortRange {
	low := r.uint16()
	if ranged {
		return PortRange{low, r.uint16()}
	}
	return PortRange{low, low}
}

func readMACs(r *reader, ranged bool) MACRange {
	low := MAC(r.take(len(MAC{})))
	if ranged {
		return MACRange{low, MAC(r.take(len(low)))}
	}
	return MACRange{low, low}
}

func (t *VLANTag) readPriority(r *reader, field string, extended bool) {
	r.once(field, t.PCP != nil || t.DEI != nil, func() {
		octet := r.uint8()
		if !extended || octet&hasPCP != 0 {
			t.PCP = new(octet >> 1 & maxPCP)
		}
		if !extended || octet&hasDEI != 0 {
			t.DEI = new(octet&1 != 0)
		}
	})
}
