package gtpu

import (
	"encoding/binary"
	"strconv"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// IEType names an information element (TS 29.281 8.1). A type below 128 has a
// value of fixed size, and no length field.
type IEType uint8

// The information elements of the user plane.
const (
	IETypeRecovery                IEType = 14
	IETypeTEIDDataI               IEType = 16
	IETypePeerAddress             IEType = 133
	IETypeExtensionHeaderTypeList IEType = 141
	IETypeTunnelStatusInformation IEType = 230
	IETypeRecoveryTimeStamp       IEType = 231
	IETypePrivateExtension        IEType = 255
)

const firstTLV IEType = 128

// String returns the name of the constant without "IEType", as in an error's path.
func (t IEType) String() string {
	switch t {
	case IETypeRecovery:
		return "Recovery"
	case IETypeTEIDDataI:
		return "TEIDDataI"
	case IETypePeerAddress:
		return "PeerAddress"
	case IETypeExtensionHeaderTypeList:
		return "ExtensionHeaderTypeList"
	case IETypeTunnelStatusInformation:
		return "TunnelStatusInformation"
	case IETypeRecoveryTimeStamp:
		return "RecoveryTimeStamp"
	case IETypePrivateExtension:
		return "PrivateExtension"
	}
	return "IEType(" + strconv.Itoa(int(t)) + ")"
}

// MarshalJSON writes a number, which keeps a list of types from becoming base64.
func (t IEType) MarshalJSON() ([]byte, error) { return strconv.AppendUint(nil, uint64(t), 10), nil }

// framing returns the size of the length field, or else of the fixed value.
// Both are zero for a type that cannot be framed.
func (t IEType) framing() (lengthSize, valueSize int) {
	switch {
	case t == IETypeRecovery:
		return 0, 1
	case t == IETypeTEIDDataI:
		return 0, 4
	case t == IETypeExtensionHeaderTypeList:
		return 1, 0
	case t >= firstTLV:
		return 2, 0
	}
	return 0, 0
}

// RawIE is an information element with its value left as octets.
type RawIE struct {
	Type  IEType       `json:"type"`
	Value codec.Octets `json:"value"`
}

// readIE returns the IE at b[at], and the offset after it.
func readIE(b []byte, at int) (RawIE, int, *codec.Error) {
	t := IEType(b[at])
	lengthSize, size := t.framing()
	if lengthSize+size == 0 {
		return RawIE{}, 0, fault.In(fault.At(at, codec.ErrUnknown, "it has no length field, so the rest cannot be read"), t.String())
	}
	start := at + 1 + lengthSize
	if start > len(b) {
		return RawIE{}, 0, fault.In(fault.At(at, codec.ErrTruncated, "the message ends within the length"), t.String())
	}
	for _, octet := range b[at+1 : start] {
		size = size<<8 | int(octet)
	}
	end := start + size
	if end > len(b) {
		return RawIE{}, 0, fault.In(fault.At(at, codec.ErrTruncated, "takes %d octets, and %d are left", size, len(b)-start), t.String())
	}
	return RawIE{Type: t, Value: b[start:end:end]}, end, nil
}

// openIE writes what goes before a value of size octets.
func openIE(b []byte, t IEType, size int) ([]byte, *codec.Error) {
	switch lengthSize, fixed := t.framing(); {
	case lengthSize+fixed == 0:
		return nil, fault.New(codec.ErrUnknown, "type %d has neither a length field nor a known size", uint8(t))
	case lengthSize == 0 && size == fixed:
		return append(b, byte(t)), nil
	case lengthSize == 1 && size <= 0xff:
		return append(b, byte(t), byte(size)), nil
	case lengthSize == 2 && size <= 0xffff:
		return binary.BigEndian.AppendUint16(append(b, byte(t)), uint16(size)), nil
	}
	return nil, fault.New(codec.ErrInvalid, "%v cannot hold %d octets", t, size)
}

// PrivateExtension is a vendor's or an operator's own IE (TS 29.281 8.6).
type PrivateExtension struct {
	// EnterpriseID is the owner's private enterprise number.
	EnterpriseID uint16       `json:"enterpriseID"`
	Value        codec.Octets `json:"value,omitzero"`
}

// TunnelStatusInformation is the state that a Tunnel Status reports (TS 29.281 8.7).
type TunnelStatusInformation struct {
	// StartPauseOfCharging (SPOC) asks the receiver to stop measuring usage.
	StartPauseOfCharging bool `json:"startPauseOfCharging"`
}

const statusSPOC = 0x01
