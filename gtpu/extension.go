package gtpu

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// ExtensionType names an extension header (TS 29.281 5.2.1). Its two top bits
// say what a node that does not know it must do.
type ExtensionType uint8

// The extension headers of the user plane.
const (
	ExtensionLongPDCPPDUNumber          ExtensionType = 0x03
	ExtensionPDUSetInformation          ExtensionType = 0x04
	ExtensionServiceClassIndicator      ExtensionType = 0x20
	ExtensionUDPPort                    ExtensionType = 0x40
	ExtensionRANContainer               ExtensionType = 0x81
	ExtensionLegacyLongPDCPPDUNumber    ExtensionType = 0x82 // what earlier releases send for 0x03
	ExtensionXwRANContainer             ExtensionType = 0x83
	ExtensionNRRANContainer             ExtensionType = 0x84
	ExtensionPDUSessionContainer        ExtensionType = 0x85
	ExtensionPDUSetInformationContainer ExtensionType = 0x86 // what earlier releases send for 0x04
	ExtensionPDCPPDUNumber              ExtensionType = 0xc0
)

func (t ExtensionType) name() string {
	switch t {
	case ExtensionLongPDCPPDUNumber:
		return "Long PDCP PDU Number"
	case ExtensionServiceClassIndicator:
		return "Service Class Indicator"
	case ExtensionUDPPort:
		return "UDP Port"
	case ExtensionRANContainer:
		return "RAN Container"
	case ExtensionLegacyLongPDCPPDUNumber:
		return "Long PDCP PDU Number (legacy)"
	case ExtensionXwRANContainer:
		return "Xw RAN Container"
	case ExtensionNRRANContainer:
		return "NR RAN Container"
	case ExtensionPDUSessionContainer:
		return "PDU Session Container"
	case ExtensionPDUSetInformation, ExtensionPDUSetInformationContainer:
		return "PDU Set Information Container"
	case ExtensionPDCPPDUNumber:
		return "PDCP PDU Number"
	}
	return ""
}

func (t ExtensionType) known() bool { return t.name() != "" }

// current returns the type that has taken the place of t, or else t.
func (t ExtensionType) current() ExtensionType {
	switch t {
	case ExtensionLegacyLongPDCPPDUNumber:
		return ExtensionLongPDCPPDUNumber
	case ExtensionPDUSetInformationContainer:
		return ExtensionPDUSetInformation
	}
	return t
}

// String returns the name in TS 29.281, or the value in hex if there is none.
func (t ExtensionType) String() string {
	if t.known() {
		return t.name()
	}
	return fmt.Sprintf("ExtensionType(0x%02x)", uint8(t))
}

// MarshalJSON writes a number, which keeps a list of types from becoming base64.
func (t ExtensionType) MarshalJSON() ([]byte, error) {
	return strconv.AppendUint(nil, uint64(t), 10), nil
}

// comprehension is the two top bits of an ExtensionType (figure 5.2.1-2).
type comprehension uint8

const (
	_ comprehension = iota // required nowhere, and forwarded
	droppedOnTheWay
	requiredAtEndpoint
	requiredEverywhere
)

func (t ExtensionType) comprehension() comprehension { return comprehension(t >> 6) }

const (
	contentOffset        = 2 // the type and the length stand before the content
	maxExtensionContent  = 255*4 - 2
	maxLongPDCPPDUNumber = 1<<18 - 1
)

// RawExtension is an extension header with its content left as octets. The
// content of a container is read by the UnmarshalBinary of
// [DownlinkPDUSession], [UplinkPDUSession] or [DownlinkPDUSet].
type RawExtension struct {
	Type ExtensionType `json:"type"`
	// Content is what stands between the length and the next type: 2, 6, 10 and
	// so on up to 1,018 octets.
	Content codec.Octets `json:"content"`
}

