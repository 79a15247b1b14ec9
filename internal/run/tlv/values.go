package tlv

import (
	"encoding/binary"
	"encoding/hex"
	"net/netip"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Short returns the error for a value of fewer than need octets.
func Short(b []byte, need int) *codec.Error {
	return fault.New(codec.ErrTruncated, "%d octets, want at least %d", len(b), need)
}

// OutOfRange returns the error for a number that is not from low to high.
func OutOfRange[T Scalar](v, low, high T) *codec.Error {
	return fault.New(codec.ErrInvalid, "%d, want %d to %d", any(v), any(low), any(high))
}

// Size checks that n, a count of unit, is from low to high.
func Size(n, low, high int, unit string) *codec.Error {
	switch {
	case n < low:
		return fault.New(codec.ErrTruncated, "%d %s, want at least %d", n, unit, low)
	case n > high:
		return fault.New(codec.ErrInvalid, "%d %s, want at most %d", n, unit, high)
	}
	return nil
}

// Bit returns 1 for true and 0 for false.
func Bit(set bool) uint8 {
	if set {
		return 1
	}
	return 0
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
	for ; octets >= 4; octets -= 4 {
		b = binary.BigEndian.AppendUint32(b, uint32(v>>(8*(octets-4)&63)))
	}
	for i := octets - 1; i >= 0; i-- {
		b = append(b, byte(v>>(8*i&63)))
	}
	return b
}

// AppendIPv4 writes the four octets of an IPv4 address.
func AppendIPv4(b []byte, addr netip.Addr) ([]byte, *codec.Error) {
	if !addr.Is4() {
		return b, fault.New(codec.ErrInvalid, "%q is not an IPv4 address", addr.String())
	}
	octets := addr.As4()
	return append(b, octets[:]...), nil
}

// AppendIPv6 writes the sixteen octets of an IPv6 address, which must have no zone.
func AppendIPv6(b []byte, addr netip.Addr) ([]byte, *codec.Error) {
	if !addr.Is6() || addr.Zone() != "" {
		return b, fault.New(codec.ErrInvalid, "%q is not an IPv6 address without a zone", addr.String())
	}
	// This writes whole words, where As16 and a copy would stall. It never fails.
	b, _ = addr.AppendBinary(b)
	return b, nil
}

// A time stamp counts seconds from 1900 and wraps in 2036. As in RFC 4330
// clause 3, a clear top bit means the second era, so it spans 1968 to 2104.
const (
	secondsFrom1900To1970 = 2208988800
	earliestUnixTime      = 1<<31 - secondsFrom1900To1970
)

// Time reads a time stamp from the first four octets of b.
func Time(b []byte) time.Time {
	return time.Unix(earliestUnixTime+int64(binary.BigEndian.Uint32(b)-1<<31), 0).UTC()
}

// AppendTime writes the whole seconds of t as a time stamp.
func AppendTime(b []byte, t time.Time) ([]byte, *codec.Error) {
	if seconds := t.Unix(); seconds < earliestUnixTime || seconds >= earliestUnixTime+1<<32 {
		return b, fault.New(codec.ErrInvalid, "%s, want a time from 1968-01-20 to 2104-02-26", t.Format(time.RFC3339))
	}
	return binary.BigEndian.AppendUint32(b, uint32(t.Unix()+secondsFrom1900To1970)), nil
}

const maxLabel = 63

func isLabelOctet(c byte) bool { return c > ' ' && c <= '~' && c != '.' }

// Labels reads length-prefixed labels (RFC 1035 3.1) as dotted text, and says
// how many octets they took. It stops before a final zero octet.
func Labels(a *Arena, b []byte) (string, int, *codec.Error) {
	if len(b) > 0 && b[len(b)-1] == 0 {
		b = b[:len(b)-1]
	}
	if len(b) == 0 {
		return "", 0, nil
	}
	text := Make[byte](a, len(b)-1)
	copy(text, b[1:])
	for at := 0; at < len(b); {
		size := int(b[at])
		if size == 0 || size > maxLabel || size >= len(b)-at {
			return "", 0, fault.New(codec.ErrInvalid, "label of length %d with %d octets left", size, len(b)-at-1)
		}
		for _, c := range text[at : at+size] {
			if !isLabelOctet(c) {
				return "", 0, fault.New(codec.ErrInvalid, "octet %#02x in a label", c)
			}
		}
		if at > 0 {
			text[at-1] = '.'
		}
		at += 1 + size
	}
	return freeze(text), len(b), nil
}

// AppendLabels writes dotted text as length-prefixed labels, with no final zero octet.
func AppendLabels(b []byte, name string) ([]byte, *codec.Error) {
	if name == "" {
		return b, nil
	}
	start := len(b)
	b = append(append(b, 0), name...)
	labels, size := b[start:], 0
	for i := len(labels) - 1; i >= 0; i-- {
		switch c := labels[i]; {
		case i > 0 && isLabelOctet(c):
			size++
		case (i == 0 || c == '.') && size > 0 && size <= maxLabel:
			labels[i], size = byte(size), 0
		default:
			return b, fault.New(codec.ErrInvalid, "%.80q, want labels of 1 to %d printable ASCII characters between dots", strings.Clone(name), maxLabel)
		}
	}
	return b, nil
}

const tbcdFiller = 0xf

// Digits reads decimal digits in TBCD: the low half of each octet first, and a
// filler in the last half if the count is odd.
func Digits(a *Arena, b []byte) (string, *codec.Error) {
	text := Make[byte](a, 2*len(b))
	for i, octet := range b {
		low, high := octet&0xf, octet>>4
		text[2*i], text[2*i+1] = '0'+low, '0'+high
		switch {
		case low <= 9 && high <= 9:
		case low <= 9 && high == tbcdFiller && i == len(b)-1:
			text = text[:2*i+1]
		default:
			return "", fault.New(codec.ErrInvalid, "octet %#02x is not two decimal digits", octet)
		}
	}
	return freeze(text), nil
}

// AppendDigits writes decimal digits in TBCD.
func AppendDigits(b []byte, digits string) ([]byte, *codec.Error) {
	for i := range len(digits) {
		switch digit := digits[i] - '0'; {
		case digit > 9:
			return b, fault.New(codec.ErrInvalid, "%.80q, want decimal digits", strings.Clone(digits))
		case i%2 == 0:
			b = append(b, tbcdFiller<<4|digit)
		default:
			b[len(b)-1] = b[len(b)-1]&0xf | digit<<4
		}
	}
	return b, nil
}

// CheckText refuses what is not UTF-8, which JSON could not carry.
func CheckText(text string) *codec.Error {
	if !utf8.ValidString(text) {
		return fault.New(codec.ErrInvalid, "%.80q is not UTF-8", strings.Clone(text))
	}
	return nil
}

// UnmarshalArray fills array from hex text of just that size.
func UnmarshalArray(array, text []byte) error {
	if len(text) != hex.EncodedLen(len(array)) {
		return fault.New(codec.ErrInvalid, "%d hex digits, want %d", len(text), hex.EncodedLen(len(array)))
	}
	if _, err := hex.Decode(array, text); err != nil {
		return fault.New(codec.ErrInvalid, "not hex: %v", err)
	}
	return nil
}
