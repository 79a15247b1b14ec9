package gtpv2

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
)

// TargetIdentification is the Target Identification IE (8.51): the node or cell
// that a handover or a relayed message goes to. Exactly one field is set.
type TargetIdentification struct {
	RNC                *TargetRNC           `json:"rnc,omitzero"`
	MacroENB           *TargetENB           `json:"macroENB,omitzero"`
	Cell               *CellIdentifier      `json:"cell,omitzero"`
	HomeENB            *TargetENB           `json:"homeENB,omitzero"`
	ExtendedMacroENB   *TargetExtendedENB   `json:"extendedMacroENB,omitzero"`
	GNB                *TargetGNB           `json:"gnb,omitzero"`
	MacroNGENB         *TargetNGENB         `json:"macroNGENB,omitzero"`
	ExtendedMacroNGENB *TargetExtendedNGENB `json:"extendedMacroNGENB,omitzero"`
	ENGNB              *TargetENGNB         `json:"enGNB,omitzero"`
	Other              *OtherID             `json:"other,omitzero"`
}

// The target types of table 8.51-1.
const (
	targetRNC = iota
	targetMacroENB
	targetCell
	targetHomeENB
	targetExtendedMacroENB
	targetGNB
	targetMacroNGENB
	targetExtendedMacroNGENB
	targetENGNB
	targetTypes
)

// TargetRNC is an RNC as a target (8.51.2).
type TargetRNC struct {
	PLMN ident.PLMN `json:"plmn"`
	LAC  uint16     `json:"lac"`
	// RAC is not known in 5G-SRVCC, where the AMF sends a default such as 0xff.
	RAC uint8 `json:"rac"`
	// ID has 12 bits. It means nothing if there is an ExtendedID.
	ID uint16 `json:"id"`
	// ExtendedID is 4096 or more, or 0 for none.
	ExtendedID uint16 `json:"extendedID,omitzero"`
}

// TargetENB is an eNB as a target, with the tracking area chosen there. The ID
// has 20 bits for a macro eNB (8.51.3) and 28 for a home eNB (8.51.4).
type TargetENB struct {
	PLMN ident.PLMN `json:"plmn"`
	ID   uint32     `json:"id"`
	TAC  uint16     `json:"tac"`
}

// TargetExtendedENB is a long macro eNB, whose ID has 21 bits, or a short one,
// whose ID has 18, as a target (8.51.5).
type TargetExtendedENB struct {
	PLMN  ident.PLMN `json:"plmn"`
	ID    uint32     `json:"id"`
	Short bool       `json:"short,omitzero"`
	TAC   uint16     `json:"tac"`
}

// TargetGNB is a gNB as a target, with the 5GS tracking area chosen there (8.51.7).
type TargetGNB struct {
	PLMN ident.PLMN `json:"plmn"`
	// ID is a number of IDBits bits, which is from 22 to 32.
	ID     uint32 `json:"id"`
	IDBits uint8  `json:"idBits"`
	TAC    uint32 `json:"tac"` // 24 bits
}

// TargetNGENB is a macro ng-eNB as a target (8.51.8).
type TargetNGENB struct {
	PLMN ident.PLMN `json:"plmn"`
	ID   uint32     `json:"id"`  // 20 bits
	TAC  uint32     `json:"tac"` // 24 bits
}

// TargetExtendedNGENB is a long macro ng-eNB, whose ID has 21 bits, or a short
// one, whose ID has 18, as a target (8.51.9).
type TargetExtendedNGENB struct {
	PLMN  ident.PLMN `json:"plmn"`
	ID    uint32     `json:"id"`
	Short bool       `json:"short,omitzero"`
	TAC   uint32     `json:"tac"` // 24 bits
}

// TargetENGNB is an en-gNB whose transport address is being asked for (8.51.10).
type TargetENGNB struct {
	PLMN ident.PLMN `json:"plmn"`
	// ID is a number of IDBits bits, which is from 22 to 32.
	ID     uint32  `json:"id"`
	IDBits uint8   `json:"idBits"`
	TAC    *uint16 `json:"tac,omitzero"`
	TAC5G  *uint32 `json:"tac5g,omitzero"` // 24 bits
}

// OtherID is a target or a source of a type that this release does not define.
type OtherID struct {
	Type uint8        `json:"type"`
	ID   codec.Octets `json:"id,omitzero"`
}

