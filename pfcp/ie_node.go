package pfcp

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"reflect"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
)

// NodeID identifies a CP or UP function by an address or by a domain name,
// never both (TS 29.244 8.2.38). It is comparable, and so can key a map.
type NodeID struct {
	Addr netip.Addr `json:"addr,omitzero"`
	FQDN string     `json:"fqdn,omitzero"` // with dots, and none at the end
}

// String returns the address or the domain name.
func (v NodeID) String() string {
	if v.Addr.IsValid() {
		return v.Addr.String()
	}
	return v.FQDN
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v NodeID) Equal(o NodeID) bool { return v == o }

// The kinds of identity in a Node ID and an FQ-CSID.
const (
	nodeIPv4  = 0
	nodeIPv6  = 1
	nodeOther = 2 // a name in the one, a number in the other
)

func nodeKind(addr netip.Addr) uint8 {
	switch {
	case addr.Is4():
		return nodeIPv4
	case addr.Is6():
		return nodeIPv6
	}
	return nodeOther
}

func readNodeAddress(r *field.Reader, kind uint8) netip.Addr {
	if kind > nodeOther {
		r.Fail("", field.Invalid("node ID type %d", kind))
	}
	if kind == nodeIPv4 {
		return r.IPv4("IPv4", true)
	}
	return r.IPv6("IPv6", kind == nodeIPv6)
}

func (v *NodeID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	if kind := r.Uint8("") & 0x0f; kind == nodeOther {
		v.FQDN = readName(r, "FQDN")
	} else {
		v.Addr = readNodeAddress(r, kind)
	}
	return r.Done()
}

func (v *NodeID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.One(v.Addr.IsValid(), v.FQDN != "")
	w.Uint8(nodeKind(v.Addr))
	if v.Addr.IsValid() {
		writeAddress(w, "Addr", v.Addr)
	} else {
		writeName(w, "FQDN", v.FQDN)
	}
	return w.Done()
}

// FSEID is the identifier by which one end knows a PFCP session, with that
// end's address (TS 29.244 8.2.37). It needs at least one address.
type FSEID struct {
	SEID uint64     `json:"seid"`
	IPv4 netip.Addr `json:"ipv4,omitzero"`
	IPv6 netip.Addr `json:"ipv6,omitzero"`
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v FSEID) Equal(o FSEID) bool { return v == o }

func (v *FSEID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.SEID = r.Uint64("SEID")
	v.IPv4 = r.IPv4("IPv4", f.Bit(2))
	v.IPv6 = r.IPv6("IPv6", f.Bit(1))
	r.Fail("", needAddress(v.IPv4, v.IPv6))
	return r.Done()
}

func (v *FSEID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Fail("", needAddress(v.IPv4, v.IPv6))
	w.Uint8(field.Bit(v.IPv6.IsValid()) | field.Bit(v.IPv4.IsValid())<<1)
	w.Uint64(v.SEID)
	w.IPv4("IPv4", v.IPv4)
	w.IPv6("IPv6", v.IPv6)
	return w.Done()
}

// FQCSID names sets of sessions that fail together (TS 29.244 8.2.43). The
// node is given by Addr or by NodeID. Addr 0.0.0.0 with no CSIDs withdraws the
// FQ-CSID of that NodeType.
type FQCSID struct {
	Addr netip.Addr `json:"addr,omitzero"`
	// NodeID has MCC*1000+MNC in its top 20 bits, and the operator's number
	// for the node in the other 12.
	NodeID   *uint32   `json:"nodeID,omitzero"`
	CSIDs    []uint16  `json:"csids,omitzero"`    // at most 15
	NodeType *NodeType `json:"nodeType,omitzero"` // absent in earlier releases
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v FQCSID) Equal(o FQCSID) bool { return reflect.DeepEqual(v, o) }

func (v *FQCSID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	first := r.Uint8("")
	v.Addr = readNodeAddress(r, first>>4)
	v.NodeID = field.ReadOptional[uint32](r, "NodeID", first>>4 == nodeOther, 32)
	v.CSIDs = field.ReadNumbers[uint16](r, "CSIDs", int(first&0x0f), 16)
	v.NodeType = field.ReadOptional[NodeType](r, "NodeType", r.Left() > 0, 4)
	return r.Done()
}

