package gtpv2

import (
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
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

func (v *TI) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	octet := r.Uint8("Value")
	v.Flag, v.Value = octet&tiFlag != 0, octet>>4&7
	if v.Value == tiExtended {
		octet = r.Uint8("Value")
		if octet < tiLastOctet|tiExtended {
			r.Forgive("Value", field.Invalid("extension octet %#02x, want its top bit set and a value from 7", octet))
		}
		v.Value = octet &^ tiLastOctet
	}
	return r.Done()
}

func (v *TI) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(append(b, field.Bit(v.Flag)*tiFlag|min(v.Value, tiExtended)<<4))
	if v.Value >= tiExtended {
		w.Uint8(tiLastOctet | w.Fit("Value", v.Value, 7))
	}
	return w.Done()
}

// PacketFlowID is the Packet Flow ID IE (8.53): a bearer's packet flow in GERAN.
type PacketFlowID struct {
	EBI EBI   `json:"ebi"`
	ID  uint8 `json:"id"`
}

func (v *PacketFlowID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.EBI, v.ID = readEBI(r), r.Uint8("ID")
	return r.Done()
}

func (v *PacketFlowID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeEBI(w, v.EBI)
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

func (v *PDUNumbers) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	*v = PDUNumbers{r.Uint8("NSAPI") & 0xf, r.Uint16("DownlinkGTPU"), r.Uint16("UplinkGTPU"), r.Uint16("SendNPDU"), r.Uint16("ReceiveNPDU")}
	return r.Done()
}

func (v *PDUNumbers) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Bits("NSAPI", uint64(v.NSAPI), 4)
	w.Uint16(v.DownlinkGTPU)
	w.Uint16(v.UplinkGTPU)
	w.Uint16(v.SendNPDU)
	w.Uint16(v.ReceiveNPDU)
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

func (v *RABContext) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	octet := r.Uint8("NSAPI")
	v.NSAPI = octet & 0xf
	for i, name := range v.numbers() {
		if number := r.Uint16(""); octet&(0x10<<i) == 0 {
			*name = field.Ptr(a, number)
		}
	}
	return r.Done()
}

func (v *RABContext) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Bits("NSAPI", uint64(v.NSAPI), 4)
	for i, name := range v.numbers() {
		if *name == nil {
			w.B[len(b)] |= 0x10 << i
			w.Uint16(0)
		}
		field.WriteOptional(w, "", *name, 16)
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

func (v *PagingAndServiceInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.EBI = readEBI(r)
	if r.Uint8("")&1 != 0 {
		v.PagingPolicy = field.Ptr(a, uint8(r.Bits("PagingPolicy", 6)))
	}
	return r.Done()
}

func (v *PagingAndServiceInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeEBI(w, v.EBI)
	w.Uint8(field.Bit(v.PagingPolicy != nil))
	if v.PagingPolicy != nil {
		w.Bits("PagingPolicy", uint64(*v.PagingPolicy), 6)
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

func (v *HeaderCompressionConfiguration) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	p := &v.Profiles
	field.Flags(uint8(r.Uint16("Profiles")>>8)).Unpack(&p.UDP, &p.ESP, &p.IP, &p.TCP, &p.UDPv2, &p.ESPv2, &p.IPv2)
	v.MaxCID = r.Uint16("MaxCID")
	r.Range("MaxCID", uint64(v.MaxCID), 1, maxROHCContextID)
	return r.Done()
}

func (v *HeaderCompressionConfiguration) append(b []byte) ([]byte, *codec.Error) {
	p := &v.Profiles
	w := field.NewWriter(append(b, field.PackFlags(p.UDP, p.ESP, p.IP, p.TCP, p.UDPv2, p.ESPv2, p.IPv2), 0))
	w.Range("MaxCID", uint64(v.MaxCID), 1, maxROHCContextID)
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

func (v *SecondaryRATUsageDataReport) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	var transfer bool
	r.Flags().Unpack(&v.IRPGW, &v.IRSGW, &transfer)
	v.RATType, v.EBI = SecondaryRATType(r.Uint8("RATType")), readEBI(r)
	v.Start, v.End = readUsageTime(r, "Start", transfer), readUsageTime(r, "End", transfer)
	v.DownlinkOctets, v.UplinkOctets = r.Uint64("DownlinkOctets"), r.Uint64("UplinkOctets")
	if transfer {
		v.Transfer = r.Counted("Transfer", 1)
	}
	return r.Done()
}

func readUsageTime(r *field.Reader, name string, mayBeUnset bool) time.Time {
	if seconds := r.Uint32(name); seconds != 0 || !mayBeUnset {
		return field.Time(seconds)
	}
	return time.Time{}
}

func (v *SecondaryRATUsageDataReport) append(b []byte) ([]byte, *codec.Error) {
	transfer := v.Transfer != nil
	w := field.NewWriter(append(b, field.PackFlags(v.IRPGW, v.IRSGW, transfer), uint8(v.RATType)))
	writeEBI(w, v.EBI)
	writeUsageTime(w, "Start", v.Start, transfer)
	writeUsageTime(w, "End", v.End, transfer)
	w.Uint64(v.DownlinkOctets)
	w.Uint64(v.UplinkOctets)
	if transfer {
		w.Counted("Transfer", v.Transfer, 1)
	}
	return w.Done()
}

func writeUsageTime(w *field.Writer, name string, t time.Time, mayBeUnset bool) {
	if mayBeUnset && t.IsZero() {
		w.Uint32(0)
	} else {
		w.Time(name, t)
	}
}
