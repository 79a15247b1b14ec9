package gtpu

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// body is a signalling message's table: where each IE that it may hold is
// stored, and nil for the others.
type body struct {
	recovery  *uint8
	teid      *uint32
	peer      *netip.Addr
	types     *[]ExtensionType
	status    *TunnelStatusInformation
	timeStamp *time.Time
	private   *[]PrivateExtension
}

// typedIEs is in ascending order, as IEs are sent (TS 29.281 8.1).
func typedIEs() [7]IEType {
	return [...]IEType{IETypeRecovery, IETypeTEIDDataI, IETypePeerAddress, IETypeExtensionHeaderTypeList,
		IETypeTunnelStatusInformation, IETypeRecoveryTimeStamp, IETypePrivateExtension}
}

// mandatory needs no table: these IEs are so in every message that has them.
func mandatory(t IEType) bool { return t != IETypeRecoveryTimeStamp && t != IETypePrivateExtension }

// state reports whether the message has a field for t, and whether that is not zero.
func (y *body) state(t IEType) (expected, set bool) {
	switch t {
	case IETypeRecovery:
		return y.recovery != nil, y.recovery != nil && *y.recovery != 0
	case IETypeTEIDDataI:
		return y.teid != nil, y.teid != nil && *y.teid != 0
	case IETypePeerAddress:
		return y.peer != nil, y.peer != nil && y.peer.IsValid()
	case IETypeExtensionHeaderTypeList:
		return y.types != nil, y.types != nil && len(*y.types) > 0
	case IETypeTunnelStatusInformation:
		return y.status != nil, y.status != nil && y.status.StartPauseOfCharging
	case IETypeRecoveryTimeStamp:
		return y.timeStamp != nil, y.timeStamp != nil && !y.timeStamp.IsZero()
	case IETypePrivateExtension:
		return y.private != nil, y.private != nil && len(*y.private) > 0
	}
	return false, false
}

// read stores the IEs of v in the message's fields, and all else in u.
func (y *body) read(v View, u *Unknown, found *report) {
	var seen [256]bool
	var previous IEType
	for at := int(v.headerLen); at < len(v.b); {
		ie, next, err := readIE(v.b, at)
		if err != nil {
			u.Unread = v.b[at:len(v.b):len(v.b)]
			found.fail(err)
			break
		}
		if found.strict {
			y.checkIE(ie, at, previous, seen[ie.Type], found)
		}
		expected, _ := y.state(ie.Type)
		switch {
		case !expected || seen[ie.Type] && ie.Type != IETypePrivateExtension:
			u.IEs = append(u.IEs, ie)
		case y.store(ie, u):
			seen[ie.Type] = true
		default:
			u.IEs = append(u.IEs, ie)
			if mandatory(ie.Type) || found.strict {
				found.fail(fault.In(fault.At(at, codec.ErrInvalid, "a value of %d octets", len(ie.Value)), ie.Type.String()))
			}
		}
		previous = ie.Type
		at = next
	}
	for _, t := range typedIEs() {
		if expected, _ := y.state(t); !expected || !mandatory(t) || seen[t] {
			continue
		}
		u.Missing = append(u.Missing, t)
		// An IE that came with a wrong size has been reported as that.
		if !slices.ContainsFunc(u.IEs, func(ie RawIE) bool { return ie.Type == t }) {
			found.fail(fault.In(fault.At(len(v.b), codec.ErrMissing, "the IE is mandatory"), t.String()))
		}
	}
}

// store reports false if the value has a size that its type does not allow.
func (y *body) store(ie RawIE, u *Unknown) bool {
	value := ie.Value
	switch {
	case ie.Type == IETypeRecovery:
		*y.recovery = value[0]
	case ie.Type == IETypeTEIDDataI:
		*y.teid = binary.BigEndian.Uint32(value)
	case ie.Type == IETypePeerAddress && (len(value) == 4 || len(value) == 16):
		*y.peer, _ = netip.AddrFromSlice(value)
	case ie.Type == IETypeExtensionHeaderTypeList:
		for _, t := range value {
			*y.types = append(*y.types, ExtensionType(t))
		}
	case ie.Type == IETypeTunnelStatusInformation && len(value) >= 1:
		y.status.StartPauseOfCharging = value[0]&statusSPOC != 0
		if len(value) > 1 || value[0] > statusSPOC {
			u.Grown = append(u.Grown, ie)
		}
	case ie.Type == IETypeRecoveryTimeStamp && len(value) >= 4:
		*y.timeStamp = ntpTime(binary.BigEndian.Uint32(value), 0)
		if len(value) > 4 {
			u.Grown = append(u.Grown, ie)
		}
	case ie.Type == IETypePrivateExtension && len(value) >= 2:
		*y.private = append(*y.private, PrivateExtension{EnterpriseID: binary.BigEndian.Uint16(value), Value: orNil(value[2:])})
	default:
		return false
	}
	return true
}

