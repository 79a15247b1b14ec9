package gtpv2

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/field"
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
	// The octet before a gNB's ID: | 5GS TAC | EPS TAC | ID's length (6) |
	gnbHasTAC5G, gnbHasTAC, gnbLength = 0x80, 0x40, 0x3f
)

func (v *TargetIdentification) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	switch kind := r.Uint8(""); kind {
	case targetRNC:
		v.RNC = field.Copy(a, readTargetRNC(r))
	case targetMacroENB:
		enb := readMacroENB(r)
		v.MacroENB = field.Copy(a, TargetENB{enb.PLMN, enb.ID, r.Uint16("TAC")})
	case targetCell:
		v.Cell = field.Copy(a, readCell(r))
	case targetHomeENB:
		enb := readHomeENB(r)
		v.HomeENB = field.Copy(a, TargetENB{enb.PLMN, enb.ID, r.Uint16("TAC")})
	case targetExtendedMacroENB:
		enb := readExtendedENB(r)
		v.ExtendedMacroENB = field.Copy(a, TargetExtendedENB{enb.PLMN, enb.ID, enb.Short, r.Uint16("TAC")})
	case targetGNB:
		gnb, _ := readGNB(r)
		gnb.TAC = r.Uint24("TAC")
		v.GNB = field.Copy(a, gnb)
	case targetMacroNGENB:
		enb := readMacroENB(r)
		v.MacroNGENB = field.Copy(a, TargetNGENB{enb.PLMN, enb.ID, r.Uint24("TAC")})
	case targetExtendedMacroNGENB:
		enb := readExtendedENB(r)
		v.ExtendedMacroNGENB = field.Copy(a, TargetExtendedNGENB{enb.PLMN, enb.ID, enb.Short, r.Uint24("TAC")})
	case targetENGNB:
		gnb, flags := readGNB(r)
		v.ENGNB = field.Copy(a, TargetENGNB{PLMN: gnb.PLMN, ID: gnb.ID, IDBits: gnb.IDBits})
		v.ENGNB.TAC = field.ReadOptional[uint16](r, "TAC", flags&gnbHasTAC != 0, 16)
		v.ENGNB.TAC5G = field.ReadOptional[uint32](r, "TAC5G", flags&gnbHasTAC5G != 0, 24)
	default:
		v.Other = field.Copy(a, OtherID{kind, r.Rest()})
	}
	return r.Done()
}

func readTargetRNC(r *field.Reader) TargetRNC {
	v := TargetRNC{PLMN: r.PLMN("PLMN"), LAC: r.Uint16("LAC"), RAC: r.Uint8("RAC"), ID: r.Uint16("ID")}
	// Two octets that are no extended ID are left for the caller to keep.
	if r.Left() >= 2 && binary.BigEndian.Uint16(r.Peek()) >= minExtendedRNCID {
		v.ExtendedID = r.Uint16("ExtendedID")
	} else {
		r.Range("ID", uint64(v.ID), 0, minExtendedRNCID-1)
	}
	return v
}

// readGNB reads what the two kinds of gNB share, and returns the flags beside the ID's length.
func readGNB(r *field.Reader) (v TargetGNB, flags uint8) {
	v.PLMN, flags = r.PLMN("PLMN"), r.Uint8("IDBits")
	v.IDBits = flags & gnbLength
	r.Range("IDBits", uint64(v.IDBits), minGNBBits, maxGNBBits)
	v.ID = r.Uint32("ID") & (1<<v.IDBits - 1)
	return v, flags
}