// Number returns the value of a UDP Port, a Service Class Indicator or any of
// the PDCP PDU Numbers. It reports false for other types, or too short a content.
func (r RawExtension) Number() (uint32, bool) {
	if len(r.Content) < 2 {
		return 0, false
	}
	switch r.Type {
	case ExtensionUDPPort, ExtensionPDCPPDUNumber:
		return uint32(binary.BigEndian.Uint16(r.Content)), true
	case ExtensionServiceClassIndicator:
		return uint32(r.Content[0]), true
	case ExtensionLongPDCPPDUNumber, ExtensionLegacyLongPDCPPDUNumber:
		if len(r.Content) >= 3 {
			return uint24(r.Content) & maxLongPDCPPDUNumber, true
		}
	}
	return 0, false
}

// Extension is one extension header of TS 29.281 5.2.2. Set exactly one field.
type Extension struct {
	// DownlinkPDUSession is a PDU Session Container of PDU type 0. Forwarded
	// data and End Markers carry this type, whichever node sends them.
	DownlinkPDUSession *DownlinkPDUSession `json:"downlinkPDUSession,omitzero"`
	// UplinkPDUSession is a PDU Session Container of PDU type 1.
	UplinkPDUSession *UplinkPDUSession `json:"uplinkPDUSession,omitzero"`
	// DownlinkPDUSet is a PDU Set Information Container of PDU type 0, under
	// either extension header type.
	DownlinkPDUSet *DownlinkPDUSet `json:"downlinkPDUSet,omitzero"`

	// UDPPort is the source port of the G-PDU that caused an Error Indication.
	UDPPort Optional[uint16] `json:"udpPort,omitzero"`
	// PDCPPDUNumber has 16 bits in UTRAN, 15 in E-UTRAN and 12 in NG-RAN.
	PDCPPDUNumber Optional[uint16] `json:"pdcpPDUNumber,omitzero"`
	// LongPDCPPDUNumber has 18 bits.
	LongPDCPPDUNumber Optional[uint32] `json:"longPDCPPDUNumber,omitzero"`
	// LegacyLongPDCPPDUNumber is the same under the type of earlier releases.
	LegacyLongPDCPPDUNumber Optional[uint32] `json:"legacyLongPDCPPDUNumber,omitzero"`
	// ServiceClassIndicator is an operator's own value while its top bit is clear.
	ServiceClassIndicator Optional[uint8] `json:"serviceClassIndicator,omitzero"`

	// RANContainer is a frame of TS 36.425, padded to 2, 6, 10... octets.
	RANContainer codec.Octets `json:"ranContainer,omitzero"`
	// XwRANContainer is a frame of TS 36.465, padded likewise.
	XwRANContainer codec.Octets `json:"xwRANContainer,omitzero"`
	// NRRANContainer is a frame of TS 38.425, padded likewise.
	NRRANContainer codec.Octets `json:"nrRANContainer,omitzero"`

	// Unknown alone is a header that has no typed form. Beside a typed field it
	// is the header as received, if that had spare bits set, further octets, too
	// few or a value out of range. It is written for as long as it still says what the typed field says.
	Unknown *RawExtension `json:"unknown,omitzero"`
}

func (e *Extension) typedFields() byte {
	return bit(e.DownlinkPDUSession != nil, 1) + bit(e.UplinkPDUSession != nil, 1) + bit(e.DownlinkPDUSet != nil, 1) +
		bit(e.UDPPort.Present, 1) + bit(e.PDCPPDUNumber.Present, 1) + bit(e.LongPDCPPDUNumber.Present, 1) +
		bit(e.LegacyLongPDCPPDUNumber.Present, 1) + bit(e.ServiceClassIndicator.Present, 1) +
		bit(e.RANContainer != nil, 1) + bit(e.XwRANContainer != nil, 1) + bit(e.NRRANContainer != nil, 1)
}