const (
	minExtendedRNCID       = 1 << 12
	minGNBBits, maxGNBBits = 22, 32
	tac5GBits              = 24
	// The octet before a gNB's ID: | 5GS TAC | EPS TAC | ID's length (6) |
	gnbHasTAC5G, gnbHasTAC, gnbLength = 0x80, 0x40, 0x3f
)

func (v *TargetIdentification) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	switch kind := r.uint8(""); kind {
	case targetRNC:
		v.RNC = new(r.targetRNC())
	case targetMacroENB:
		enb := r.macroENB()
		v.MacroENB = &TargetENB{enb.PLMN, enb.ID, r.uint16("TAC")}
	case targetCell:
		v.Cell = new(r.cell())
	case targetHomeENB:
		enb := r.homeENB()
		v.HomeENB = &TargetENB{enb.PLMN, enb.ID, r.uint16("TAC")}
	case targetExtendedMacroENB:
		enb := r.extendedENB()
		v.ExtendedMacroENB = &TargetExtendedENB{enb.PLMN, enb.ID, enb.Short, r.uint16("TAC")}
	case targetGNB:
		gnb, _ := r.gnb()
		gnb.TAC = r.uint24("TAC")
		v.GNB = &gnb
	case targetMacroNGENB:
		enb := r.macroENB()
		v.MacroNGENB = &TargetNGENB{enb.PLMN, enb.ID, r.uint24("TAC")}
	case targetExtendedMacroNGENB:
		enb := r.extendedENB()
		v.ExtendedMacroNGENB = &TargetExtendedNGENB{enb.PLMN, enb.ID, enb.Short, r.uint24("TAC")}
	case targetENGNB:
		gnb, flags := r.gnb()
		v.ENGNB = &TargetENGNB{PLMN: gnb.PLMN, ID: gnb.ID, IDBits: gnb.IDBits}
		v.ENGNB.TAC = readOptional[uint16](&r, "TAC", flags&gnbHasTAC != 0, 2)
		v.ENGNB.TAC5G = readOptional[uint32](&r, "TAC5G", flags&gnbHasTAC5G != 0, 3)
	default:
		v.Other = &OtherID{kind, r.rest()}
	}
	return r.Done()
}

func (r *valueReader) targetRNC() TargetRNC {
	v := TargetRNC{PLMN: r.plmn(), LAC: r.uint16("LAC"), RAC: r.uint8("RAC"), ID: r.uint16("ID")}
	// Two octets that are no extended ID are left for the caller to keep.
	if r.Left() >= 2 && binary.BigEndian.Uint16(r.Peek()) >= minExtendedRNCID {
		v.ExtendedID = r.uint16("ExtendedID")
	} else {
		r.check("ID", uint64(v.ID), 0, minExtendedRNCID-1)
	}
	return v
}

// gnb reads what the two kinds of gNB share, and returns the flags beside the ID's length.
func (r *valueReader) gnb() (v TargetGNB, flags uint8) {
	v.PLMN, flags = r.plmn(), r.uint8("IDBits")
	v.IDBits = flags & gnbLength
	r.check("IDBits", uint64(v.IDBits), minGNBBits, maxGNBBits)
	v.ID = r.uint32("ID") & (1<<v.IDBits - 1)
	return v, flags
}

func (v *TargetIdentification) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.one(v.RNC != nil, v.MacroENB != nil, v.Cell != nil, v.HomeENB != nil, v.ExtendedMacroENB != nil,
		v.GNB != nil, v.MacroNGENB != nil, v.ExtendedMacroNGENB != nil, v.ENGNB != nil, v.Other != nil)
	switch {
	case v.RNC != nil:
		w.Uint8(targetRNC)
		w.part("RNC", v.RNC.append)
	case v.MacroENB != nil:
		w.Uint8(targetMacroENB)
		w.part("MacroENB", (&ENBID{v.MacroENB.PLMN, v.MacroENB.ID}).appendMacro)
		w.Uint16(v.MacroENB.TAC)
	case v.Cell != nil:
		w.Uint8(targetCell)
		w.part("Cell", v.Cell.append)
	case v.HomeENB != nil:
		w.Uint8(targetHomeENB)
		w.part("HomeENB", (&ENBID{v.HomeENB.PLMN, v.HomeENB.ID}).appendHome)
		w.Uint16(v.HomeENB.TAC)
	case v.ExtendedMacroENB != nil:
		enb := v.ExtendedMacroENB
		w.Uint8(targetExtendedMacroENB)
		w.part("ExtendedMacroENB", (&ExtendedENBID{enb.PLMN, enb.ID, enb.Short}).append)
		w.Uint16(enb.TAC)
	case v.GNB != nil:
		w.Uint8(targetGNB)
		w.part("GNB", v.GNB.append)
	case v.MacroNGENB != nil:
		w.Uint8(targetMacroNGENB)
		w.part("MacroNGENB", (&ENBID{v.MacroNGENB.PLMN, v.MacroNGENB.ID}).appendMacro)
		w.bits("MacroNGENB.TAC", uint64(v.MacroNGENB.TAC), tac5GBits)
	case v.ExtendedMacroNGENB != nil:
		enb := v.ExtendedMacroNGENB
		w.Uint8(targetExtendedMacroNGENB)
		w.part("ExtendedMacroNGENB", (&ExtendedENBID{enb.PLMN, enb.ID, enb.Short}).append)
		w.bits("ExtendedMacroNGENB.TAC", uint64(enb.TAC), tac5GBits)
	case v.ENGNB != nil:
		w.Uint8(targetENGNB)
		w.part("ENGNB", v.ENGNB.append)
	case v.Other != nil:
		w.otherID(v.Other, targetTypes)
	}
	return w.Done()
}

