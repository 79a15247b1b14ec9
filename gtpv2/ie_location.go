package gtpv2

import (
	"net/netip"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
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

// An identity with a faulty PLMN is left out. Peers send fillers for one that they do not know.
func (v *ULI) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	flags := r.Uint8("")
	if flags&uliCGI != 0 {
		v.CGI = field.OrNone(r, readCGI(r))
	}
	if flags&uliSAI != 0 {
		v.SAI = field.OrNone(r, readSAI(r))
	}
	if flags&uliRAI != 0 {
		v.RAI = field.OrNone(r, readRAI(r))
	}
	if flags&uliTAI != 0 {
		v.TAI = field.OrNone(r, readTAI(r))
	}
	if flags&uliECGI != 0 {
		v.ECGI = field.OrNone(r, readECGI(r))
	}
	if flags&uliLAI != 0 {
		v.LAI = field.OrNone(r, readLAI(r))
	}
	if flags&uliMacroENB != 0 {
		v.MacroENB = field.OrNone(r, readMacroENB(r))
	}
	if flags&uliExtendedMacroENB != 0 {
		v.ExtendedMacroENB = field.OrNone(r, readExtendedENB(r))
	}
	return r.Done()
}

func (v *ULI) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(append(b, 0))
	var flags uint8
	if v.CGI != (CGI{}) {
		flags |= uliCGI
		w.Part("CGI", v.CGI.append)
	}
	if v.SAI != (SAI{}) {
		flags |= uliSAI
		w.Part("SAI", v.SAI.append)
	}
	if v.RAI != (RAI{}) {
		flags |= uliRAI
		w.Part("RAI", v.RAI.append)
	}
	if v.TAI != (ident.TAI{}) {
		flags |= uliTAI
		w.PLMN("TAI.PLMN", v.TAI.PLMN)
		w.Uint16(v.TAI.TAC)
	}
	if v.ECGI != (ECGI{}) {
		flags |= uliECGI
		w.PLMN("ECGI.PLMN", v.ECGI.PLMN)
		w.Bits("ECGI.ECI", uint64(v.ECGI.ECI), eciBits)
	}
	if v.LAI != (LAI{}) {
		flags |= uliLAI
		w.PLMN("LAI.PLMN", v.LAI.PLMN)
		w.Uint16(v.LAI.LAC)
	}
	if v.MacroENB != (ENBID{}) {
		flags |= uliMacroENB
		w.Part("MacroENB", v.MacroENB.appendMacro)
	}
	if v.ExtendedMacroENB != (ExtendedENBID{}) {
		flags |= uliExtendedMacroENB
		w.Part("ExtendedMacroENB", v.ExtendedMacroENB.append)
	}
	w.B[len(b)] = flags
	return w.Done()
}

// UCI is the User CSG Information IE (8.75): the closed subscriber group of the UE's cell.
type UCI struct {
	PLMN       ident.PLMN    `json:"plmn"`
	CSGID      CSGID         `json:"csgID"`
	AccessMode CSGAccessMode `json:"accessMode"`
	// Leave says that the UE has left the cell, and that the other fields mean nothing and may be zero.
	Leave bool `json:"leave,omitzero"`
	// Member says that the UE belongs to the group of a hybrid cell.
	Member bool `json:"member,omitzero"`
}

// | PLMN (24) | spare (5) | CSG ID (27) | access mode (2) | spare (4) | leave | member |
const uciSize, csgIDBits, accessModeShift = 8, 27, 6