func orNil(b []byte) []byte {
	if len(b) == 0 {
		return nil
	}
	return b[:len(b):len(b)]
}

// append writes the typed IEs, each before the first unknown one that does not
// have a lower type.
func (y *body) append(b []byte, u *Unknown) ([]byte, *codec.Error) {
	if u == nil {
		u = &Unknown{}
	}
	var err *codec.Error
	written := 0
	for _, t := range typedIEs() {
		expected, set := y.state(t)
		if !set && (!expected || !mandatory(t) || slices.Contains(u.Missing, t)) {
			continue
		}
		for ; written < len(u.IEs) && u.IEs[written].Type < t; written++ {
			if b, err = u.appendIE(b, written); err != nil {
				return nil, err
			}
		}
		if b, err = y.appendIE(b, t, u.grown(t)); err != nil {
			return nil, err
		}
	}
	for ; written < len(u.IEs); written++ {
		if b, err = u.appendIE(b, written); err != nil {
			return nil, err
		}
	}
	return append(b, u.Unread...), nil
}

// appendIE writes one typed field over its value as received, which may be nil.
func (y *body) appendIE(b []byte, t IEType, received []byte) ([]byte, *codec.Error) {
	var scratch [16]byte
	var known []byte
	switch t {
	case IETypeRecovery:
		known = append(scratch[:0], *y.recovery)
	case IETypeTEIDDataI:
		known = binary.BigEndian.AppendUint32(scratch[:0], *y.teid)
	case IETypePeerAddress:
		if !y.peer.IsValid() {
			return nil, fault.In(fault.New(codec.ErrMissing, "the IE is mandatory"), t.String())
		}
		if y.peer.Zone() != "" {
			return nil, fault.In(fault.New(codec.ErrInvalid, "an address with a zone"), t.String())
		}
		scratch = y.peer.As16()
		known = scratch[16-y.peer.BitLen()/8:]
	case IETypeExtensionHeaderTypeList:
		return appendTypeList(b, *y.types)
	case IETypeTunnelStatusInformation:
		known = append(scratch[:0], bit(y.status.StartPauseOfCharging, statusSPOC))
		if len(received) > 0 {
			known[0] |= received[0] &^ statusSPOC
		}
	case IETypeRecoveryTimeStamp:
		if !inNTPRange(*y.timeStamp) {
			return nil, fault.In(fault.New(codec.ErrInvalid, "not between January 1968 and February 2104"), t.String())
		}
		known = binary.BigEndian.AppendUint32(scratch[:0], ntpSeconds(*y.timeStamp))
	default:
		return appendPrivateExtensions(b, *y.private)
	}
	further := received[min(len(known), len(received)):]
	b, err := openIE(b, t, len(known)+len(further))
	if err != nil {
		return nil, fault.In(err, t.String())
	}
	return append(append(b, known...), further...), nil
}

func appendTypeList(b []byte, types []ExtensionType) ([]byte, *codec.Error) {
	b, err := openIE(b, IETypeExtensionHeaderTypeList, len(types))
	if err != nil {
		return nil, fault.In(err, IETypeExtensionHeaderTypeList.String())
	}
	for _, t := range types {
		b = append(b, byte(t))
	}
	return b, nil
}

func appendPrivateExtensions(b []byte, list []PrivateExtension) ([]byte, *codec.Error) {
	for i, p := range list {
		var err *codec.Error
		if b, err = openIE(b, IETypePrivateExtension, 2+len(p.Value)); err != nil {
			return nil, fault.In(fault.InItem(err, i), "PrivateExtensions")
		}
		b = append(binary.BigEndian.AppendUint16(b, p.EnterpriseID), p.Value...)
	}
	return b, nil
}