func (v *TargetIdentification) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.One(v.RNC != nil, v.MacroENB != nil, v.Cell != nil, v.HomeENB != nil, v.ExtendedMacroENB != nil,
		v.GNB != nil, v.MacroNGENB != nil, v.ExtendedMacroNGENB != nil, v.ENGNB != nil, v.Other != nil)
	switch {
	case v.RNC != nil:
		w.Uint8(targetRNC)
		w.Part("RNC", v.RNC.append)
	case v.MacroENB != nil:
		w.Uint8(targetMacroENB)
		w.Part("MacroENB", (&ENBID{v.MacroENB.PLMN, v.MacroENB.ID}).appendMacro)
		w.Uint16(v.MacroENB.TAC)
	case v.Cell != nil:
		w.Uint8(targetCell)
		w.Part("Cell", v.Cell.append)
	case v.HomeENB != nil:
		w.Uint8(targetHomeENB)
		w.Part("HomeENB", (&ENBID{v.HomeENB.PLMN, v.HomeENB.ID}).appendHome)
		w.Uint16(v.HomeENB.TAC)
	case v.ExtendedMacroENB != nil:
		enb := v.ExtendedMacroENB
		w.Uint8(targetExtendedMacroENB)
		w.Part("ExtendedMacroENB", (&ExtendedENBID{enb.PLMN, enb.ID, enb.Short}).append)
		w.Uint16(enb.TAC)
	case v.GNB != nil:
		w.Uint8(targetGNB)
		w.Part("GNB", v.GNB.append)
	case v.MacroNGENB != nil:
		w.Uint8(targetMacroNGENB)
		w.Part("MacroNGENB", (&ENBID{v.MacroNGENB.PLMN, v.MacroNGENB.ID}).appendMacro)
		w.Uint24("MacroNGENB.TAC", v.MacroNGENB.TAC)
	case v.ExtendedMacroNGENB != nil:
		enb := v.ExtendedMacroNGENB
		w.Uint8(targetExtendedMacroNGENB)
		w.Part("ExtendedMacroNGENB", (&ExtendedENBID{enb.PLMN, enb.ID, enb.Short}).append)
		w.Uint24("ExtendedMacroNGENB.TAC", enb.TAC)
	case v.ENGNB != nil:
		w.Uint8(targetENGNB)
		w.Part("ENGNB", v.ENGNB.append)
	case v.Other != nil:
		writeOtherID(w, v.Other, targetTypes)
	}
	return w.Done()
}

func (v *TargetRNC) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeArea(w, v.PLMN, v.LAC)
	w.Uint8(v.RAC)
	w.Uint16(v.ID)
	if v.ExtendedID == 0 {
		w.Range("ID", uint64(v.ID), 0, minExtendedRNCID-1)
	} else {
		w.Range("ExtendedID", uint64(v.ExtendedID), minExtendedRNCID, 0xffff)
		w.Uint16(v.ExtendedID)
	}
	return w.Done()
}

func writeGNB(w *field.Writer, plmn ident.PLMN, id uint32, bits, flags uint8) {
	w.PLMN("PLMN", plmn)
	w.Range("IDBits", uint64(bits), minGNBBits, maxGNBBits)
	w.Range("ID", uint64(id), 0, 1<<bits-1)
	w.Uint8(flags | bits)
	w.Uint32(id)
}

func (v *TargetGNB) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeGNB(w, v.PLMN, v.ID, v.IDBits, 0)
	w.Uint24("TAC", v.TAC)
	return w.Done()
}

func (v *TargetENGNB) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeGNB(w, v.PLMN, v.ID, v.IDBits, field.Bit(v.TAC != nil)*gnbHasTAC|field.Bit(v.TAC5G != nil)*gnbHasTAC5G)
	field.WriteOptional(w, "TAC", v.TAC, 16)
	if v.TAC5G != nil {
		w.Uint24("TAC5G", *v.TAC5G)
	}
	return w.Done()
}

func writeOtherID(w *field.Writer, v *OtherID, firstSpare uint64) {
	w.Range("Other.Type", uint64(v.Type), firstSpare, 0xff)
	w.Uint8(v.Type)
	w.Octets(v.ID)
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

func (v *SourceIdentification) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.TargetCell = readCell(r)
	switch kind := r.Uint8(""); kind {
	case sourceCell:
		v.Cell = field.Copy(a, readCell(r))
	case sourceRNC:
		v.RNC = r.Octets("RNC", max(r.Left(), 1))
	case sourceReserved:
		r.Fail("", field.Invalid("source type %d is reserved", kind))
	default:
		v.Other = field.Copy(a, OtherID{kind, r.Rest()})
	}
	return r.Done()
}

func (v *SourceIdentification) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Part("TargetCell", v.TargetCell.append)
	w.One(v.Cell != nil, len(v.RNC) > 0, v.Other != nil)
	switch {
	case v.Cell != nil:
		w.Uint8(sourceCell)
		w.Part("Cell", v.Cell.append)
	case v.Other != nil:
		writeOtherID(w, v.Other, sourceReserved+1)
	default:
		w.Uint8(sourceRNC)
		w.Octets(v.RNC)
	}
	return w.Done()
}
