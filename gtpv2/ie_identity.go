package gtpv2

import (
	"net/netip"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
)

// These IEs are plain values of package ident in a message. Each value type
// here only gives one of them its encoding.
type (
	valueIMSI            ident.IMSI
	valueAlternativeIMSI = valueIMSI
	valueGUTI            ident.GUTI
	valueServingNetwork  ident.PLMN
	valuePLMNID          ident.PLMN
)

func (v *valueIMSI) decode(_ *tlv.Arena, b []byte) (int, *codec.Error) {
	imsi, err := ident.IMSIFromTBCD(b)
	if err != nil {
		return 0, fault.New(codec.ErrInvalid, "%s", fault.From(err).Detail)
	}
	*v = valueIMSI(imsi)
	return len(b), nil
}

func (v *valueIMSI) append(b []byte) ([]byte, *codec.Error) {
	if !ident.IMSI(*v).IsValid() {
		return b, fault.New(codec.ErrMissing, "the zero IMSI")
	}
	return ident.IMSI(*v).AppendTBCD(b), nil
}

func (v *valueGUTI) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.PLMN, v.MMEGroupID, v.MMECode, v.TMSI = r.plmn(), r.uint16("MMEGroupID"), r.uint8("MMECode"), r.uint32("TMSI")
	return r.Done()
}

func (v *valueGUTI) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.plmn(v.PLMN)
	w.Uint16(v.MMEGroupID)
	w.Uint8(v.MMECode)
	w.Uint32(v.TMSI)
	return w.Done()
}

func (v *valueServingNetwork) decode(_ *tlv.Arena, b []byte) (int, *codec.Error) {
	return decodePLMN((*ident.PLMN)(v), b, ident.PLMNFromNASOctets)
}

func (v *valueServingNetwork) append(b []byte) ([]byte, *codec.Error) {
	return appendPLMN((*ident.PLMN)(v), b)
}

// The PLMN ID IE alone has the digit order of S1AP (8.50).
func (v *valuePLMNID) decode(_ *tlv.Arena, b []byte) (int, *codec.Error) {
	return decodePLMN((*ident.PLMN)(v), b, ident.PLMNFromRANOctets)
}

func (v *valuePLMNID) append(b []byte) ([]byte, *codec.Error) {
	return appendPLMNOctets(b, ident.PLMN(*v), ident.PLMN(*v).RANOctets())
}

func decodePLMN(p *ident.PLMN, b []byte, from func([3]byte) (ident.PLMN, error)) (int, *codec.Error) {
	if len(b) < 3 {
		return 0, tlv.Short(b, 3)
	}
	var err error
	if *p, err = from([3]byte(b)); err != nil {
		return 0, fault.New(codec.ErrInvalid, "%s", fault.From(err).Detail)
	}
	return 3, nil
}

func appendPLMN(p *ident.PLMN, b []byte) ([]byte, *codec.Error) {
	return appendPLMNOctets(b, *p, p.NASOctets())
}

func appendPLMNOctets(b []byte, p ident.PLMN, octets [3]byte) ([]byte, *codec.Error) {
	if !p.IsValid() {
		return b, fault.New(codec.ErrMissing, "the zero PLMN")
	}
	return append(b, octets[0], octets[1], octets[2]), nil
}

// RemoteUserID is the Remote User ID IE (8.123): the identities of a UE behind
// a relay. An MSISDN or MEI that is empty is not sent.
type RemoteUserID struct {
	IMSI   ident.IMSI `json:"imsi"`
	MSISDN MSISDN     `json:"msisdn,omitzero"`
	MEI    MEI        `json:"mei,omitzero"`
}

func (v *RemoteUserID) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	var msisdn, mei bool
	unpackFlags(r.uint8(""), &msisdn, &mei)
	r.whole("IMSI", (*valueIMSI)(&v.IMSI), r.counted("IMSI"))
	if msisdn {
		r.whole("MSISDN", &v.MSISDN, r.counted("MSISDN"))
	}
	if mei {
		r.whole("MEI", &v.MEI, r.counted("MEI"))
	}
	return r.Done()
}

func (v *RemoteUserID) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(append(b, tlv.PackFlags(v.MSISDN != "", v.MEI != "")))
	w.countedPart("IMSI", 1, (*valueIMSI)(&v.IMSI).append)
	if v.MSISDN != "" {
		w.countedPart("MSISDN", 1, v.MSISDN.append)
	}
	if v.MEI != "" {
		w.countedPart("MEI", 1, v.MEI.append)
	}
	return w.Done()
}

