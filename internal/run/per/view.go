package per

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// splitLength reads the length determinant that b begins with. Its size,
// header, is 0 if it is cut short or invalid.
func splitLength(b []byte) (header, n int, more bool) {
	switch {
	case len(b) >= 1 && b[0] < twoOctetForm:
		return 1, int(b[0]), false
	case len(b) >= 2 && b[0] < fragmentForm:
		return 2, int(binary.BigEndian.Uint16(b) % fragmentUnit), false
	case len(b) >= 1 && b[0] > fragmentForm && b[0] <= fragmentForm+maxUnits:
		return 1, int(b[0]&lengthMask) * fragmentUnit, true
	}
	return 0, 0, false
}

// SplitOpen cuts the open type that b begins with from what follows it. The
// value is part of b unless it was fragmented. If it cannot be read whole, the
// kind says why, and the value is what there is of it.
func SplitOpen(b []byte) (value, rest []byte, kind codec.Kind) {
	for {
		header, n, more := splitLength(b)
		switch {
		case header == 0 && len(b) > 0 && b[0] >= fragmentForm:
			return value, nil, codec.ErrInvalid
		case header == 0 || n > len(b)-header:
			return append(value, b[header:]...), nil, codec.ErrTruncated
		case value == nil && !more:
			return b[header : header+n : header+n], b[header+n:], ""
		}
		if value, b = append(value, b[header:header+n]...), b[header+n:]; !more {
			return value, b, ""
		}
	}
}

// Field is an IE as it stands in a container.
type Field struct {
	ID          uint16
	Criticality Criticality
	Value       []byte
}

// SplitField cuts the IE that b begins with from what follows it, as SplitOpen does.
func SplitField(b []byte) (f Field, rest []byte, kind codec.Kind) {
	if len(b) < minIEBits/8 {
		return f, nil, codec.ErrTruncated
	}
	f.ID, f.Criticality = binary.BigEndian.Uint16(b), criticalityIn(b[2])
	if f.Criticality > Notify {
		return f, nil, codec.ErrInvalid
	}
	f.Value, rest, kind = SplitOpen(b[3:])
	return f, rest, kind
}

// SplitMessage finds the envelope and the value of a message without decoding
// or copying it, as SplitOpen does. On an error it returns what it could find.
func SplitMessage(b []byte) (Envelope, []byte, *codec.Error) {
	switch {
	case len(b) > MaxSize:
		return Envelope{}, nil, fault.At(0, codec.ErrLimit, "%d octets, and the most is %d", len(b), MaxSize)
	case len(b) > 0 && b[0]>>typeShift >= MessageTypes:
		return Envelope{}, nil, fault.At(0, codec.ErrUnknown, "type of message")
	case len(b) < 3:
		return Envelope{}, nil, fault.At(len(b), codec.ErrTruncated, "")
	case criticalityIn(b[2]) > Notify:
		return Envelope{}, nil, fault.At(2, codec.ErrInvalid, "criticality 3")
	}
	e := usualEnvelope(b)
	value, _, kind := SplitOpen(b[3:])
	if kind != "" {
		return e, value, fault.At(3, kind, "length of the message")
	}
	return e, value, nil
}

// OffsetInMessage returns the octet of the PDU b that holds an octet of the value that SplitMessage found.
func OffsetInMessage(b []byte, offset int) int {
	for at := 3; ; {
		header, n, more := splitLength(b[min(at, len(b)):])
		if offset < n || !more {
			return at + header + offset
		}
		at, offset = at+header+n, offset-n
	}
}

// SplitID reads an INTEGER (0..high) of over two octets that begins skip bits into b.
func SplitID(b []byte, skip uint, high uint64) (id uint64, rest []byte, ok bool) {
	if len(b) == 0 {
		return 0, nil, false
	}
	n := int(b[0]<<skip>>(8-lengthWidth(high))) + 1
	if n >= len(b) {
		return 0, nil, false
	}
	for _, octet := range b[1 : 1+n] {
		id = id<<8 | uint64(octet)
	}
	if id > high {
		return 0, nil, false
	}
	return id, b[1+n:], true
}
