package gtpv2

import (
	"net/netip"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
)

// ULI is the User Location Information IE (8.21). It holds any number of its
// identities, and one that is the zero value is absent.
type ULI struct {
	CGI  CGI       `json:"cgi,omitzero"`
	SAI  SAI       `json:"sai,omitzero"`
	RAI  RAI       `json:"rai,omitzero"`
	TAI  ident.TAI `json:"tai,omitzero"`
	ECGI ECGI      `json:"ecgi,omitzero"`
	LAI  LAI       `json:"lai,omitzero"`
	// A sender gives at most one of MacroENB and ExtendedMacroENB.
	MacroENB         ENBID         `json:"macroENB,omitzero"`
	ExtendedMacroENB ExtendedENBID `json:"extendedMacroENB,omitzero"`
}

// The bits of the first octet, in the order in which the identities follow it.
const (
	uliCGI = 1 << iota
	uliSAI
	uliRAI
	uliTAI
	uliECGI
	uliLAI
	uliMacroENB
	uliExtendedMacroENB
)

func (v *ULI) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	flags := r.uint8("")
	if flags&uliCGI != 0 {
		v.CGI = r.cgi()
	}
	if flags&uliSAI != 0 {
		v.SAI = r.sai()
	}
	if flags&uliRAI != 0 {
		v.RAI = r.rai()
	}
	if flags&uliTAI != 0 {
		v.TAI = r.tai()
	}
	if flags&uliECGI != 0 {
		v.ECGI = r.ecgi()
	}
	if flags&uliLAI != 0 {
		v.LAI = r.lai()
	}
	if flags&uliMacroENB != 0 {
		v.MacroENB = r.macroENB()
	}
	if flags&uliExtendedMacroENB != 0 {
		v.ExtendedMacroENB = r.extendedENB()
	}
	return r.Done()
}

func (v *ULI) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(append(b, 0))
	var flags uint8
	if v.CGI != (CGI{}) {
		flags |= uliCGI
		w.part("CGI", v.CGI.append)
	}
	if v.SAI != (SAI{}) {
		flags |= uliSAI
		w.part("SAI", v.SAI.append)
	}
	if v.RAI != (RAI{}) {
		flags |= uliRAI
		w.part("RAI", v.RAI.append)
	}
	if v.TAI != (ident.TAI{}) {
		flags |= uliTAI
		b, err := appendTAI(&v.TAI, w.B)
		w.Take("TAI", b, err)
	}
	if v.ECGI != (ECGI{}) {
		flags |= uliECGI
		w.part("ECGI", v.ECGI.append)
	}
	if v.LAI != (LAI{}) {
		flags |= uliLAI
		b, err := appendTAI(&ident.TAI{PLMN: v.LAI.PLMN, TAC: v.LAI.LAC}, w.B)
		w.Take("LAI", b, err)
	}
	if v.MacroENB != (ENBID{}) {
		flags |= uliMacroENB
		w.part("MacroENB", v.MacroENB.appendMacro)
	}
	if v.ExtendedMacroENB != (ExtendedENBID{}) {
		flags |= uliExtendedMacroENB
		w.part("ExtendedMacroENB", v.ExtendedMacroENB.append)
	}
	w.B[len(b)] = flags
	return w.Done()
}

// UCI is the User CSG Information IE (8.75): the closed subscriber group of the UE's cell.
type UCI struct {
	PLMN       ident.PLMN    `json:"plmn"`
	CSGID      CSGID         `json:"csgID"`
	AccessMode CSGAccessMode `json:"accessMode"`
	// Leave says that the UE has left the cell, and that the other fields mean nothing.
	Leave bool `json:"leave,omitzero"`
	// Member says that the UE belongs to the group of a hybrid cell.
	Member bool `json:"member,omitzero"`
}

const csgIDBits = 27

func (v *UCI) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.PLMN, v.CSGID = r.plmn(), CSGID(r.bits("CSGID", csgIDBits))
	octet := r.uint8("AccessMode")
	v.AccessMode = CSGAccessMode(octet >> 6)
	r.check("AccessMode", uint64(v.AccessMode), 0, 1)
	unpackFlags(octet, &v.Member, &v.Leave)
	return r.Done()
}

