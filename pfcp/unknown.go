package pfcp

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/run/tlv"
)

// Unknown is what a message or grouped IE holds that none of its fields does.
// Encoding puts it all back.
type Unknown struct {
	// IEs are those that are unknown, unexpected here, surplus or faulty, those
	// of vendors, and those of null length.
	IEs []UnknownIE `json:"ies,omitzero"`
	// Extensions are the octets by which known IEs have grown, in the order of
	// their types. One whose IE is no longer there is left out.
	Extensions []Extension `json:"extensions,omitzero"`
	// Originals are the IEs in which a faulty field was left out or mended, as
	// they came, in the order of their types.
	Originals []Original `json:"originals,omitzero"`
	// Missing has the Go names of the mandatory fields that got no value, their
	// IE being absent or faulty. Encoding leaves each out for as long as it is zero.
	Missing []string `json:"missing,omitzero"`
	// Tolerated has the Go names of the fields whose value no sender should send, though
	// some do, such as an empty ApplyAction. Encoding refuses such a value in any other field.
	Tolerated []string `json:"tolerated,omitzero"`
}

// UnknownIE is an IE that has no field, and its place.
type UnknownIE struct {
	RawIE
	// Before says which of the IEs written from fields this one precedes,
	// counting from 1. At 0 it follows them all.
	Before int `json:"before,omitzero"`
}

// Extension is the octets of an IE beyond those that this release defines.
type Extension struct {
	Type IEType `json:"type"`
	// Index is the IE's place in its list.
	Index  int          `json:"index,omitzero"`
	Octets codec.Octets `json:"octets"`
}

// Original is an IE as it came, whose field holds what could be read of it.
// Encoding sends it in place of the field for as long as that is unchanged.
type Original struct {
	RawIE
	// Index is the IE's place in its list.
	Index int `json:"index,omitzero"`
	// Checksum tells whether the field has changed. It is the 32-bit FNV-1a hash
	// of the value that the field encoded to when it was read.
	Checksum uint32 `json:"checksum"`
}

// Removal returns an Unknown that holds an IE of null length for each type. In
// an update of a rule or a session, that removes what was provisioned before
// (TS 29.244 5.6.3).
func Removal(types ...IEType) *Unknown {
	u := new(Unknown)
	for _, t := range types {
		u.IEs = append(u.IEs, UnknownIE{RawIE: RawIE{Type: t, Value: codec.Octets{}}})
	}
	return u
}

// Removes reports whether u holds an IE of that type and of null length. It may
// be called on a nil u.
func (u *Unknown) Removes(t IEType) bool {
	return u != nil && slices.ContainsFunc(u.IEs, func(ie UnknownIE) bool { return ie.Type == t && len(ie.Value) == 0 })
}

func newUnknown(a field.Arena, kept *tlv.Kept) *Unknown {
	return field.Copy(a, Unknown{
		IEs: tlv.Convert(a, kept.IEs, func(ie tlv.KeptIE) UnknownIE {
			return UnknownIE{newRawIE(ie.IE), ie.Before}
		}),
		Extensions: tlv.Convert(a, kept.Extensions, func(x tlv.Addition) Extension {
			return Extension{IEType(x.Key), x.Index, x.Octets}
		}),
		Originals: tlv.Convert(a, kept.Originals, func(x tlv.Addition) Original {
			return Original{newRawIE(tlv.IE{Key: x.Key, Value: x.Octets}), x.Index, x.Checksum}
		}),
		Missing:   kept.Missing,
		Tolerated: kept.Tolerated,
	})
}

// keeper is Unknown as a tlv.Keeper, whose methods are no part of the API.
type keeper Unknown

func (k *keeper) Len() (ies, extensions, originals int) {
	return len(k.IEs), len(k.Extensions), len(k.Originals)
}

func (k *keeper) IE(i int) (tlv.KeptIE, *codec.Error) {
	return tlv.KeptIE{IE: k.IEs[i].framed(), Before: k.IEs[i].Before}, nil
}

func (k *keeper) Extension(i int) (tlv.Addition, *codec.Error) {
	x := &k.Extensions[i]
	after := x.Type.flagOctets()
	if x.Type == IETypeOuterHeaderRemoval {
		after = 2
	}
	return tlv.Addition{Key: tlv.Key(x.Type), Index: x.Index, Octets: x.Octets, After: after}, nil
}

func (k *keeper) Original(i int) (tlv.Addition, *codec.Error) {
	x := &k.Originals[i]
	ie := x.framed()
	return tlv.Addition{Key: ie.Key, Index: x.Index, Octets: x.Value, Checksum: x.Checksum}, nil
}
