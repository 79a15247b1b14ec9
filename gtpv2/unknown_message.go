package gtpv2

import (
	"github.com/interwork/interwork/internal/jsonform"
	"github.com/interwork/interwork/internal/tlv"
)

const unknownMessageName = "UnknownMessage"

// UnknownMessage is a message as a list of raw IEs. [Unmarshal] gives one for a
// type that TS 29.274 does not define, such as those of Sv, S101 and S121. It
// can read and write a message of any type, with no check against a table.
type UnknownMessage struct {
	Type   MessageType `json:"type"`
	Header `json:"header"`
	// HasTEID asks for a TEID in the header even if it is 0.
	HasTEID bool    `json:"hasTEID,omitzero"`
	IEs     []RawIE `json:"ies,omitzero"`
}

// MessageName returns "UnknownMessage".
func (*UnknownMessage) MessageName() string { return unknownMessageName }

// MessageType returns the Type.
func (m *UnknownMessage) MessageType() MessageType { return m.Type }

// AppendBinary appends the encoded message to b. On an error it returns b as it was.
func (m *UnknownMessage) AppendBinary(b []byte) ([]byte, error) {
	if m == nil {
		return b, format.Nil(unknownMessageName)
	}
	var e tlv.Encoder
	out := m.appendHeader(&e, b, m.Type, m.HasTEID)
	for i, raw := range m.IEs {
		ie, err := raw.framed()
		if err == nil {
			out, err = format.AppendIE(out, ie)
		}
		if err != nil {
			e.Fail(err, "IEs", i)
		}
	}
	return format.EndMessage(&e, b, out, unknownMessageName)
}

// MarshalBinary returns the encoded message.
func (m *UnknownMessage) MarshalBinary() ([]byte, error) {
	return tlv.Marshal(m.AppendBinary(tlv.NewBuffer()))
}

// UnmarshalBinary replaces m with the message in b, whatever its type.
func (m *UnknownMessage) UnmarshalBinary(b []byte) error { return unmarshalInto(m, b) }

// UnmarshalJSON replaces m with the message in data, and refuses keys that it does not know.
func (m *UnknownMessage) UnmarshalJSON(data []byte) error {
	return jsonform.Unmarshal(data, m, format.String())
}

func (m *UnknownMessage) decode(d *tlv.Decoder, b []byte) {
	for at := 0; at < len(b); {
		ie, next, err := format.ReadIE(b, at)
		if err != nil {
			d.Overrun(b[at:])
			return
		}
		m.IEs, at = append(m.IEs, newRawIE(ie)), next
	}
}
