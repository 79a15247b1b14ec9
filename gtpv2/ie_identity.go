package gtpv2

import (
	"net/netip"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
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

func (v *valueIMSI) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	imsi, err := field.IMSI(b)
	*v = valueIMSI(imsi)
	return len(b), err
}

func (v *valueIMSI) append(b []byte) ([]byte, *codec.Error) {
	if !ident.IMSI(*v).IsValid() {
		return b, fault.New(codec.ErrMissing, "the zero IMSI")
	}
	return ident.IMSI(*v).AppendTBCD(b), nil
}

func (v *valueGUTI) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.PLMN, v.MMEGroupID, v.MMECode, v.TMSI = r.PLMN("PLMN"), r.Uint16("MMEGroupID"), r.Uint8("MMECode"), r.Uint32("TMSI")
	return r.Done()
}

func (v *valueGUTI) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.PLMN("PLMN", v.PLMN)
	w.Uint16(v.MMEGroupID)
	w.Uint8(v.MMECode)
	w.Uint32(v.TMSI)
	return w.Done()
}

func (v *valueServingNetwork) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	return decodePLMN((*ident.PLMN)(v), b, ident.PLMNFromNASOctets)
}

func (v *valueServingNetwork) append(b []byte) ([]byte, *codec.Error) {
	return appendPLMN((*ident.PLMN)(v), b)
}

// The PLMN ID IE alone has the digit order of S1AP (8.50).
func (v *valuePLMNID) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	return decodePLMN((*ident.PLMN)(v), b, ident.PLMNFromRANOctets)
}

func (v *valuePLMNID) append(b []byte) ([]byte, *codec.Error) {
	return appendPLMNOctets(b, ident.PLMN(*v), ident.PLMN(*v).RANOctets())
}

func decodePLMN(p *ident.PLMN, b []byte, from func([3]byte) (ident.PLMN, error)) (int, *codec.Error) {
	if len(b) < 3 {
		return 0, field.Short(b, 3)
	}
	var err error
	if *p, err = from([3]byte(b)); err != nil {
		return 0, field.Invalid("%s", fault.From(err).Detail)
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

func (v *RemoteUserID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	flags := r.Flags()
	r.CountedPart("IMSI", 1, (*valueIMSI)(&v.IMSI).decode)
	if r.Failed() {
		return r.Done()
	}
	if flags.Bit(1) {
		if _, err := v.MSISDN.decode(a, r.Counted("MSISDN", 1)); leavesOut(r, "MSISDN", err) {
			v.MSISDN = ""
		}
	}
	if flags.Bit(2) {
		v.MEI = readMEI(r, "MEI", r.Counted("MEI", 1))
	}
	return r.Done()
}

// readMEI reads the MEI in b, and leaves out one that is faulty.
func readMEI(r *field.Reader, name string, b []byte) (mei MEI) {
	if _, err := mei.decode(r.Arena, b); leavesOut(r, name, err) {
		return ""
	}
	return mei
}

// leavesOut forgives the error of a part that its value can do without. It reports whether the part is of no use.
func leavesOut(r *field.Reader, name string, err *codec.Error) bool {
	useless := err != nil && !field.IsForgiven(err)
	r.Forgive(name, err)
	return useless
}

func (v *RemoteUserID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(append(b, field.PackFlags(v.MSISDN != "", v.MEI != "")))
	w.CountedPart("IMSI", 1, (*valueIMSI)(&v.IMSI).append)
	if v.MSISDN != "" {
		w.CountedPart("MSISDN", 1, v.MSISDN.append)
	}
	if v.MEI != "" {
		w.CountedPart("MEI", 1, v.MEI.append)
	}
	return w.Done()
}

// GlobalCNID is the Global CN-Id IE (8.24), which identifies a VLR.
type GlobalCNID struct {
	PLMN ident.PLMN `json:"plmn"`
	CNID uint16     `json:"cnID"` // 12 bits
}

const maxCNID = 1<<12 - 1

func (v *GlobalCNID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.PLMN, v.CNID = r.PLMN("PLMN"), r.Uint16("CNID")
	if v.CNID > maxCNID {
		r.Forgive("CNID", field.OutOfRange(uint64(v.CNID), 0, maxCNID))
		v.CNID &= maxCNID
	}
	return r.Done()
}

func (v *GlobalCNID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.PLMN("PLMN", v.PLMN)
	w.Bits("CNID", uint64(v.CNID), 12)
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

func (v *STNSR) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.NANPI = r.Uint8("NANPI")
	digits, err := field.Digits(a, r.Rest())
	r.Fail("Digits", err)
	r.Fail("Digits", field.Size(len(digits), 1, maxISDNDigits, "digits"))
	v.Digits = digits
	return r.Done()
}

func (v *STNSR) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(append(b, v.NANPI))
	w.Count("Digits", len(v.Digits), 1, maxISDNDigits)
	b, err := field.AppendDigits(w.B, v.Digits)
	w.Take("Digits", b, err)
	return w.Done()
}

// NodeNumber is the Node Number IE (8.106): the E.164 number of an SGSN, an
// MSC or an MME. Its fields are those of an STNSR.
type NodeNumber STNSR

func (v *NodeNumber) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	r.CountedPart("", 1, (*STNSR)(v).decode)
	return r.Done()
}

func (v *NodeNumber) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.CountedPart("", 1, (*STNSR)(v).append)
	return w.Done()
}

// NodeIdentifier is the Node Identifier IE (8.107): a node's Diameter identity
// and realm, each of at most 255 octets.
type NodeIdentifier struct {
	Name  string `json:"name"`
	Realm string `json:"realm"`
}

func (v *NodeIdentifier) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Name, v.Realm = readText(r, "Name"), readText(r, "Realm")
	return r.Done()
}

func (v *NodeIdentifier) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeText(w, "Name", v.Name)
	writeText(w, "Realm", v.Realm)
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

func (v *FQCSID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	octet := r.Uint8("")
	switch octet >> 4 {
	case csidNodeIPv4:
		v.Addr = r.Addr("Addr", 4)
	case csidNodeIPv6:
		v.Addr = r.Addr("Addr", 16)
	case csidNodeNumber:
		v.NodeID = field.Ptr(a, r.Uint32("NodeID"))
	default:
		r.Fail("", field.Invalid("node ID type %d is reserved", octet>>4))
	}
	v.CSIDs = field.ReadNumbers[uint16](r, "CSIDs", int(octet&0xf), 16)
	return r.Done()
}

func (v *FQCSID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.One(v.Addr.IsValid(), v.NodeID != nil)
	count := w.Count("CSIDs", len(v.CSIDs), 0, 0xf)
	if v.NodeID != nil {
		w.Uint8(csidNodeNumber<<4 | count)
		w.Uint32(*v.NodeID)
	} else {
		w.Uint8(field.Bit(v.Addr.Is6())*csidNodeIPv6<<4 | count)
		w.Addr("Addr", v.Addr)
	}
	field.WriteNumbers(w, "CSIDs", v.CSIDs, 16)
	return w.Done()
}