func (v *FQCSID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.One(v.Addr.IsValid(), v.NodeID != nil)
	w.Uint8(nodeKind(v.Addr)<<4 | w.Count("CSIDs", len(v.CSIDs), 0, 15))
	writeAddress(w, "Addr", v.Addr)
	field.WriteOptional(w, "NodeID", v.NodeID, 32)
	for _, id := range v.CSIDs {
		w.Uint16(id)
	}
	field.WriteOptional(w, "NodeType", v.NodeType, 4)
	return w.Done()
}

// SMFSetID is the domain name of a set of SMFs, with dots (TS 29.244 8.2.131).
type SMFSetID string

func (v *SMFSetID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	r.Uint8("") // spare
	*v = SMFSetID(readName(r, ""))
	return r.Done()
}

func (v *SMFSetID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(0)
	writeName(w, "", string(*v))
	return w.Done()
}

// NFInstanceID is the UUID under which a UPF is registered (TS 29.244
// 8.2.175). Its text is the usual one, in five groups of hex digits.
type NFInstanceID [16]byte

// String returns the UUID in lower case.
func (v NFInstanceID) String() string {
	return fmt.Sprintf("%x-%x-%x-%x-%x", v[:4], v[4:6], v[6:8], v[8:10], v[10:])
}

// MarshalText implements encoding.TextMarshaler.
func (v NFInstanceID) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (v *NFInstanceID) UnmarshalText(text []byte) error {
	b, err := hex.DecodeString(strings.ReplaceAll(string(text), "-", ""))
	if err != nil || len(b) != len(v) || !strings.EqualFold(NFInstanceID(b).String(), string(text)) {
		return field.Invalid("%.80q is not a UUID", text)
	}
	*v = NFInstanceID(b)
	return nil
}

func (v *NFInstanceID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	r.Fill("", v[:])
	return r.Done()
}

func (v *NFInstanceID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Octets(v[:])
	return w.Done()
}

// IsAcceptance reports whether v accepts a request, wholly or in part. The
// values that a later release may add for that purpose count too.
func (v Cause) IsAcceptance() bool { return v >= CauseRequestAccepted && v < CauseRequestRejected }

// IsRejection reports whether v rejects a request. The values that a later
// release may add for that purpose count too.
func (v Cause) IsRejection() bool { return v >= CauseRequestRejected }

// Percent returns the metric as a receiver must take it: 0 if it is above 100.
func (v Metric) Percent() int { return percent(uint8(v)) }

// FailedRuleID names the rule that a UP function could not apply (TS 29.244 8.2.80).
type FailedRuleID struct {
	Type RuleType `json:"type"`
	ID   uint32   `json:"id"` // 16 bits for a PDR or MAR, 8 for a BAR or SRR
}

func (v RuleType) idBits() int {
	switch v {
	case RuleTypePDR, RuleTypeMAR:
		return 16
	case RuleTypeBAR, RuleTypeSRR:
		return 8
	}
	return 32
}

func (v *FailedRuleID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Type = RuleType(r.Uint8("Type") & 0x1f)
	v.ID = uint32(r.Bits("ID", 8*v.Type.idBits()/8))
	return r.Done()
}

func (v *FailedRuleID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Bits("Type", uint64(v.Type), 5)
	w.Bits("ID", uint64(v.ID), v.Type.idBits())
	return w.Done()
}

// OffendingIEInformation quotes the IE that made a rule fail (TS 29.244 8.2.185).
type OffendingIEInformation struct {
	Type  IEType       `json:"type"`
	Value codec.Octets `json:"value,omitzero"`
}

func (v *OffendingIEInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Type = IEType(r.Uint16("Type"))
	v.Value = field.NilIfEmpty(r.Octets("Value", r.Left()))
	return r.Done()
}

func (v *OffendingIEInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint16(uint16(v.Type))
	w.Octets(v.Value)
	return w.Done()
}

// VendorSpecificNodeReportType says which of an enterprise's own reports a
// Node Report Request holds (TS 29.244 8.2.217).
type VendorSpecificNodeReportType struct {
	EnterpriseID uint16       `json:"enterpriseID"`
	Flags        codec.Octets `json:"flags,omitzero"` // at least one octet, whose bits the enterprise defines
}

func (v *VendorSpecificNodeReportType) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.EnterpriseID = r.Uint16("EnterpriseID")
	v.Flags = r.Octets("Flags", max(r.Left(), 1))
	return r.Done()
}

func (v *VendorSpecificNodeReportType) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	if len(v.Flags) == 0 {
		w.Fail("Flags", field.Missing("no octet of flags"))
	}
	w.Uint16(v.EnterpriseID)
	w.Octets(v.Flags)
	return w.Done()
}
