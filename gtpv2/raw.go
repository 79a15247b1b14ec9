package gtpv2

import (
	"iter"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/fault"
	"github.com/interwork/interwork/internal/tlv"
)

// IEType is the number of an IE (TS 29.274 8.1).
type IEType uint8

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

// TEID returns the header's TEID, and whether it has one.
func (v View) TEID() (uint32, bool) { return uint32(v.header.ID), v.header.HasID }

// SequenceNumber returns the header's 24-bit sequence number.
func (v View) SequenceNumber() uint32 { return v.header.Sequence }

// Priority returns the message's priority, and whether it has one.
func (v View) Priority() (uint8, bool) { return v.header.Priority, v.header.HasPriority }

// Piggybacking reports whether the header says that another message follows, in Rest.
func (v View) Piggybacking() bool { return v.header.More }

// Bytes returns the whole message as it came, header included.
func (v View) Bytes() []byte { return v.b[:v.header.End:v.header.End] }

// Rest returns what follows the message.
func (v View) Rest() []byte { return v.b[v.header.End:] }

// IEs yields the message's IEs in the order sent. If one overruns the message,
// an error is the last thing yielded.
func (v View) IEs() iter.Seq2[RawIE, error] { return rawIEs(v.Bytes(), v.header.Size) }

// RawIE is an IE with its value unparsed (TS 29.274 8.2.1).
type RawIE struct {
	Type IEType `json:"type"`
	// Instance is from 0 to 15.
	Instance uint8 `json:"instance,omitzero"`
	// Spare is the four bits above the instance. Monitoring Event Information uses them.
	Spare uint8 `json:"spare,omitzero"`
	// Value is what follows the IE header. With type 254 it starts with the IE type extension.
	Value codec.Octets `json:"value"`
}

const maxInstance = 15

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

func (ie RawIE) append(b []byte) ([]byte, *codec.Error) {
	framed, err := ie.framed()
	if err != nil {
		return b, err
	}
	return format.AppendIE(b, framed)
}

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

func newRawIE(ie tlv.IE) RawIE {
	return RawIE{Type: IEType(ie.Key >> 8), Instance: uint8(ie.Key), Spare: ie.Spare, Value: ie.Value}
}

func (ie RawIE) framed() (tlv.IE, *codec.Error) {
	switch {
	case ie.Instance > maxInstance:
		return tlv.IE{}, fault.In(tlv.OutOfRange(ie.Instance, 0, maxInstance), "Instance")
	case ie.Spare > maxInstance:
		return tlv.IE{}, fault.In(tlv.OutOfRange(ie.Spare, 0, maxInstance), "Spare")
	}
	return tlv.IE{Key: tlv.Key(ie.Type)<<8 | tlv.Key(ie.Instance), Spare: ie.Spare, Value: ie.Value}, nil
}