func (v *UCI) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	if len(b) >= uciSize && field.Flags(b[uciSize-1]).Bit(2) && [3]byte(b) == v.PLMN.NASOctets() {
		// The UE has left, and these are the fillers that stand for the zero PLMN.
		r.Octets("PLMN", 3)
	} else {
		v.PLMN = r.PLMN("PLMN")
	}
	v.CSGID = CSGID(r.Bits("CSGID", csgIDBits))
	flags := r.Flags()
	flags.Unpack(&v.Member, &v.Leave)
	v.AccessMode = CSGAccessMode(flags >> accessModeShift)
	r.Range("AccessMode", uint64(v.AccessMode), 0, 1)
	if v.Leave && r.Failed() {
		// The receiver must ignore the other fields, whatever they hold.
		*v = UCI{Leave: true}
		return uciSize, fault.New(field.ErrIgnored, "the UE has left")
	}
	return r.Done()
}

func (v *UCI) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	if v.Leave && !v.PLMN.IsValid() {
		fillers := v.PLMN.NASOctets()
		w.Octets(fillers[:])
	} else {
		w.PLMN("PLMN", v.PLMN)
	}
	w.Bits("CSGID", uint64(v.CSGID), csgIDBits)
	w.Uint8(w.Fit("AccessMode", uint8(v.AccessMode), 1)<<accessModeShift | field.PackFlags(v.Member, v.Leave))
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

func (v *TWANIdentifier) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	var bssid, civic, plmn, operator, access bool
	r.Flags().Unpack(&bssid, &civic, &plmn, &operator, &access)
	v.SSID = r.Optional("SSID")
	if r.Forgive("SSID", field.Size(len(v.SSID), 0, maxSSIDSize, "octets")) {
		v.SSID = nil
	}
	if bssid {
		v.BSSID = r.Octets("BSSID", bssidSize)
	}
	if civic {
		v.CivicAddress = r.Counted("CivicAddress", 1)
	}
	if plmn {
		v.PLMN = field.OrNone(r, r.PLMN("PLMN"))
	}
	if operator {
		v.OperatorName = field.Copy(a, readText(r, "OperatorName"))
	}
	if access {
		v.LogicalAccessID = field.New[LogicalAccessID](a)
		r.Part("LogicalAccessID", v.LogicalAccessID.decode)
		v.LogicalAccessID = field.OrNone(r, v.LogicalAccessID)
	}
	return r.Done()
}

func (v *TWANIdentifier) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.BSSID != nil, v.CivicAddress != nil, v.PLMN.IsValid(), v.OperatorName != nil, v.LogicalAccessID != nil)
	w.Count("SSID", len(v.SSID), 0, maxSSIDSize)
	w.Counted("SSID", v.SSID, 1)
	if v.BSSID != nil {
		w.Sized("BSSID", v.BSSID, bssidSize)
	}
	if v.CivicAddress != nil {
		w.Counted("CivicAddress", v.CivicAddress, 1)
	}
	if v.PLMN.IsValid() {
		w.PLMN("PLMN", v.PLMN)
	}
	if v.OperatorName != nil {
		writeText(w, "OperatorName", *v.OperatorName)
	}
	if v.LogicalAccessID != nil {
		w.Part("LogicalAccessID", v.LogicalAccessID.append)
	}
	return w.Done()
}

func (v *LogicalAccessID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	switch kind := r.Uint8(""); kind {
	case relayByAddress:
		v.RelayAddress = readCountedAddr(r, "RelayAddress")
	case relayByName:
		r.CountedPart("RelayName", 1, v.RelayName.decode)
		r.Fail("RelayName", field.Size(len(v.RelayName), 1, 0xff, "characters"))
	default:
		r.Fail("", field.Invalid("relay identity type %d", kind))
	}
	v.CircuitID = r.Optional("CircuitID")
	return r.Done()
}

func (v *LogicalAccessID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.One(v.RelayAddress.IsValid(), v.RelayName != "")
	if v.RelayName != "" {
		w.Uint8(relayByName)
		w.CountedPart("RelayName", 1, v.RelayName.append)
	} else {
		w.Uint8(relayByAddress)
		writeCountedAddr(w, "RelayAddress", v.RelayAddress)
	}
	w.Counted("CircuitID", v.CircuitID, 1)
	return w.Done()
}