// append writes the type, the length and the content.
func (e *Extension) append(b []byte) ([]byte, *codec.Error) {
	switch n := e.typedFields(); {
	case n > 1:
		return nil, fault.New(codec.ErrInvalid, "%d extension headers are set in one Extension", n)
	case n == 0 && e.Unknown == nil:
		return nil, fault.New(codec.ErrMissing, "no extension header is set")
	case n == 0 || e.Unknown != nil && e.agreesWith(*e.Unknown):
		return appendRawExtension(b, e.Unknown.Type, e.Unknown.Content, "Unknown")
	case e.DownlinkPDUSession != nil:
		framed, err := e.DownlinkPDUSession.append(append(b, byte(ExtensionPDUSessionContainer), 0))
		return closeContainer(framed, len(b), err, "DownlinkPDUSession")
	case e.UplinkPDUSession != nil:
		framed, err := e.UplinkPDUSession.append(append(b, byte(ExtensionPDUSessionContainer), 0))
		return closeContainer(framed, len(b), err, "UplinkPDUSession")
	case e.DownlinkPDUSet != nil:
		framed, err := e.DownlinkPDUSet.append(append(b, byte(e.DownlinkPDUSet.Form.extensionType()), 0))
		return closeContainer(framed, len(b), err, "DownlinkPDUSet")
	case e.UDPPort.Present:
		return binary.BigEndian.AppendUint16(append(b, byte(ExtensionUDPPort), 1), e.UDPPort.Value), nil
	case e.PDCPPDUNumber.Present:
		return binary.BigEndian.AppendUint16(append(b, byte(ExtensionPDCPPDUNumber), 1), e.PDCPPDUNumber.Value), nil
	case e.LongPDCPPDUNumber.Present:
		return appendLongNumber(b, ExtensionLongPDCPPDUNumber, e.LongPDCPPDUNumber.Value, "LongPDCPPDUNumber")
	case e.LegacyLongPDCPPDUNumber.Present:
		return appendLongNumber(b, ExtensionLegacyLongPDCPPDUNumber, e.LegacyLongPDCPPDUNumber.Value, "LegacyLongPDCPPDUNumber")
	case e.ServiceClassIndicator.Present:
		return append(b, byte(ExtensionServiceClassIndicator), 1, e.ServiceClassIndicator.Value, 0), nil
	case e.RANContainer != nil:
		return appendRawExtension(b, ExtensionRANContainer, e.RANContainer, "RANContainer")
	case e.XwRANContainer != nil:
		return appendRawExtension(b, ExtensionXwRANContainer, e.XwRANContainer, "XwRANContainer")
	}
	return appendRawExtension(b, ExtensionNRRANContainer, e.NRRANContainer, "NRRANContainer")
}

func closeContainer(b []byte, start int, err *codec.Error, field string) ([]byte, *codec.Error) {
	if err != nil {
		return nil, fault.In(err, field)
	}
	b[start+1] = byte((len(b) - start) / 4)
	return b, nil
}

func appendLongNumber(b []byte, t ExtensionType, n uint32, field string) ([]byte, *codec.Error) {
	if n > maxLongPDCPPDUNumber {
		return nil, outOfRange(field, n, maxLongPDCPPDUNumber)
	}
	return append(appendUint24(append(b, byte(t), 2), n), 0, 0, 0), nil
}

func appendRawExtension(b []byte, t ExtensionType, content []byte, field string) ([]byte, *codec.Error) {
	if t == 0 {
		return nil, fault.In(fault.New(codec.ErrInvalid, "type 0 ends the chain"), field)
	}
	if len(content)%4 != 2 || len(content) > maxExtensionContent {
		return nil, fault.In(fault.New(codec.ErrInvalid, "%d octets, where 2, 6, 10... up to %d fit", len(content), maxExtensionContent), field)
	}
	return append(append(b, byte(t), byte((len(content)+2)/4)), content...), nil
}

