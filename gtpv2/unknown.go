package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/run/tlv"
)

// Unknown is what a message or grouped IE holds that none of its fields does.
// Encoding puts it all back.
type Unknown struct {
	// IEs are those that are unknown, unexpected here, surplus or faulty.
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
	// some do, such as an EBI of 0. Encoding refuses such a value in any other field.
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
	Type     IEType `json:"type"`
	Instance uint8  `json:"instance,omitzero"`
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

func newUnknown(a field.Arena, kept *tlv.Kept) *Unknown {
	return field.Copy(a, Unknown{
		IEs: tlv.Convert(a, kept.IEs, func(ie tlv.KeptIE) UnknownIE {
			return UnknownIE{newRawIE(ie.IE), ie.Before}
		}),
		Extensions: tlv.Convert(a, kept.Extensions, func(x tlv.Addition) Extension {
			return Extension{IEType(x.Key >> 8), uint8(x.Key), x.Index, x.Octets}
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
	ie, err := k.IEs[i].framed()
	return tlv.KeptIE{IE: ie, Before: k.IEs[i].Before}, err
}

func (k *keeper) Extension(i int) (tlv.Addition, *codec.Error) {
	x := &k.Extensions[i]
	ie, err := RawIE{Type: x.Type, Instance: x.Instance}.framed()
	return tlv.Addition{Key: ie.Key, Index: x.Index, Octets: x.Octets, After: x.Type.flagOctets()}, err
}

func (k *keeper) Original(i int) (tlv.Addition, *codec.Error) {
	x := &k.Originals[i]
	ie, err := x.framed()
	return tlv.Addition{Key: ie.Key, Index: x.Index, Octets: x.Value, Checksum: x.Checksum}, err
}
