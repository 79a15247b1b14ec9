package gtpv2

import (
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/tlv"
)

// TI is the Transaction Identifier IE (8.68), which ties an EPS bearer to a PDP context.
type TI struct {
	// Flag is set in a message to the side that began the transaction.
	Flag  bool  `json:"flag,omitzero"`
	Value uint8 `json:"value"` // 7 bits
}

// A value from 7 on takes a second octet (TS 24.008 10.5.6.7):
//
//	| flag | value (3) | spare (4) |    | 1 | value (7) |
const tiFlag, tiExtended, tiLastOctet = 0x80, 7, 0x80

func (v *TI) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	octet := r.uint8("Value")
	v.Flag, v.Value = octet&tiFlag != 0, octet>>4&7
	if v.Value == tiExtended {
		octet = r.uint8("Value")
		r.check("Value", uint64(octet), tiLastOctet|tiExtended, 0xff)
		v.Value = octet &^ tiLastOctet
	}
	return r.Done()
}

func (v *TI) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(append(b, tlv.Bit(v.Flag)*tiFlag|min(v.Value, tiExtended)<<4))
	if v.Value >= tiExtended {
		w.Uint8(tiLastOctet | w.fit("Value", v.Value, 7))
	}
	return w.Done()
}

// PacketFlowID is the Packet Flow ID IE (8.53): a bearer's packet flow in GERAN.
type PacketFlowID struct {
	EBI EBI   `json:"ebi"`
	ID  uint8 `json:"id"`
}

func (v *PacketFlowID) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.EBI, v.ID = r.ebi(), r.uint8("ID")
	return r.Done()
}

func (v *PacketFlowID) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.ebi(v.EBI)
	w.Uint8(v.ID)
	return w.Done()
}

// PDUNumbers is the PDU Numbers IE (8.40): the next sequence numbers of a bearer in the old SGSN.
type PDUNumbers struct {
	NSAPI        uint8  `json:"nsapi"` // 4 bits
	DownlinkGTPU uint16 `json:"downlinkGTPU"`
	UplinkGTPU   uint16 `json:"uplinkGTPU"`
	SendNPDU     uint16 `json:"sendNPDU"`
	ReceiveNPDU  uint16 `json:"receiveNPDU"`
}

func (v *PDUNumbers) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	*v = PDUNumbers{r.uint8("NSAPI") & 0xf, r.uint16("DownlinkGTPU"), r.uint16("UplinkGTPU"), r.uint16("SendNPDU"), r.uint16("ReceiveNPDU")}
	return r.Done()
}

func (v *PDUNumbers) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.bits("NSAPI", uint64(v.NSAPI), 4)
	w.uint16s([]uint16{v.DownlinkGTPU, v.UplinkGTPU, v.SendNPDU, v.ReceiveNPDU})
	return w.Done()
}

// RABContext is the RAB Context IE (8.54): the next sequence numbers of a bearer
// in the source RNC. One that the RNC did not give is nil.
type RABContext struct {
	NSAPI        uint8   `json:"nsapi"` // 4 bits
	DownlinkGTPU *uint16 `json:"downlinkGTPU,omitzero"`
	UplinkGTPU   *uint16 `json:"uplinkGTPU,omitzero"`
	DownlinkPDCP *uint16 `json:"downlinkPDCP,omitzero"`
	UplinkPDCP   *uint16 `json:"uplinkPDCP,omitzero"`
}

// numbers lists the fields in the order of their octets. From bit 5 of the first
// octet upwards, a bit that is set says that a number is absent.
func (v *RABContext) numbers() [4]**uint16 {
	return [...]**uint16{&v.DownlinkGTPU, &v.UplinkGTPU, &v.DownlinkPDCP, &v.UplinkPDCP}
}

func (v *RABContext) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	octet := r.uint8("NSAPI")
	v.NSAPI = octet & 0xf
	for i, field := range v.numbers() {
		if number := r.uint16(""); octet&(0x10<<i) == 0 {
			*field = tlv.Ptr(a, number)
		}
	}
	return r.Done()
}

func (v *RABContext) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.bits("NSAPI", uint64(v.NSAPI), 4)
	for i, field := range v.numbers() {
		if *field == nil {
			w.B[len(b)] |= 0x10 << i
			w.Uint16(0)
		}
		writeOptional(&w, *field, 2)
	}
	return w.Done()
}

// PagingAndServiceInformation is the Paging and Service Information IE (8.117):
// the bearer on which downlink data waits.
type PagingAndServiceInformation struct {
	EBI EBI `json:"ebi"`
	// PagingPolicy is the DSCP of the packet, of 6 bits.
	PagingPolicy *uint8 `json:"pagingPolicy,omitzero"`
}

func (v *PagingAndServiceInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.EBI = r.ebi()
	if r.uint8("")&1 != 0 {
		v.PagingPolicy = tlv.Ptr(a, uint8(r.bits("PagingPolicy", 6)))
	}
	return r.Done()
}

