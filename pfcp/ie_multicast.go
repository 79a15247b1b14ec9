package pfcp

import (
	"cmp"
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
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

func getSSM(r *tlv.Reader) SSM { return SSM{Group: getSSMAddress(r), Source: getSSMAddress(r)} }

func getSSMAddress(r *tlv.Reader) netip.Addr {
	form := r.Uint8()
	if form == ssmIPv4 {
		return r.IPv4(true)
	}
	if form != ssmIPv6 {
		r.Fail(fault.In(invalid("address of type %d and length %d", form>>6, form&0x3f), "SSM"))
	}
	return r.IPv6(true)
}

func putSSM(w *tlv.Writer, v *SSM) {
	putSSMAddress(w, "SSM.Group", v.Group)
	putSSMAddress(w, "SSM.Source", v.Source)
}

func putSSMAddress(w *tlv.Writer, field string, addr netip.Addr) {
	switch {
	case addr.Is4():
		w.Uint8(ssmIPv4)
	case addr.Is6():
		w.Uint8(ssmIPv6)
	default:
		w.Fail(field, noAddress())
	}
	putAddress(w, field, addr)
}

func (v *MBSSessionIdentifier) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	f := r.Flags()
	if f.Bit(1) {
		v.TMGI = &TMGI{ServiceID: uint32(r.Uint(3)), PLMN: getPLMN(&r)}
	}
	if f.Bit(2) {
		v.SSM = new(getSSM(&r))
	}
	if f.Bit(3) {
		v.NID = tlv.Ptr(a, r.Uint(6)>>4) // the spare bits are the low four
	}
	return r.Done()
}

func (v *MBSSessionIdentifier) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Flags(v.TMGI != nil, v.SSM != nil, v.NID != nil)
	if v.TMGI != nil {
		tlv.Put(&w, "TMGI.ServiceID", v.TMGI.ServiceID, 24)
		putPLMN(&w, "TMGI.PLMN", v.TMGI.PLMN)
	}
	if v.SSM != nil {
		putSSM(&w, v.SSM)
	}
	if v.NID != nil {
		tlv.Put(&w, "NID", tlv.Fit(&w, "NID", *v.NID, 44)<<4, 48)
	}
	return w.Done()
}

// MulticastTransportInformation is the multicast GTP-U tunnel of an MBS session
// (TS 29.244 8.2.207).
type MulticastTransportInformation struct {
	CommonTEID uint32 `json:"commonTEID"`
	SSM        SSM    `json:"ssm"`
}

func (v *MulticastTransportInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	r.Uint8() // spare
	v.CommonTEID = r.Uint32()
	v.SSM = getSSM(&r)
	return r.Done()
}

func (v *MulticastTransportInformation) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Uint8(0)
	w.Uint32(v.CommonTEID)
	putSSM(&w, &v.SSM)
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

func (v *LocalIngressTunnel) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	switch f := r.Flags(); {
	case f.Bit(1) == f.Bit(2):
		r.Fail(invalid("needs one of the V4 and V6 flags"))
	case f.Bit(3):
		v.ChooseIPv4, v.ChooseIPv6 = f.Bit(1), f.Bit(2)
	default:
		port := r.Uint16()
		v.AddrPort = netip.AddrPortFrom(cmp.Or(r.IPv4(f.Bit(1)), r.IPv6(f.Bit(2))), port)
	}
	return r.Done()
}

func (v *LocalIngressTunnel) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	addr, choose := v.AddrPort.Addr(), v.ChooseIPv4 || v.ChooseIPv6
	if choose && v.AddrPort != (netip.AddrPort{}) || !choose && !addr.IsValid() || v.ChooseIPv4 && v.ChooseIPv6 {
		return b, invalid("needs one of AddrPort, ChooseIPv4 and ChooseIPv6")
	}
	w.Flags(addr.Is4() || v.ChooseIPv4, addr.Is6() || v.ChooseIPv6, choose)
	if !choose {
		w.Uint16(v.AddrPort.Port())
		putAddress(&w, "AddrPort", addr)
	}
	return w.Done()
}