func (v *TargetRNC) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.area(v.PLMN, v.LAC)
	w.Uint8(v.RAC)
	w.Uint16(v.ID)
	if v.ExtendedID == 0 {
		w.check("ID", uint64(v.ID), 0, minExtendedRNCID-1)
	} else {
		w.check("ExtendedID", uint64(v.ExtendedID), minExtendedRNCID, 0xffff)
		w.Uint16(v.ExtendedID)
	}
	return w.Done()
}

func (w *valueWriter) gnb(plmn ident.PLMN, id uint32, bits, flags uint8) {
	w.plmn(plmn)
	w.check("IDBits", uint64(bits), minGNBBits, maxGNBBits)
	w.check("ID", uint64(id), 0, 1<<bits-1)
	w.Uint8(flags | bits)
	w.Uint32(id)
}

func (v *TargetGNB) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.gnb(v.PLMN, v.ID, v.IDBits, 0)
	w.bits("TAC", uint64(v.TAC), tac5GBits)
	return w.Done()
}

func (v *TargetENGNB) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.gnb(v.PLMN, v.ID, v.IDBits, tlv.Bit(v.TAC != nil)*gnbHasTAC|tlv.Bit(v.TAC5G != nil)*gnbHasTAC5G)
	writeOptional(&w, v.TAC, 2)
	if v.TAC5G != nil {
		w.bits("TAC5G", uint64(*v.TAC5G), tac5GBits)
	}
	return w.Done()
}

func (w *valueWriter) otherID(v *OtherID, firstSpare uint64) {
	w.check("Other.Type", uint64(v.Type), firstSpare, 0xff)
	w.Uint8(v.Type)
	w.octets(v.ID)
}

// SourceIdentification is the Source Identification IE (8.59) of a handover to
// GERAN: the target cell, and exactly one of the three sources.
type SourceIdentification struct {
	TargetCell CellIdentifier  `json:"targetCell"`
	Cell       *CellIdentifier `json:"cell,omitzero"`
	// RNC is RANAP's Source RNC-ID, relayed in its PER encoding.
	RNC   codec.Octets `json:"rnc,omitzero"`
	Other *OtherID     `json:"other,omitzero"`
}

// The source types of table 8.59-1.
const sourceCell, sourceRNC, sourceReserved = 0, 1, 2

func (v *SourceIdentification) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := readValue(a, b)
	v.TargetCell = r.cell()
	switch kind := r.uint8(""); kind {
	case sourceCell:
		v.Cell = new(r.cell())
	case sourceRNC:
		v.RNC = r.octets("RNC", max(r.Left(), 1))
	case sourceReserved:
		r.fail("", fault.New(codec.ErrInvalid, "source type %d is reserved", kind))
	default:
		v.Other = &OtherID{kind, r.rest()}
	}
	return r.Done()
}

func (v *SourceIdentification) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(b)
	w.part("TargetCell", v.TargetCell.append)
	w.one(v.Cell != nil, len(v.RNC) > 0, v.Other != nil)
	switch {
	case v.Cell != nil:
		w.Uint8(sourceCell)
		w.part("Cell", v.Cell.append)
	case v.Other != nil:
		w.otherID(v.Other, sourceReserved+1)
	default:
		w.Uint8(sourceRNC)
		w.octets(v.RNC)
	}
	return w.Done()
}