func (v *PagingAndServiceInformation) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.ebi(v.EBI)
	w.Uint8(tlv.Bit(v.PagingPolicy != nil))
	if v.PagingPolicy != nil {
		w.bits("PagingPolicy", uint64(*v.PagingPolicy), 6)
	}
	return w.Done()
}

// HeaderCompressionConfiguration is the Header Compression Configuration IE
// (8.127): what the UE and the MME agreed for ROHC.
type HeaderCompressionConfiguration struct {
	Profiles ROHCProfiles `json:"profiles"`
	MaxCID   uint16       `json:"maxCID"` // 1 to 16383
}

// ROHCProfiles is a set of header compression profiles. Each field's comment has its identifier.
type ROHCProfiles struct {
	UDP   bool `json:"udp,omitzero"`   // 0x0002
	ESP   bool `json:"esp,omitzero"`   // 0x0003
	IP    bool `json:"ip,omitzero"`    // 0x0004
	TCP   bool `json:"tcp,omitzero"`   // 0x0006
	UDPv2 bool `json:"udpV2,omitzero"` // 0x0102
	ESPv2 bool `json:"espV2,omitzero"` // 0x0103
	IPv2  bool `json:"ipV2,omitzero"`  // 0x0104
}

const maxROHCContextID = 16383

func (v *HeaderCompressionConfiguration) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	p := &v.Profiles
	unpackFlags(uint8(r.uint16("Profiles")>>8), &p.UDP, &p.ESP, &p.IP, &p.TCP, &p.UDPv2, &p.ESPv2, &p.IPv2)
	v.MaxCID = r.uint16("MaxCID")
	r.check("MaxCID", uint64(v.MaxCID), 1, maxROHCContextID)
	return r.Done()
}

func (v *HeaderCompressionConfiguration) append(b []byte) ([]byte, *codec.Error) {
	p := &v.Profiles
	w := writeValue(append(b, tlv.PackFlags(p.UDP, p.ESP, p.IP, p.TCP, p.UDPv2, p.ESPv2, p.IPv2), 0))
	w.check("MaxCID", uint64(v.MaxCID), 1, maxROHCContextID)
	w.Uint16(v.MaxCID)
	return w.Done()
}

// SecondaryRATUsageDataReport is the Secondary RAT Usage Data Report IE (8.132):
// how much of a bearer's data went over a secondary radio access.
type SecondaryRATUsageDataReport struct {
	// IRSGW and IRPGW say whether the SGW and the PGW are to keep the report.
	IRSGW   bool             `json:"irsgw,omitzero"`
	IRPGW   bool             `json:"irpgw,omitzero"`
	RATType SecondaryRATType `json:"ratType"`
	EBI     EBI              `json:"ebi"`
	// Start and End are in whole seconds. Beside a Transfer they are sent as all
	// zeros, for which the zero Time stands.
	Start          time.Time `json:"start,omitzero"`
	End            time.Time `json:"end,omitzero"`
	DownlinkOctets uint64    `json:"downlinkOctets"`
	UplinkOctets   uint64    `json:"uplinkOctets"`
	// Transfer is NGAP's Secondary RAT Data Usage Report Transfer, in a report from NG-RAN.
	Transfer codec.Octets `json:"transfer,omitzero"`
}

func (v *SecondaryRATUsageDataReport) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	var transfer bool
	unpackFlags(r.uint8(""), &v.IRPGW, &v.IRSGW, &transfer)
	v.RATType, v.EBI = SecondaryRATType(r.uint8("RATType")), r.ebi()
	v.Start, v.End = r.usageTime("Start", transfer), r.usageTime("End", transfer)
	v.DownlinkOctets, v.UplinkOctets = r.number("DownlinkOctets", 8), r.number("UplinkOctets", 8)
	if transfer {
		v.Transfer = r.counted("Transfer")
	}
	return r.Done()
}

func (r *valueReader) usageTime(field string, mayBeUnset bool) time.Time {
	if seconds := r.uint32(field); seconds != 0 || !mayBeUnset {
		return timeOf(seconds)
	}
	return time.Time{}
}

func (v *SecondaryRATUsageDataReport) append(b []byte) ([]byte, *codec.Error) {
	transfer := v.Transfer != nil
	w := writeValue(append(b, tlv.PackFlags(v.IRPGW, v.IRSGW, transfer), uint8(v.RATType)))
	w.ebi(v.EBI)
	w.usageTime("Start", v.Start, transfer)
	w.usageTime("End", v.End, transfer)
	w.uint64(v.DownlinkOctets)
	w.uint64(v.UplinkOctets)
	if transfer {
		w.counted("Transfer", v.Transfer)
	}
	return w.Done()
}

func (w *valueWriter) usageTime(field string, t time.Time, mayBeUnset bool) {
	if mayBeUnset && t.IsZero() {
		w.Uint32(0)
	} else {
		w.time(field, t)
	}
}
