package gtpv2

import (
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/field"
)

// TMGI is the Temporary Mobile Group Identity IE (8.89), which names an MBMS bearer service.
type TMGI struct {
	ServiceID uint32     `json:"serviceID"` // 24 bits
	PLMN      ident.PLMN `json:"plmn"`
}

func (v *TMGI) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.ServiceID, v.PLMN = r.Uint24("ServiceID"), r.PLMN("PLMN")
	return r.Done()
}

func (v *TMGI) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint24("ServiceID", v.ServiceID)
	w.PLMN("PLMN", v.PLMN)
	return w.Done()
}

// MBMSSessionDuration is the MBMS Session Duration IE (8.69): the sum of its two
// fields. The zero value says that the session has no set end.
type MBMSSessionDuration struct {
	Seconds uint32 `json:"seconds"` // 17 bits
	Days    uint8  `json:"days"`    // 7 bits
}

func (v *MBMSSessionDuration) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	word := r.Uint24("")
	v.Seconds, v.Days = word>>7, uint8(word&0x7f)
	return r.Done()
}

func (v *MBMSSessionDuration) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Range("Seconds", uint64(v.Seconds), 0, 1<<17-1)
	w.Bits("", uint64(v.Seconds)<<7|uint64(w.Fit("Days", v.Days, 7)), 24)
	return w.Done()
}

// MBMSServiceArea is the MBMS Service Area IE (8.70): from 1 to 256 service area codes.
type MBMSServiceArea []uint16

// The first octet is the count less one.
func (v *MBMSServiceArea) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	*v = field.ReadNumbers[uint16](r, "", int(r.Uint8(""))+1, 16)
	return r.Done()
}

func (v *MBMSServiceArea) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(w.Count("", len(*v), 1, 256) - 1)
	field.WriteNumbers(w, "", *v, 16)
	return w.Done()
}

// MBMSIPMulticastDistribution is the MBMS IP Multicast Distribution IE (8.73):
// the source-specific multicast group that carries a session's data.
type MBMSIPMulticastDistribution struct {
	CommonTEID uint32     `json:"commonTEID"`
	Group      netip.Addr `json:"group"`
	Source     netip.Addr `json:"source"`
	// HeaderCompression is RANAP's indicator: 0 for uncompressed headers, 1 for compressed.
	HeaderCompression uint8 `json:"headerCompression"`
}

// Equal is v == other. It lets go-cmp compare the addresses.
func (v MBMSIPMulticastDistribution) Equal(other MBMSIPMulticastDistribution) bool { return v == other }

// The octet before each address: | type (2) | length (6) |
const multicastIPv4, multicastIPv6 = 0<<6 | 4, 1<<6 | 16

func (v *MBMSIPMulticastDistribution) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.CommonTEID, v.Group, v.Source = r.Uint32("CommonTEID"), readMulticastAddr(r, "Group"), readMulticastAddr(r, "Source")
	v.HeaderCompression = r.Uint8("HeaderCompression")
	return r.Done()
}

func readMulticastAddr(r *field.Reader, name string) netip.Addr {
	octet := r.Uint8(name)
	if octet != multicastIPv4 && octet != multicastIPv6 {
		r.Fail(name, field.Invalid("address of type %d and length %d", octet>>6, octet&0x3f))
	}
	return r.Addr(name, int(octet&0x3f))
}

func (v *MBMSIPMulticastDistribution) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint32(v.CommonTEID)
	writeMulticastAddr(w, "Group", v.Group)
	writeMulticastAddr(w, "Source", v.Source)
	w.Uint8(v.HeaderCompression)
	return w.Done()
}

func writeMulticastAddr(w *field.Writer, name string, addr netip.Addr) {
	if addr.Is4() {
		w.Uint8(multicastIPv4)
	} else {
		w.Uint8(multicastIPv6)
	}
	w.Addr(name, addr)
}