// GlobalCNID is the Global CN-Id IE (8.24), which identifies a VLR.
type GlobalCNID struct {
	PLMN ident.PLMN `json:"plmn"`
	CNID uint16     `json:"cnID"` // 12 bits
}

func (v *GlobalCNID) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.PLMN, v.CNID = r.plmn(), r.uint16("CNID")
	r.check("CNID", uint64(v.CNID), 0, 1<<12-1)
	return r.Done()
}

func (v *GlobalCNID) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.plmn(v.PLMN)
	w.bits("CNID", uint64(v.CNID), 12)
	return w.Done()
}

// NANPIInternational is the nature of address and numbering plan of an
// international E.164 number, which is what an STNSR or a NodeNumber holds.
const NANPIInternational = 0x91

// STNSR is the STN-SR IE of TS 29.280: the number that the MSC calls to take
// over a voice session in SRVCC.
type STNSR struct {
	// NANPI is the nature of address and numbering plan, usually NANPIInternational.
	NANPI  uint8  `json:"nanpi"`
	Digits string `json:"digits"` // 1 to 16
}

// maxISDNDigits is what the nine octets of an ISDN-AddressString (TS 29.002) hold.
const maxISDNDigits = 16

func (v *STNSR) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	if len(b) < 2 {
		return 0, tlv.Short(b, 2)
	}
	digits, err := tlv.Digits(a, b[1:])
	if err == nil {
		err = tlv.Size(len(digits), 1, maxISDNDigits, "digits")
	}
	if err != nil {
		return 0, fault.In(err, "Digits")
	}
	v.NANPI, v.Digits = b[0], digits
	return len(b), nil
}

func (v *STNSR) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(append(b, v.NANPI))
	w.count("Digits", len(v.Digits), 1, maxISDNDigits)
	b, err := tlv.AppendDigits(w.B, v.Digits)
	w.Take("Digits", b, err)
	return w.Done()
}

// NodeNumber is the Node Number IE (8.106): the E.164 number of an SGSN, an
// MSC or an MME. Its fields are those of an STNSR.
type NodeNumber STNSR

func (v *NodeNumber) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	r.whole("", (*STNSR)(v), r.counted(""))
	return r.Done()
}

func (v *NodeNumber) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.countedPart("", 1, (*STNSR)(v).append)
	return w.Done()
}

// NodeIdentifier is the Node Identifier IE (8.107): a node's Diameter identity
// and realm, each of at most 255 octets.
type NodeIdentifier struct {
	Name  string `json:"name"`
	Realm string `json:"realm"`
}

func (v *NodeIdentifier) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.Name, v.Realm = r.text("Name"), r.text("Realm")
	return r.Done()
}

func (v *NodeIdentifier) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.text("Name", v.Name)
	w.text("Realm", v.Realm)
	return w.Done()
}

// FQCSID is the FQ-CSID IE (8.62): sets of PDN connections that fail together,
// and the node that numbered them. Either Addr or NodeID identifies the node.
type FQCSID struct {
	Addr netip.Addr `json:"addr,omitzero"`
	// NodeID holds MCC*1000+MNC in its high 20 bits, and the operator's number for the node in the low 12.
	NodeID *uint32  `json:"nodeID,omitzero"`
	CSIDs  []uint16 `json:"csids,omitzero"` // at most 15
}

// Equal reports whether all fields are equal. It lets go-cmp compare the address.
func (v FQCSID) Equal(other FQCSID) bool { return reflect.DeepEqual(v, other) }

const csidNodeIPv4, csidNodeIPv6, csidNodeNumber = 0, 1, 2

func (v *FQCSID) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	octet := r.uint8("")
	switch octet >> 4 {
	case csidNodeIPv4:
		v.Addr = r.addr("Addr", 4)
	case csidNodeIPv6:
		v.Addr = r.addr("Addr", 16)
	case csidNodeNumber:
		v.NodeID = tlv.Ptr(a, r.uint32("NodeID"))
	default:
		r.fail("", fault.New(codec.ErrInvalid, "node ID type %d is reserved", octet>>4))
	}
	v.CSIDs = r.uint16s("CSIDs", int(octet&0xf))
	return r.Done()
}

func (v *FQCSID) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.one(v.Addr.IsValid(), v.NodeID != nil)
	count := w.count("CSIDs", len(v.CSIDs), 0, 0xf)
	if v.NodeID != nil {
		w.Uint8(csidNodeNumber<<4 | count)
		w.Uint32(*v.NodeID)
	} else {
		w.Uint8(tlv.Bit(v.Addr.Is6())*csidNodeIPv6<<4 | count)
		w.addr("Addr", v.Addr)
	}
	w.uint16s(v.CSIDs)
	return w.Done()
}
