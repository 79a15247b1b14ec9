package gtpv2

import (
	"slices"

	"github.com/interwork/interwork/codec"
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

func newUnknown(kept *tlv.Kept) *Unknown {
	u := &Unknown{Missing: kept.Missing, Tolerated: kept.Tolerated}
	u.IEs = slices.Grow(u.IEs, len(kept.IEs))
	for _, ie := range kept.IEs {
		u.IEs = append(u.IEs, UnknownIE{newRawIE(ie.IE), ie.Before})
	}
	u.Extensions = slices.Grow(u.Extensions, len(kept.Extensions))
	for _, x := range kept.Extensions {
		u.Extensions = append(u.Extensions, Extension{IEType(x.Key >> 8), uint8(x.Key), x.Index, x.Octets})
	}
	return u
}

// keeper is Unknown as a tlv.Keeper, whose methods are no part of the API.
type keeper Unknown

func (k *keeper) Len() (ies, extensions int) { return len(k.IEs), len(k.Extensions) }

func (k *keeper) IE(i int) (tlv.KeptIE, *codec.Error) {
	ie, err := k.IEs[i].framed()
	return tlv.KeptIE{IE: ie, Before: k.IEs[i].Before}, err
}

func (k *keeper) Extension(i int) (tlv.Extension, *codec.Error) {
	x := &k.Extensions[i]
	ie, err := RawIE{Type: x.Type, Instance: x.Instance}.framed()
	return tlv.Extension{Key: ie.Key, Index: x.Index, Octets: x.Octets, After: x.Type.flagOctets()}, err
}
