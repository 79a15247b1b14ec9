package field

import (
	"encoding/binary"
	"net/netip"
	"time"

	"github.com/interwork/interwork/codec"
)

// Number is a type that a numeric field may have.
type Number interface {
	~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Bit returns 1 for true and 0 for false.
func Bit(set bool) uint8 {
	if set {
		return 1
	}
	return 0
}

// Flags is an octet of one-bit fields.
type Flags uint8

// Bit reports whether bit n is set. As in the specifications, bit 1 is the lowest.
func (f Flags) Bit(n int) bool { return f&(1<<(n-1)) != 0 }

// Unpack sets each flag from its bit, from bit 1 upwards.
func (f Flags) Unpack(flags ...*bool) {
	for i, flag := range flags {
		*flag = f>>(i&7)&1 != 0
	}
}

// PackFlags returns an octet of flags, given from bit 1 upwards.
func PackFlags(bits ...bool) (octet uint8) {
	for i, set := range bits {
		octet |= Bit(set) << (i & 7)
	}
	return octet
}

// Uint reads b, at most 8 octets, as a big-endian number.
func Uint(b []byte) uint64 {
	var v uint64
	for _, octet := range b {
		v = v<<8 | uint64(octet)
	}
	return v
}

// AppendUint writes the low octets of v, big-endian.
func AppendUint(b []byte, v uint64, octets int) []byte {
	switch octets {
	case 1:
		return append(b, byte(v))
	case 2:
		return binary.BigEndian.AppendUint16(b, uint16(v))
	case 3:
		return append(b, byte(v>>16), byte(v>>8), byte(v))
	case 4:
		return binary.BigEndian.AppendUint32(b, uint32(v))
	case 8:
		return binary.BigEndian.AppendUint64(b, v)
	}
	for i := octets - 1; i >= 0; i-- {
		b = append(b, byte(v>>(8*i)))
	}
	return b
}

// NilIfEmpty returns nil in place of an empty slice, for a field whose nil stands for absence.
func NilIfEmpty[T any](s []T) []T {
	if len(s) == 0 {
		return nil
	}
	return s
}

// AppendIPv4 writes the four octets of an IPv4 address.
func AppendIPv4(b []byte, addr netip.Addr) ([]byte, *codec.Error) {
	if !addr.Is4() {
		return b, notAnAddress(addr, "an IPv4 address")
	}
	octets := addr.As4()
	return append(b, octets[0], octets[1], octets[2], octets[3]), nil
}

// AppendIPv6 writes the sixteen octets of an IPv6 address, which must have no zone.
func AppendIPv6(b []byte, addr netip.Addr) ([]byte, *codec.Error) {
	if !addr.Is6() || addr.Zone() != "" {
		return b, notAnAddress(addr, "an IPv6 address without a zone")
	}
	// As16 stores two words. To copy them as one would stall the processor.
	octets := addr.As16()
	b = binary.NativeEndian.AppendUint64(b, binary.NativeEndian.Uint64(octets[:8]))
	return binary.NativeEndian.AppendUint64(b, binary.NativeEndian.Uint64(octets[8:])), nil
}

func notAnAddress(addr netip.Addr, want string) *codec.Error {
	if !addr.IsValid() {
		return Missing("no address")
	}
	return Invalid("%q is not %s", addr.String(), want)
}

// A time stamp counts seconds from 1900 and wraps in 2036. As in RFC 4330
// clause 3, a clear top bit means the second era, so it spans 1968 to 2104.
const (
	secondsFrom1900To1970 = 2208988800
	earliestUnixTime      = 1<<31 - secondsFrom1900To1970
)

// Time returns the time of a time stamp.
func Time(seconds uint32) time.Time {
	return time.Unix(earliestUnixTime+int64(seconds-1<<31), 0).UTC()
}

// Seconds returns the time stamp of the whole seconds of t.
func Seconds(t time.Time) (uint32, *codec.Error) {
	unix := t.Unix()
	if unix < earliestUnixTime || unix >= earliestUnixTime+1<<32 {
		return 0, Invalid("%s, want a time from 1968-01-20 to 2104-02-26", t.Format(time.RFC3339))
	}
	return uint32(unix + secondsFrom1900To1970), nil
}
