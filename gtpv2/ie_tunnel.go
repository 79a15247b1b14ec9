package gtpv2

import (
	"encoding/binary"
	"net/netip"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// FTEID is the Fully Qualified TEID IE (8.22): the receiving end of a tunnel.
// It has an IPv4 address, an IPv6 address or both; one that is absent is the zero Addr.
type FTEID struct {
	InterfaceType InterfaceType `json:"interfaceType"`
	// TEID is the GRE key on a PMIP interface.
	TEID uint32     `json:"teid"`
	IPv4 netip.Addr `json:"ipv4,omitzero"`
	IPv6 netip.Addr `json:"ipv6,omitzero"`
}

// NewFTEID returns the F-TEID of an endpoint on an interface.
func NewFTEID(t InterfaceType, e ident.TunnelEndpoint) FTEID {
	return FTEID{InterfaceType: t, TEID: e.TEID, IPv4: e.IPv4, IPv6: e.IPv6}
}

// Endpoint returns the TEID and the addresses in the form that all the protocols share.
func (v FTEID) Endpoint() ident.TunnelEndpoint {
	return ident.TunnelEndpoint{TEID: v.TEID, IPv4: v.IPv4, IPv6: v.IPv6}
}

// Equal is v == other. It lets go-cmp compare the addresses.
func (v FTEID) Equal(other FTEID) bool { return v == other }

// | V4 | V6 | interface type (6) | TEID (32) | IPv4 if V4 | IPv6 if V6 |
const fteidV4, fteidV6, fteidInterface = 0x80, 0x40, 0x3f

const fteidIPv4Size = 9

func (v *FTEID) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	n := fteidIPv4Size
	if len(b) < n {
		return 0, field.Short(b, n)
	}
	v.InterfaceType, v.TEID = InterfaceType(b[0]&fteidInterface), binary.BigEndian.Uint32(b[1:])
	switch b[0] &^ fteidInterface {
	case fteidV4:
		v.IPv4 = netip.AddrFrom4([4]byte(b[5:]))
		return n, nil
	case fteidV4 | fteidV6:
		v.IPv4, n = netip.AddrFrom4([4]byte(b[5:])), 25
	case fteidV6:
		n = 21
	default:
		return 0, field.Invalid("no address")
	}
	if len(b) < n {
		return 0, field.Short(b, n)
	}
	v.IPv6 = netip.AddrFrom16([16]byte(b[n-16:]))
	return n, nil
}

// A message has many F-TEIDs, so a good one that fits the buffer is stored in place.
func (v *FTEID) append(b []byte) ([]byte, *codec.Error) {
	room := b[len(b):cap(b)]
	if len(room) < fteidIPv4Size || !v.IPv4.Is4() || v.InterfaceType > fteidInterface {
		return v.appendAny(b)
	}
	room[0] = fteidV4 | field.Bit(v.IPv6.IsValid())*fteidV6 | uint8(v.InterfaceType)
	binary.BigEndian.PutUint32(room[1:], v.TEID)
	*(*[4]byte)(room[5:]) = v.IPv4.As4()
	b = b[:len(b)+fteidIPv4Size]
	if !v.IPv6.IsValid() {
		return b, nil
	}
	b, err := field.AppendIPv6(b, v.IPv6)
	if err != nil {
		err = fault.In(err, "IPv6")
	}
	return b, err
}

func (v *FTEID) appendAny(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	v4, v6 := v.IPv4.IsValid(), v.IPv6.IsValid()
	w.Uint8(field.Bit(v4)*fteidV4 | field.Bit(v6)*fteidV6 | w.Fit("InterfaceType", uint8(v.InterfaceType), 6))
	w.Uint32(v.TEID)
	w.IPv4("IPv4", v.IPv4)
	w.IPv6("IPv6", v.IPv6)
	if !v4 && !v6 {
		w.Fail("", field.Missing("no address"))
	}
	return w.Done()
}

// S103PDF is the S103 PDN Data Forwarding Info IE (8.25): the GRE tunnel to an
// HSGW, and the bearers whose data goes into it.
type S103PDF struct {
	HSGWAddress netip.Addr `json:"hsgwAddress"`
	GREKey      uint32     `json:"greKey"`
	EBIs        []EBI      `json:"ebis,omitzero"`
}

// Equal reports whether all fields are equal. It lets go-cmp compare the address.
func (v S103PDF) Equal(other S103PDF) bool { return reflect.DeepEqual(v, other) }

func (v *S103PDF) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.HSGWAddress, v.GREKey = readCountedAddr(r, "HSGWAddress"), r.Uint32("GREKey")
	v.EBIs = field.ReadNumbers[EBI](r, "EBIs", int(r.Uint8("EBIs")), 4)
	return r.Done()
}

func (v *S103PDF) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeCountedAddr(w, "HSGWAddress", v.HSGWAddress)
	w.Uint32(v.GREKey)
	w.Uint8(w.Count("EBIs", len(v.EBIs), 0, 0xff))
	field.WriteNumbers(w, "EBIs", v.EBIs, 4)
	return w.Done()
}

func readEBI(r *field.Reader) EBI { return EBI(r.Uint8("EBI") & 0xf) }

func writeEBI(w *field.Writer, ebi EBI) { w.Bits("EBI", uint64(ebi), 4) }

// S1UDF is the S1-U Data Forwarding Info IE (8.26): where the SGW takes one
// bearer's data during a handover to HRPD.
type S1UDF struct {
	EBI        EBI        `json:"ebi"`
	SGWAddress netip.Addr `json:"sgwAddress"`
	TEID       uint32     `json:"teid"`
}

// Equal is v == other. It lets go-cmp compare the address.
func (v S1UDF) Equal(other S1UDF) bool { return v == other }

func (v *S1UDF) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.EBI, v.SGWAddress, v.TEID = readEBI(r), readCountedAddr(r, "SGWAddress"), r.Uint32("TEID")
	return r.Done()
}

func (v *S1UDF) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeEBI(w, v.EBI)
	writeCountedAddr(w, "SGWAddress", v.SGWAddress)
	w.Uint32(v.TEID)
	return w.Done()
}

// SGiPtPTunnelAddress is the SGi PtP Tunnel Address IE (8.144): the PGW's end
// of the tunnel that carries Non-IP data to the server.
type SGiPtPTunnelAddress struct {
	// Address is of either family, or the zero Addr for none.
	Address netip.Addr `json:"address,omitzero"`
	Port    *uint16    `json:"port,omitzero"`
}

// Equal reports whether all fields are equal. It lets go-cmp compare the address.
func (v SGiPtPTunnelAddress) Equal(other SGiPtPTunnelAddress) bool {
	return reflect.DeepEqual(v, other)
}

func (v *SGiPtPTunnelAddress) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	var v4, v6, port bool
	r.Flags().Unpack(&v4, &v6, &port)
	switch {
	case v4 && v6:
		r.Forgive("Address", field.Invalid("both IPv4 and IPv6"))
		v.Address = r.Addr("Address", 4)
		r.Addr("Address", 16)
	case v4:
		v.Address = r.Addr("Address", 4)
	case v6:
		v.Address = r.Addr("Address", 16)
	}
	v.Port = field.ReadOptional[uint16](r, "Port", port, 16)
	return r.Done()
}

func (v *SGiPtPTunnelAddress) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.Address.Is4(), v.Address.Is6(), v.Port != nil)
	if v.Address.IsValid() {
		w.Addr("Address", v.Address)
	}
	field.WriteOptional(w, "Port", v.Port, 16)
	return w.Done()
}
