package mapping

import (
	"cmp"
	"math"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
)

// The most that the 40 bits of a bearer's rate and the 32 of an AMBR can say.
const max40BitRate, max32BitRate = (1<<40 - 1) * Kbps, math.MaxUint32 * Kbps

func ratesFromKbps(uplink, downlink uint64) (BitRates, error) {
	if highest := max(uplink, downlink); highest > max40BitRate.Kbps() {
		return BitRates{}, invalid("%d kbit/s does not fit 40 bits", highest)
	}
	return BitRates{BitRate(uplink) * Kbps, BitRate(downlink) * Kbps}, nil
}

func (r BitRates) gtpv2() gtpv2.BitRates {
	return gtpv2.BitRates{Uplink: r.Uplink.Kbps(), Downlink: r.Downlink.Kbps()}
}

// ARPFromGTPv2 reads an Allocation/Retention Priority (TS 29.274 8.86). Its PCI
// and PVI bits are 1 for disabled, which package gtpv2 has already turned round.
func ARPFromGTPv2(a gtpv2.ARP) (ARP, error) {
	arp := ARP{Priority: a.PriorityLevel, MayPreempt: a.MayPreempt, Preemptable: a.Preemptable}
	return orZero(arp, arp.check())
}

// ARPToGTPv2 undoes [ARPFromGTPv2].
func ARPToGTPv2(a ARP) (gtpv2.ARP, error) {
	return orZero(gtpv2.ARP{PriorityLevel: a.Priority, MayPreempt: a.MayPreempt, Preemptable: a.Preemptable}, a.check())
}

// BearerQoSFromGTPv2 reads a Bearer QoS (TS 29.274 8.15). Rates that a peer has
// left on a non-GBR bearer are ignored.
func BearerQoSFromGTPv2(q gtpv2.BearerQoS) (BearerQoS, error) {
	arp, arpErr := ARPFromGTPv2(q.ARP)
	gbr, gbrErr := ratesFromKbps(q.GBR.Uplink, q.GBR.Downlink)
	mbr, mbrErr := ratesFromKbps(q.MBR.Uplink, q.MBR.Downlink)
	return orZero(BearerQoS{QCI: QCI(q.QCI), ARP: arp, GBR: gbr, MBR: mbr}.withoutIdleRates(), cmp.Or(arpErr, QCI(q.QCI).check(), gbrErr, mbrErr))
}

// BearerQoSToGTPv2 undoes [BearerQoSFromGTPv2], up to 4 Tbit/s. Rates are rounded
// up to whole kbit/s.
func BearerQoSToGTPv2(q BearerQoS) (gtpv2.BearerQoS, error) {
	q = q.withoutIdleRates()
	arp, err := ARPToGTPv2(q.ARP)
	return orZero(
		gtpv2.BearerQoS{ARP: arp, QCI: uint8(q.QCI), MBR: q.MBR.gtpv2(), GBR: q.GBR.gtpv2()},
		cmp.Or(err, q.QCI.check(), checkRates("GTPv2", maxRate, q.GBR, q.MBR), q.checkTreatment()))
}

// AMBRFromGTPv2 reads an APN-AMBR (TS 29.274 8.7), or a UE-AMBR of an MM Context.
func AMBRFromGTPv2(a gtpv2.AMBR) BitRates {
	return BitRates{BitRate(a.Uplink) * Kbps, BitRate(a.Downlink) * Kbps}
}

// AMBRToGTPv2 undoes [AMBRFromGTPv2]. Rates are rounded up to whole kbit/s, of
// which 32 bits fit.
func AMBRToGTPv2(r BitRates) (gtpv2.AMBR, error) {
	return orZero(gtpv2.AMBR{Uplink: uint32(r.Uplink.Kbps()), Downlink: uint32(r.Downlink.Kbps())}, checkRates("GTPv2", max32BitRate, r))
}

// BitRatesFromPFCP reads the MBR or GBR of a QER (TS 29.244 8.2.8, 8.2.9). The
// MBR is also where an AMBR goes.
func BitRatesFromPFCP(r pfcp.BitRates) (BitRates, error) { return ratesFromKbps(r.Uplink, r.Downlink) }

// BitRatesToPFCP undoes [BitRatesFromPFCP], up to 4 Tbit/s. Rates are rounded up
// to whole kbit/s.
func BitRatesToPFCP(r BitRates) (pfcp.BitRates, error) {
	return orZero(pfcp.BitRates{Uplink: r.Uplink.Kbps(), Downlink: r.Downlink.Kbps()}, checkRates("PFCP", maxRate, r))
}