func (v *UCI) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.plmn(v.PLMN)
	w.bits("CSGID", uint64(v.CSGID), csgIDBits)
	w.Uint8(w.fit("AccessMode", uint8(v.AccessMode), 1)<<6 | tlv.PackFlags(v.Member, v.Leave))
	return w.Done()
}

// TWANIdentifier is the TWAN Identifier IE (8.100): where a UE is on WLAN. A
// field after the SSID is absent when it is nil or the zero value.
type TWANIdentifier struct {
	SSID  codec.Octets `json:"ssid,omitzero"`  // at most 32 octets, not always text
	BSSID codec.Octets `json:"bssid,omitzero"` // 6 octets
	// CivicAddress is the option of RFC 4776 3.1 without its first three octets.
	CivicAddress codec.Octets `json:"civicAddress,omitzero"`
	PLMN         ident.PLMN   `json:"plmn,omitzero"`
	// OperatorName is the realm of an operator that has no PLMN.
	OperatorName    *string          `json:"operatorName,omitzero"`
	LogicalAccessID *LogicalAccessID `json:"logicalAccessID,omitzero"`
}

// LogicalAccessID is a line of a fixed network, by the DHCP relay that serves
// it (RFC 3046). Either RelayAddress or RelayName identifies the relay.
type LogicalAccessID struct {
	RelayAddress netip.Addr   `json:"relayAddress,omitzero"`
	RelayName    FQDN         `json:"relayName,omitzero"`
	CircuitID    codec.Octets `json:"circuitID,omitzero"`
}

// Equal reports whether all fields are equal. It lets go-cmp compare the address.
func (v LogicalAccessID) Equal(other LogicalAccessID) bool { return reflect.DeepEqual(v, other) }

const (
	maxSSIDSize, bssidSize      = 32, 6
	relayByAddress, relayByName = 0, 1
)

func (v *TWANIdentifier) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	var bssid, civic, plmn, operator, access bool
	unpackFlags(r.uint8(""), &bssid, &civic, &plmn, &operator, &access)
	v.SSID = r.optional("SSID")
	r.fail("SSID", tlv.Size(len(v.SSID), 0, maxSSIDSize, "octets"))
	if bssid {
		v.BSSID = r.octets("BSSID", bssidSize)
	}
	if civic {
		v.CivicAddress = r.counted("CivicAddress")
	}
	if plmn {
		v.PLMN = r.plmn()
	}
	if operator {
		v.OperatorName = new(r.text("OperatorName"))
	}
	if access {
		v.LogicalAccessID = new(LogicalAccessID)
		r.part("LogicalAccessID", v.LogicalAccessID)
	}
	return r.Done()
}

func (v *TWANIdentifier) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.Flags(v.BSSID != nil, v.CivicAddress != nil, v.PLMN.IsValid(), v.OperatorName != nil, v.LogicalAccessID != nil)
	w.count("SSID", len(v.SSID), 0, maxSSIDSize)
	w.counted("SSID", v.SSID)
	if v.BSSID != nil {
		w.sized("BSSID", v.BSSID, bssidSize)
	}
	if v.CivicAddress != nil {
		w.counted("CivicAddress", v.CivicAddress)
	}
	if v.PLMN.IsValid() {
		w.plmn(v.PLMN)
	}
	if v.OperatorName != nil {
		w.text("OperatorName", *v.OperatorName)
	}
	if v.LogicalAccessID != nil {
		w.part("LogicalAccessID", v.LogicalAccessID.append)
	}
	return w.Done()
}

func (v *LogicalAccessID) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	switch kind := r.uint8(""); kind {
	case relayByAddress:
		v.RelayAddress = r.countedAddr("RelayAddress")
	case relayByName:
		r.whole("RelayName", &v.RelayName, r.counted("RelayName"))
		r.fail("RelayName", tlv.Size(len(v.RelayName), 1, 0xff, "characters"))
	default:
		r.fail("", fault.New(codec.ErrUnknown, "relay identity type %d", kind))
	}
	v.CircuitID = r.optional("CircuitID")
	return r.Done()
}

func (v *LogicalAccessID) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.one(v.RelayAddress.IsValid(), v.RelayName != "")
	if v.RelayName != "" {
		w.Uint8(relayByName)
		w.countedPart("RelayName", 1, v.RelayName.append)
	} else {
		w.Uint8(relayByAddress)
		w.countedAddr("RelayAddress", v.RelayAddress)
	}
	w.counted("CircuitID", v.CircuitID)
	return w.Done()
}
