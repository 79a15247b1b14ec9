package pfcp

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/tlv"
)

// IEType is the number of an IE (TS 29.244 8.1.2).
type IEType uint16

// SEID returns the header's SEID, and whether it has one.
func (v View) SEID() (uint64, bool) { return v.header.ID, v.header.HasID }

// FollowOn reports whether the header says that another message follows, in Rest.
func (v View) FollowOn() bool { return v.header.More }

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

func (ie RawIE) append(b []byte) ([]byte, *codec.Error) { return format.AppendIE(b, ie.framed()) }

func newRawIE(ie tlv.IE) RawIE { return RawIE{Type: IEType(ie.Key), Value: ie.Value} }

func (ie RawIE) framed() tlv.IE { return tlv.IE{Key: tlv.Key(ie.Type), Value: ie.Value} }
