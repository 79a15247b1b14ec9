package gtpu

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Unknown holds what a received message had beyond its typed fields, and where
// its sender departed from TS 29.281, so that it encodes to the same octets.
// Set a message's Unknown to nil to send it as the specification says.
type Unknown struct {
	// IEs are those that the message's table lacks, repeats, and any whose value
	// has a wrong size. They are merged with the typed ones by ascending type.
	IEs []RawIE `json:"ies,omitzero"`
	// Grown holds typed IEs as received, if they had spare bits set or further
	// octets. The typed field is written over the part that it covers.
	Grown []RawIE `json:"grown,omitzero"`
	// Missing lists mandatory IEs that were absent. They stay so while their
	// field is zero.
	Missing []IEType `json:"missing,omitzero"`
	// Unread is the rest of the message from the first IE that could not be framed.
	Unread codec.Octets `json:"unread,omitzero"`

	// SpareBit is the spare bit of the first octet.
	SpareBit bool `json:"spareBit,omitzero"`
	// EmptyExtensionChain is the E flag, set although no extension header follows.
	EmptyExtensionChain bool `json:"emptyExtensionChain,omitzero"`
	// NoSequenceNumber is the S flag, clear in a message that must have it set.
	NoSequenceNumber bool `json:"noSequenceNumber,omitzero"`
	// UnusedFields is octets 9 to 12, with zeros for the fields whose flag is set.
	UnusedFields uint32 `json:"unusedFields,omitzero"`
	// ExcessLength is by how much the Length field overstates the message.
	ExcessLength uint16 `json:"excessLength,omitzero"`
	// Trailer is what followed the end of the message in its datagram.
	Trailer codec.Octets `json:"trailer,omitzero"`
}

func (u *Unknown) isEmpty() bool {
	return u.IEs == nil && u.Grown == nil && u.Missing == nil && u.Unread == nil && u.Trailer == nil &&
		!u.SpareBit && !u.EmptyExtensionChain && !u.NoSequenceNumber && u.UnusedFields == 0 && u.ExcessLength == 0
}

func (u *Unknown) grown(t IEType) []byte {
	for _, ie := range u.Grown {
		if ie.Type == t {
			return ie.Value
		}
	}
	return nil
}

func (u *Unknown) appendIE(b []byte, index int) ([]byte, *codec.Error) {
	ie := u.IEs[index]
	b, err := openIE(b, ie.Type, len(ie.Value))
	if err != nil {
		return nil, fault.In(fault.InItem(err, index), "Unknown.IEs")
	}
	return append(b, ie.Value...), nil
}