// agreesWith reports whether r decodes to the typed field of e. A frame that is
// cut short agrees with the fields that it does hold.
func (e *Extension) agreesWith(r RawExtension) bool {
	switch {
	case e.DownlinkPDUSession != nil:
		var f DownlinkPDUSession
		if r.Type != ExtensionPDUSessionContainer || !hasPDUType(r.Content, pduTypeDownlink) {
			return false
		}
		_ = f.read(r.Content)
		return f == *e.DownlinkPDUSession
	case e.UplinkPDUSession != nil:
		var f UplinkPDUSession
		if r.Type != ExtensionPDUSessionContainer || !hasPDUType(r.Content, pduTypeUplink) {
			return false
		}
		_ = f.read(r.Content)
		return f == *e.UplinkPDUSession
	case e.DownlinkPDUSet != nil:
		var f DownlinkPDUSet
		form := e.DownlinkPDUSet.Form
		if r.Type != form.extensionType() || !hasPDUType(r.Content, pduTypeDownlink) {
			return false
		}
		_ = f.read(r.Content, form)
		return f == *e.DownlinkPDUSet
	}
	var n Extension
	return n.readNumber(r) && n.UDPPort == e.UDPPort && n.PDCPPDUNumber == e.PDCPPDUNumber &&
		n.LongPDCPPDUNumber == e.LongPDCPPDUNumber && n.LegacyLongPDCPPDUNumber == e.LegacyLongPDCPPDUNumber &&
		n.ServiceClassIndicator == e.ServiceClassIndicator
}

func (e *Extension) readNumber(r RawExtension) bool {
	n, ok := r.Number()
	switch {
	case !ok:
	case r.Type == ExtensionUDPPort:
		e.UDPPort = Some(uint16(n))
	case r.Type == ExtensionPDCPPDUNumber:
		e.PDCPPDUNumber = Some(uint16(n))
	case r.Type == ExtensionLongPDCPPDUNumber:
		e.LongPDCPPDUNumber = Some(n)
	case r.Type == ExtensionLegacyLongPDCPPDUNumber:
		e.LegacyLongPDCPPDUNumber = Some(n)
	default:
		e.ServiceClassIndicator = Some(uint8(n))
	}
	return ok
}

// newExtension types r, and keeps it beside the typed field unless that field
// would be sent as the same octets. An error's offset counts from the content.
func newExtension(r RawExtension) (Extension, *codec.Error) {
	e, err := typeExtension(r)
	if e.RANContainer != nil || e.XwRANContainer != nil || e.NRRANContainer != nil {
		return e, nil
	}
	if err == nil && e.typedFields() > 0 {
		var scratch [64]byte
		sent, invalid := e.append(scratch[:0])
		if invalid == nil && bytes.Equal(sent[contentOffset:], r.Content) {
			return e, nil
		}
	}
	e.Unknown = new(r)
	return e, err
}

// typeExtension sets the typed field for r, if there is one, as far as r goes.
func typeExtension(r RawExtension) (e Extension, err *codec.Error) {
	switch pduType := r.Content[0] >> 4; {
	case r.Type == ExtensionRANContainer:
		e.RANContainer = r.Content
	case r.Type == ExtensionXwRANContainer:
		e.XwRANContainer = r.Content
	case r.Type == ExtensionNRRANContainer:
		e.NRRANContainer = r.Content
	case r.Type == ExtensionPDUSessionContainer && pduType == pduTypeDownlink:
		e.DownlinkPDUSession = new(DownlinkPDUSession)
		err = within(e.DownlinkPDUSession.read(r.Content), "DownlinkPDUSession")
	case r.Type == ExtensionPDUSessionContainer && pduType == pduTypeUplink:
		e.UplinkPDUSession = new(UplinkPDUSession)
		err = within(e.UplinkPDUSession.read(r.Content), "UplinkPDUSession")
	case r.Type.current() == ExtensionPDUSetInformation && pduType == pduTypeDownlink:
		form := PDUSetCurrent
		if r.Type == ExtensionPDUSetInformationContainer {
			form = PDUSetEarlierType
		}
		e.DownlinkPDUSet = new(DownlinkPDUSet)
		err = within(e.DownlinkPDUSet.read(r.Content, form), "DownlinkPDUSet")
	case e.readNumber(r):
	case r.Type.current() == ExtensionLongPDCPPDUNumber:
		err = fault.At(len(r.Content), codec.ErrTruncated, "%v takes two words", r.Type)
	}
	return e, err
}

// inExtension puts the place of an extension header in front of the path of e.
func inExtension(e *codec.Error, index int) *codec.Error {
	return fault.In(fault.InItem(e, index), "Extensions")
}

// within is fault.In for an error that may be nil.
func within(e *codec.Error, field string) *codec.Error {
	if e == nil {
		return nil
	}
	return fault.In(e, field)
}
