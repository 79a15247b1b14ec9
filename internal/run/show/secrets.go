package show

import (
	"bytes"
	"encoding/binary"
	"log/slog"
	"reflect"
)

// shortestKey is the size of a Kc, in octets.
const shortestKey = 8

// isKey reports whether a value is a key or a password.
func (m member) isKey() bool {
	// A key's type hides itself from log/slog. The other types that do so are structs.
	if _, ok := pointerTo(m.value).(slog.LogValuer); ok && m.value.Kind() != reflect.Struct {
		return true
	}
	switch m.ownerName() {
	case "pfcp.L2TPTunnelInformation":
		return m.field.Name == "TunnelPassword"
	case "pfcp.KeyIDAndSharedSecret":
		return m.field.Name == "SharedSecret"
	case "pfcp.L2TPUserAuthentication":
		// With PAP the response is the password itself (RFC 2661 4.4.5).
		return m.field.Name == "Response"
	}
	return false
}

// isUnread reports whether a value is octets that the codec did not take apart.
func (m member) isUnread() bool {
	if !isOctets(m.value) || !m.owner.IsValid() {
		return false
	}
	switch m.owner.Type().Name() {
	case "RawIE", "UnknownIE", "UnknownMember", "UnknownMessage", "Unknown", "OffendingIEInformation", "GPDU":
		return true
	}
	return m.field.Name == "Unread" || m.field.Name == "Octets"
}

// holdsKey reports whether a value is octets of which a key is known to be a part.
func (m member) holdsKey() bool {
	if !isOctets(m.value) || m.value.Len() == 0 {
		return false
	}
	switch m.value.Type().String() {
	case "gtpv2.PCO", "gtpv2.APCO", "gtpv2.EPCO":
		return hasPAP(m.value.Bytes())
	}
	if m.ownerName() == "nas.Container" {
		return m.owner.FieldByName("ID").Uint() == protocolPAP
	}
	if !m.isUnread() {
		return false
	}
	switch protocol := m.ownerPackage(); protocol {
	case "nas":
		return hasPAP(m.value.Bytes())
	case "gtpv2":
		return isSecretIE(protocol, m.owner.FieldByName("Type").Uint()) || hasPAP(m.value.Bytes())
	case "pfcp":
		return isSecretIE(protocol, m.owner.FieldByName("Type").Uint())
	case "ngap", "s1ap":
		// A message of a later release may have any IE of this one.
		id := m.owner.FieldByName("ID")
		return id.IsValid() && isSecretIE(protocol, id.Uint()) || m.owner.Type().Name() == "UnknownMessage"
	}
	return false
}

// mayHoldKey is the wider rule for logs. Damage can put a key in any octets that were not read.
func (m member) mayHoldKey() bool {
	return m.holdsKey() || m.isUnread() && m.value.Len() >= shortestKey
}

// isSecretIE reports whether an IE is a key, or may have one inside it.
func isSecretIE(protocol string, ie uint64) bool {
	switch protocol {
	case "ngap":
		return ie == 93 || ie == 94 // Security Context, Security Key
	case "s1ap":
		return ie == 40 || ie == 73 // Security Context, Security Key
	case "gtpv2":
		return ie >= 103 && ie <= 108 || ie == 54 || ie == 55 || ie == 62 // the MM Contexts, and those of Sv
	}
	switch ie {
	case 278, 313, 391, 393: // L2TP User Authentication, Tunnel Password, HMAC Key, Key ID and Shared Secret
		return true
	case 276, 277, 355, 378: // the groups round those
		return true
	case 272, 274: // Offending IE Information, which quotes any IE, and its group
		return true
	}
	return false
}

// protocolPAP marks the part of a PCO that has the user's password (RFC 1334 2.2).
const protocolPAP = 0xc023

// hasPAP does not follow the lengths in a PCO, as they may be damaged.
func hasPAP(b []byte) bool { return bytes.Contains(b, binary.BigEndian.AppendUint16(nil, protocolPAP)) }
