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
	w.Fail("", f.check(s))
	if w.fault() != nil {
		return
	}
	w.short(func() {
		if f.MatchAll {
			w.Uint8(componentMatchAll)
		}
		f.writeIP(w)
		f.writeEthernet(w)
		if len(f.Media) > 0 {
			w.Fail("", countWithin("Media", len(f.Media), 1, maxShort))
			w.Uint8(componentMedia)
			w.Uint8(byte(len(f.Media)))
			writeItems(w, "Media", f.Media, (*MediaStream).write)
		}
	})
}

func (f *PacketFilter) writeIP(w *writer) {
	writeAddress(w, f.RemoteAddress, f.RemoteMask, componentRemoteIPv4, componentRemoteIPv6)
	writeAddress(w, f.LocalAddress, f.LocalMask, componentLocalIPv4, componentLocalIPv6)
	if f.Protocol != nil {
		w.Uint8(componentProtocol)
		w.Uint8(*f.Protocol)
	}
	f.LocalPorts.write(w, componentLocalPort, componentLocalPortRange)
	f.RemotePorts.write(w, componentRemotePort, componentRemotePortRange)
	if f.SPI != nil {
		w.Uint8(componentSPI)
		w.Uint32(*f.SPI)
	}
	if f.TrafficClass != nil {
		w.Uint8(componentTrafficClass)
		w.Uint8(f.TrafficClass.Value)
		w.Uint8(f.TrafficClass.Mask)
	}
	if f.FlowLabel != nil {
		w.Uint32(componentFlowLabel<<24 | *f.FlowLabel)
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
		w.Uint8(ipv4)
		w.Octets(address[12:])
		w.Octets(maskOctets[12:])
	case prefix.Addr().Is4():
		w.Uint8(ipv4)
		w.Octets(address[12:])
		w.Uint32(^uint32(0) << (32 - prefix.Bits()))
	case mask.Is6():
		w.Uint8(componentRemoteIPv6Mask)
		w.Octets(address[:])
		w.Octets(maskOctets[:])
	default:
		w.Uint8(ipv6)
		w.Octets(address[:])
		w.Uint8(byte(prefix.Bits()))
	}
}

func writeOptional16(w *writer, component byte, value *uint16) {
	if value != nil {
		w.Uint8(component)
		w.Uint16(*value)
	}
}

func (p *PortRange) write(w *writer, single, ranged byte) {
	switch {
	case p == nil:
	case p.Low == p.High:
		writeOptional16(w, single, &p.Low)
	default:
		writeOptional16(w, ranged, &p.Low)
		w.Uint16(p.High)
	}
}

func (m *MACRange) write(w *writer, single, ranged byte) {
	switch {
	case m.isRange():
		w.Uint8(ranged)
		w.Octets(m.Low[:])
		w.Octets(m.High[:])
	case m != nil:
		w.Uint8(single)
		w.Octets(m.Low[:])
	}
}

func (t VLANTag) writePriority(w *writer, both, extended byte) {
	switch {
	case t.PCP != nil && t.DEI != nil:
		w.Uint8(both)
		w.Uint8(*t.PCP<<1 | bitIf(*t.DEI, 1))
	case t.PCP != nil:
		w.Uint8(extended)
		w.Uint8(hasPCP | *t.PCP<<1)
	case t.DEI != nil:
		w.Uint8(extended)
		w.Uint8(hasDEI | bitIf(*t.DEI, 1))
	}
}

// readComponents reads the length and contents of the filter that began at start.
func (f *PacketFilter) readComponents(r *reader, s system, start int) {
	r.short(func() {
		for r.more() {
			at := r.offset()
			component := r.Uint8("")
			if !f.readIP(r, component) && !f.readEthernet(r, component) {
				r.failAt(at, fault.New(codec.ErrUnknown, "component type %#02x", component))
			}
		}
	})
	r.failAt(start, f.check(s))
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
		readNumberOnce(r, "Protocol", &f.Protocol, 8)
	case componentLocalPort, componentLocalPortRange:
		readOnce(r, "LocalPorts", &f.LocalPorts, func() PortRange { return readPorts(r, component == componentLocalPortRange) })
	case componentRemotePort, componentRemotePortRange:
		readOnce(r, "RemotePorts", &f.RemotePorts, func() PortRange { return readPorts(r, component == componentRemotePortRange) })
	case componentSPI:
		readNumberOnce(r, "SPI", &f.SPI, 32)
	case componentTrafficClass:
		readOnce(r, "TrafficClass", &f.TrafficClass, func() TrafficClass { return TrafficClass{Value: r.Uint8("Value"), Mask: r.Uint8("Mask")} })
	case componentFlowLabel:
		readNumberOnce(r, "FlowLabel", &f.FlowLabel, flowLabelBits)
	case componentMedia:
		r.once("Media", f.Media != nil, func() { f.Media = readMedia(r) })
	default:
		return false
	}
	return true
}

func (f *PacketFilter) readEthernet(r *reader, component byte) (known bool) {
	switch component {
	case componentDestinationMAC, componentDestinationMACRange:
		readOnce(r, "DestinationMACs", &f.DestinationMACs, func() MACRange { return readMACs(r, component == componentDestinationMACRange) })
	case componentSourceMAC, componentSourceMACRange:
		readOnce(r, "SourceMACs", &f.SourceMACs, func() MACRange { return readMACs(r, component == componentSourceMACRange) })
	case componentCTagVID:
		readNumberOnce(r, "CTag.VID", &f.CTag.VID, vidBits)
	case componentSTagVID:
		readNumberOnce(r, "STag.VID", &f.STag.VID, vidBits)
	case componentCTagPriority, componentCTagPriorityExtended:
		f.CTag.readPriority(r, "CTag", component == componentCTagPriorityExtended)
	case componentSTagPriority, componentSTagPriorityExtended:
		f.STag.readPriority(r, "STag", component == componentSTagPriorityExtended)
	case componentEtherType:
		readNumberOnce(r, "EtherType", &f.EtherType, 16)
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
	address := r.Addr("", size)
	if component == componentRemoteIPv6 || component == componentLocalIPv6 {
		start := r.offset()
		length := r.Uint8("Bits")
		r.failAt(start, atMost("Bits", length, 128))
		return netip.PrefixFrom(address, int(length)), netip.Addr{}
	}
	mask := r.Addr("Mask", size)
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
	low := r.Uint16("Low")
	if ranged {
		return PortRange{low, r.Uint16("High")}
	}
	return PortRange{low, low}
}

func readMACs(r *reader, ranged bool) (macs MACRange) {
	r.Fill("Low", macs.Low[:])
	macs.High = macs.Low
	if ranged {
		r.Fill("High", macs.High[:])
	}
	return macs
}

func (t *VLANTag) readPriority(r *reader, field string, extended bool) {
	r.once(field, t.PCP != nil || t.DEI != nil, func() {
		octet := r.Uint8("")
		if !extended || octet&hasPCP != 0 {
			t.PCP = new(octet >> 1 & maxPCP)
		}
		if !extended || octet&hasDEI != 0 {
			t.DEI = new(octet&1 != 0)
		}
	})
}
