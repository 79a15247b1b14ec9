package pfcp

import (
	"encoding/binary"
	"iter"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/fault"
	"github.com/interwork/interwork/internal/tlv"
)

// IEType is the number of an IE (TS 29.244 8.1.2).
type IEType uint16

// String returns the specification's name for the IE, or IEType(number).
func (t IEType) String() string { return tlv.EnumString(t.name(), "IEType", uint16(t)) }

// View is a message whose header alone has been read. It borrows the bytes
// given to [Parse], and nothing done with it allocates.
type View struct {
	b      []byte
	header tlv.Header
}

// Parse reads the header of the first message in b. An error is a [*DecodeError].
func Parse(b []byte) (View, error) {
	v := View{b: b}
	if err := format.ReadHeader(&v.header, b); err != nil {
		return View{}, headerError(&v.header, err)
	}
	return v, nil
}

// Type returns the message's type.
func (v View) Type() MessageType { return MessageType(v.header.Type) }

// SEID returns the header's SEID, and whether it has one.
func (v View) SEID() (uint64, bool) { return v.header.ID, v.header.HasID }

// SequenceNumber returns the header's 24-bit sequence number.
func (v View) SequenceNumber() uint32 { return v.header.Sequence }

// Priority returns the message's priority, and whether it has one.
func (v View) Priority() (uint8, bool) { return v.header.Priority, v.header.HasPriority }

// FollowOn reports whether the header says that another message follows, in Rest.
func (v View) FollowOn() bool { return v.header.More }

// Bytes returns the whole message as it came, header included.
func (v View) Bytes() []byte { return v.b[:v.header.End:v.header.End] }

// Rest returns what follows the message.
func (v View) Rest() []byte { return v.b[v.header.End:] }

// IEs yields the message's IEs in the order sent. If one overruns the message,
// an error is the last thing yielded.
func (v View) IEs() iter.Seq2[RawIE, error] { return rawIEs(v.Bytes(), v.header.Size) }

// RawIE is an IE with its value unparsed (TS 29.244 8.1.1).
type RawIE struct {
	Type IEType `json:"type"`
	// Value is what follows the IE header. In a vendor's IE it starts with the enterprise ID.
	Value codec.Octets `json:"value"`
}

// Enterprise returns the IANA enterprise ID of a vendor's IE and the content
// after it. It reports false for an IE that 3GPP defines, or one that is too short.
func (ie RawIE) Enterprise() (id uint16, content []byte, ok bool) {
	const firstVendorType = 1 << 15
	if ie.Type < firstVendorType || len(ie.Value) < 2 {
		return 0, nil, false
	}
	return binary.BigEndian.Uint16(ie.Value), ie.Value[2:], true
}

// IEs yields the IEs inside a grouped IE, as [View.IEs] does those of a message.
// The offset in an error counts from the start of Value.
func (ie RawIE) IEs() iter.Seq2[RawIE, error] { return rawIEs(ie.Value, 0) }

// AppendBinary appends the IE with its header to b. The Value of a grouped IE
// is built by appending its IEs. On an error it returns b as it was.
func (ie RawIE) AppendBinary(b []byte) ([]byte, error) {
	b, err := ie.append(b)
	if err != nil {
		return b, fault.Root(err, format.String(), "RawIE")
	}
	return b, nil
}

func (ie RawIE) append(b []byte) ([]byte, *codec.Error) { return format.AppendIE(b, ie.framed()) }

func rawIEs(b []byte, at int) iter.Seq2[RawIE, error] {
	return func(yield func(RawIE, error) bool) {
		for next := at; next < len(b); {
			ie, end, err := format.ReadIE(b, next)
			if err != nil {
				yield(RawIE{}, fault.Root(err, format.String(), ""))
				return
			}
			if next = end; !yield(newRawIE(ie), nil) {
				return
			}
		}
	}
}

func newRawIE(ie tlv.IE) RawIE { return RawIE{Type: IEType(ie.Key), Value: ie.Value} }

func (ie RawIE) framed() tlv.IE { return tlv.IE{Key: tlv.Key(ie.Type), Value: ie.Value} }
