package gtpu

import (
	"encoding/binary"
	"iter"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// The header, TS 29.281 5.1, by offset:
//
//	0     | version = 1 | PT = 1 | spare | E | S | PN |
//	1     | message type                              |
//	2-3   | length of all that follows the TEID       |
//	4-7   | TEID                                      |
//	8-9   | sequence number             \  present if |
//	10    | N-PDU number                 > any of E,  |
//	11    | next extension header type  /  S and PN   |
//
// An extension header is its length in words of four octets, its content and
// the next type. This package takes each with the type before it instead: the
// chain is then a row of whole words from offset 11, closed by a zero octet.
const (
	versionMask    = 0xf0
	version1       = 0x30
	flagSpare      = 0x08
	flagExtension  = 0x04
	flagSequence   = 0x02
	flagNPDU       = 0x01
	optionalFlags  = flagExtension | flagSequence | flagNPDU
	shortHeaderLen = 8
	longHeaderLen  = 12
	chainStart     = 11
	maxLength      = 0xffff

	maxQFI = 0x3f
	hasQFI = 0x80

	// The usual G-PDUs: the first four octets without the Length, and the second
	// eight without the two of the container's frame.
	bareGPDU      = version1<<24 | uint32(MessageTypeGPDU)<<16
	extendedGPDU  = bareGPDU | flagExtension<<24
	loneContainer = uint64(ExtensionPDUSessionContainer)<<32 | 1<<24
)

// View is a packet whose header has been checked. It borrows the bytes given to
// Parse, as does every slice that it returns. The zero View is empty.
type View struct {
	b         []byte
	headerLen uint32
	qfi       uint8 // with hasQFI, or zero
}

// Parse checks the header and the chain of extension headers of the packet in
// b, which is one UDP payload. It allocates only for an error.
//
// Two faults seen in real traffic are forgiven. Octets past the end that the
// Length field gives are left out of the View. A Length that also counts the
// first eight octets is accepted in a G-PDU whose IP packet is shown whole by
// its own length field.
func Parse(b []byte) (View, error) {
	// The usual packets take no loop and no call: no optional fields, or one
	// PDU Session Container of a single word.
	if len(b) >= longHeaderLen+4 && int(binary.BigEndian.Uint16(b[2:])) == len(b)-shortHeaderLen {
		if b[0] == version1 {
			return View{b: b, headerLen: shortHeaderLen}, nil
		}
		if b[0]&(versionMask|flagExtension) == version1|flagExtension && isLoneContainer(b) {
			return View{b: b, headerLen: longHeaderLen + 4, qfi: b[14]&maxQFI | hasQFI}, nil
		}
	}
	v, p := scan(b)
	if p != sound {
		return View{}, p.describe(b, v)
	}
	return v, nil
}

// isLoneContainer reports whether the chain is one single-word PDU Session
// Container, of the downlink or the uplink type.
func isLoneContainer(b []byte) bool {
	return b[chainStart] == byte(ExtensionPDUSessionContainer) && binary.BigEndian.Uint32(b[12:])&0xffe000ff == 0x01000000
}

// problem is what scan found wrong, in a form that costs no allocation.
type problem uint8

const (
	sound problem = iota
	cutHeader
	otherVersion
	cutOptionalFields
	cutExtension
	emptyExtension
	cutPayload // the View is good as far as it goes
)

// scan reads any packet. At a fault in the chain, headerLen is the fault's offset.
func scan(b []byte) (View, problem) {
	if len(b) < shortHeaderLen {
		return View{}, cutHeader
	}
	if b[0]&versionMask != version1 {
		return View{}, otherVersion
	}
	end := shortHeaderLen + int(binary.BigEndian.Uint16(b[2:]))
	v := View{b: b[:min(end, len(b))], headerLen: shortHeaderLen}
	b = v.b
	if b[0]&optionalFlags != 0 {
		if len(b) < longHeaderLen {
			return v, cutOptionalFields
		}
		at := chainStart
		for b[0]&flagExtension != 0 && b[at] != 0 {
			v.headerLen = uint32(at + 1)
			if at+1 == len(b) {
				return v, cutExtension
			}
			next := at + 4*int(b[at+1])
			if next == at {
				return v, emptyExtension
			}
			if next >= len(b) {
				return v, cutExtension
			}
			if b[at] == byte(ExtensionPDUSessionContainer) && v.qfi == 0 && b[at+2]>>4 <= pduTypeUplink {
				v.qfi = b[at+3]&maxQFI | hasQFI
			}
			at = next
		}
		v.headerLen = uint32(at + 1)
	}
	if end > len(b) && (end != len(b)+shortHeaderLen || v.Type() != MessageTypeGPDU || !isWholeIPPacket(v.Payload())) {
		return v, cutPayload
	}
	return v, sound
}

func isWholeIPPacket(p []byte) bool {
	const ipv4HeaderLen, ipv6HeaderLen = 20, 40
	if len(p) < ipv4HeaderLen {
		return false
	}
	return p[0]>>4 == 4 && int(binary.BigEndian.Uint16(p[2:])) == len(p) ||
		p[0]>>4 == 6 && int(binary.BigEndian.Uint16(p[4:]))+ipv6HeaderLen == len(p)
}

func (p problem) describe(b []byte, v View) error {
	var e *codec.Error
	switch at := int(v.headerLen); p {
	case cutHeader:
		return rooted(fault.At(len(b), codec.ErrTruncated, "a header takes %d octets", shortHeaderLen), "Header")
	case otherVersion:
		return rooted(fault.At(0, codec.ErrVersion, "version %d, protocol type %d; both must be 1", b[0]>>5, b[0]>>4&1), "Header")
	case cutOptionalFields:
		e = fault.In(fault.At(len(v.b), codec.ErrTruncated, "with E, S or PN set, a header takes %d octets", longHeaderLen), "Header")
	case cutExtension:
		e = fault.At(at, codec.ErrTruncated, "%v runs past the end of the message", ExtensionType(b[at-1]))
	case emptyExtension:
		e = fault.At(at, codec.ErrInvalid, "%v has length 0", ExtensionType(b[at-1]))
	default:
		e = errCutPayload(b)
	}
	if p == cutExtension || p == emptyExtension {
		index := 0
		for range v.Extensions() {
			index++
		}
		e = inExtension(e, index)
	}
	return rooted(e, v.Type().goName())
}

func errCutPayload(b []byte) *codec.Error {
	return fault.At(len(b), codec.ErrTruncated, "Length is %d, and %d octets follow the TEID", binary.BigEndian.Uint16(b[2:]), len(b)-shortHeaderLen)
}

// Bytes returns the whole message, without any octets that followed it.
func (v View) Bytes() []byte { return v.b }

// Payload returns what follows the header and its extensions: the user's packet
// in a G-PDU, the IEs in any other message.
func (v View) Payload() []byte { return v.b[v.headerLen:] }

// Type returns the message type, which may be one that has no constant here.
func (v View) Type() MessageType {
	if len(v.b) < shortHeaderLen {
		return 0
	}
	return MessageType(v.b[1])
}

// TEID returns the identifier that the receiver gave the tunnel.
func (v View) TEID() uint32 {
	if len(v.b) < shortHeaderLen {
		return 0
	}
	return binary.BigEndian.Uint32(v.b[4:])
}

// SequenceNumber returns the field, and whether the S flag gives it a meaning.
func (v View) SequenceNumber() (uint16, bool) {
	if !v.has(flagSequence) {
		return 0, false
	}
	return binary.BigEndian.Uint16(v.b[8:]), true
}

// NPDUNumber returns the field, and whether the PN flag gives it a meaning.
func (v View) NPDUNumber() (uint8, bool) {
	if !v.has(flagNPDU) {
		return 0, false
	}
	return v.b[10], true
}

// QFI returns the QoS flow identifier in the first PDU Session Container of
// either direction, wherever that stands in the chain, and whether there is one.
func (v View) QFI() (uint8, bool) { return v.qfi & maxQFI, v.qfi != 0 }

func (v View) has(flag byte) bool { return len(v.b) >= longHeaderLen && v.b[0]&flag != 0 }

// Extensions yields the extension headers in the order received.
func (v View) Extensions() iter.Seq[RawExtension] {
	return func(yield func(RawExtension) bool) {
		for at := chainStart; at < int(v.headerLen)-1; {
			next := at + 4*int(v.b[at+1])
			if !yield(RawExtension{Type: ExtensionType(v.b[at]), Content: v.b[at+2 : next : next]}) {
				return
			}
			at = next
		}
	}
}

// Extension returns the first extension header of type t, and whether there is one.
func (v View) Extension(t ExtensionType) (RawExtension, bool) {
	for e := range v.Extensions() {
		if e.Type == t {
			return e, true
		}
	}
	return RawExtension{}, false
}

// UnsupportedExtension returns the first type in the chain that this package
// does not know and that the end of a tunnel must comprehend. An endpoint that
// finds one discards the message (TS 29.281 5.2.1).
func (v View) UnsupportedExtension() (ExtensionType, bool) {
	for e := range v.Extensions() {
		if e.Type.comprehension() >= requiredAtEndpoint && !e.Type.known() {
			return e.Type, true
		}
	}
	return 0, false
}

// IEs yields the information elements of a signalling message, and nothing for
// a G-PDU or a message of unknown type. Parse does not look at them, so one may
// be cut short, or be of an unknown type whose length cannot be told: that error
// is the last thing yielded.
func (v View) IEs() iter.Seq2[RawIE, error] {
	return func(yield func(RawIE, error) bool) {
		if v.Type() == MessageTypeGPDU || !v.Type().known() {
			return
		}
		for at := int(v.headerLen); at < len(v.b); {
			ie, next, e := readIE(v.b, at)
			if e != nil {
				yield(RawIE{}, rooted(e, v.Type().goName()))
				return
			}
			if !yield(ie, nil) {
				return
			}
			at = next
		}
	}
}
