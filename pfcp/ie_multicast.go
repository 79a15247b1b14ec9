package pfcp

import (
	"cmp"
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/field"
)

// MBSSessionIdentifier names a multicast or broadcast session (TS 29.244 8.2.206).
type MBSSessionIdentifier struct {
	TMGI *TMGI   `json:"tmgi,omitzero"`
	SSM  *SSM    `json:"ssm,omitzero"`
	NID  *uint64 `json:"nid,omitzero"` // 44 bits: the non-public network
}

// TMGI is a Temporary Mobile Group Identity: a service of one PLMN.
type TMGI struct {
	ServiceID uint32     `json:"serviceID"` // 24 bits
	PLMN      ident.PLMN `json:"plmn,omitzero"`
}

// SSM is a source-specific multicast address. It needs both fields.
type SSM struct {
	Group  netip.Addr `json:"group"`
	Source netip.Addr `json:"source"`
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v SSM) Equal(o SSM) bool { return v == o }

// An address of an SSM follows an octet with its type (2 bits) and length (6).
const (
	ssmIPv4 = 0<<6 | 4
	ssmIPv6 = 1<<6 | 16
)

func readSSM(r *field.Reader) SSM { return SSM{Group: readSSMAddress(r), Source: readSSMAddress(r)} }

func readSSMAddress(r *field.Reader) netip.Addr {
	form := r.Uint8("")
	if form == ssmIPv4 {
		return r.IPv4("IPv4", true)
	}
	if form != ssmIPv6 {
		r.Fail("SSM", field.Invalid("address of type %d and length %d", form>>6, form&0x3f))
	}
	return r.IPv6("IPv6", true)
}

func writeSSM(w *field.Writer, v *SSM) {
	writeSSMAddress(w, "SSM.Group", v.Group)
	writeSSMAddress(w, "SSM.Source", v.Source)
}

func writeSSMAddress(w *field.Writer, name string, addr netip.Addr) {
	switch {
	case addr.Is4():
		w.Uint8(ssmIPv4)
	case addr.Is6():
		w.Uint8(ssmIPv6)
	default:
		w.Fail(name, noAddress())
	}
	writeAddress(w, name, addr)
}

func (v *MBSSessionIdentifier) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	if f.Bit(1) {
		v.TMGI = field.OrNone(r, field.Copy(a, TMGI{ServiceID: uint32(r.Bits("ServiceID", 24)), PLMN: r.PLMN("PLMN")}))
	}
	if f.Bit(2) {
		v.SSM = field.Copy(a, readSSM(r))
	}
	if f.Bit(3) {
		v.NID = field.Ptr(a, r.Bits("NID", 48)>>4) // the spare bits are the low four
	}
	return r.Done()
}

func (v *MBSSessionIdentifier) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.TMGI != nil, v.SSM != nil, v.NID != nil)
	if v.TMGI != nil {
		w.Uint24("TMGI.ServiceID", v.TMGI.ServiceID)
		w.PLMN("TMGI.PLMN", v.TMGI.PLMN)
	}
	if v.SSM != nil {
		writeSSM(w, v.SSM)
	}
	if v.NID != nil {
		w.Range("NID", *v.NID, 0, 1<<44-1)
		w.Bits("NID", *v.NID<<4, 48)
	}
	return w.Done()
}

// MulticastTransportInformation is the multicast GTP-U tunnel of an MBS session
// (TS 29.244 8.2.207).
type MulticastTransportInformation struct {
	CommonTEID uint32 `json:"commonTEID"`
	SSM        SSM    `json:"ssm"`
}

func (v *MulticastTransportInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	r.Uint8("") // spare
	v.CommonTEID = r.Uint32("CommonTEID")
	v.SSM = readSSM(r)
	return r.Done()
}

func (v *MulticastTransportInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(0)
	w.Uint32(v.CommonTEID)
	writeSSM(w, &v.SSM)
	return w.Done()
}

// LocalIngressTunnel is the UDP port at which an MB-UPF takes in a session's
// data, or a request that it choose one (TS 29.244 8.2.209). It needs exactly
// one of AddrPort, ChooseIPv4 and ChooseIPv6.
type LocalIngressTunnel struct {
	AddrPort   netip.AddrPort `json:"addrPort,omitzero"`
	ChooseIPv4 bool           `json:"chooseIPv4,omitzero"`
	ChooseIPv6 bool           `json:"chooseIPv6,omitzero"`
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v LocalIngressTunnel) Equal(o LocalIngressTunnel) bool { return v == o }

func (v *LocalIngressTunnel) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	switch f := r.Flags(); {
	case f.Bit(1) == f.Bit(2):
		r.Fail("", field.Invalid("needs one of the V4 and V6 flags"))
	case f.Bit(3):
		v.ChooseIPv4, v.ChooseIPv6 = f.Bit(1), f.Bit(2)
	default:
		port := r.Uint16("AddrPort")
		v.AddrPort = netip.AddrPortFrom(cmp.Or(r.IPv4("AddrPort", f.Bit(1)), r.IPv6("IPv6", f.Bit(2))), port)
	}
	return r.Done()
}

func (v *LocalIngressTunnel) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	addr, choose := v.AddrPort.Addr(), v.ChooseIPv4 || v.ChooseIPv6
	w.One(addr.IsValid() || choose && v.AddrPort.Port() != 0, v.ChooseIPv4, v.ChooseIPv6)
	w.Flags(addr.Is4() || v.ChooseIPv4, addr.Is6() || v.ChooseIPv6, choose)
	if !choose {
		w.Uint16(v.AddrPort.Port())
		writeAddress(w, "AddrPort", addr)
	}
	return w.Done()
}
