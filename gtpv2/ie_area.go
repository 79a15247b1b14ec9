package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/field"
)

// The identities of cells, areas and base stations. Several IEs share them, and
// in each the zero value, whose PLMN is not set, stands for "none".

// LAI identifies a location area of GERAN or UTRAN (8.21.6).
type LAI struct {
	PLMN ident.PLMN `json:"plmn"`
	LAC  uint16     `json:"lac"`
}

func readLAI(r *field.Reader) LAI { return LAI{r.PLMN("PLMN"), r.Uint16("LAC")} }

func writeArea(w *field.Writer, plmn ident.PLMN, code uint16) {
	w.PLMN("PLMN", plmn)
	w.Uint16(code)
}

func readTAI(r *field.Reader) ident.TAI { return ident.TAI{PLMN: r.PLMN("PLMN"), TAC: r.Uint16("TAC")} }

func appendTAI(v *ident.TAI, b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeArea(w, v.PLMN, v.TAC)
	return w.Done()
}

// CGI identifies a cell of GERAN (8.21.1).
type CGI struct {
	PLMN ident.PLMN `json:"plmn"`
	LAC  uint16     `json:"lac"`
	CI   uint16     `json:"ci"`
}

func readCGI(r *field.Reader) CGI { return CGI{r.PLMN("PLMN"), r.Uint16("LAC"), r.Uint16("CI")} }

func (v *CGI) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeArea(w, v.PLMN, v.LAC)
	w.Uint16(v.CI)
	return w.Done()
}

// SAI identifies a service area of UTRAN (8.21.2).
type SAI struct {
	PLMN ident.PLMN `json:"plmn"`
	LAC  uint16     `json:"lac"`
	SAC  uint16     `json:"sac"`
}

func readSAI(r *field.Reader) SAI { return SAI{r.PLMN("PLMN"), r.Uint16("LAC"), r.Uint16("SAC")} }

func (v *SAI) append(b []byte) ([]byte, *codec.Error) {
	return (&CGI{v.PLMN, v.LAC, v.SAC}).append(b)
}

// RAI identifies a routing area (8.21.3).
type RAI struct {
	PLMN ident.PLMN `json:"plmn"`
	LAC  uint16     `json:"lac"`
	RAC  uint8      `json:"rac"`
	// InvertedFiller is the octet after the RAC with its bits inverted. The octet
	// should be all ones, so this is 0 unless a peer put something else there.
	InvertedFiller uint8 `json:"invertedFiller,omitzero"`
}

func readRAI(r *field.Reader) RAI {
	return RAI{r.PLMN("PLMN"), r.Uint16("LAC"), r.Uint8("RAC"), ^r.Uint8("RAC")}
}

func (v *RAI) append(b []byte) ([]byte, *codec.Error) {
	return (&CGI{v.PLMN, v.LAC, uint16(v.RAC)<<8 | uint16(^v.InvertedFiller)}).append(b)
}

// The sizes in bits of the identities of cells and eNBs.
const (
	eciBits, nciBits                    = 28, 36
	macroENBBits, homeENBBits           = 20, 28
	shortMacroENBBits, longMacroENBBits = 18, 21
)

// ECGI identifies a cell of E-UTRAN (8.21.5).
type ECGI struct {
	PLMN ident.PLMN `json:"plmn"`
	ECI  uint32     `json:"eci"` // 28 bits: the eNB's ID, then the cell's number
}

func readECGI(r *field.Reader) ECGI { return ECGI{r.PLMN("PLMN"), uint32(r.Bits("ECI", eciBits))} }

func (v *ECGI) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.PLMN("PLMN", v.PLMN)
	w.Bits("ECI", uint64(v.ECI), eciBits)
	return w.Done()
}

// ECGIList is the ECGI List IE (8.121): the cells of an MBMS broadcast.
type ECGIList []ECGI

func (v *ECGIList) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	if *v = field.ReadList(r, "", int(r.Uint16("")), 7, readECGI); *v == nil {
		*v = ECGIList{}
	}
	return r.Done()
}

func (v *ECGIList) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Count("", len(*v), 0, 0xffff)
	w.Uint16(uint16(len(*v)))
	field.WriteList(w, "", *v, (*ECGI).append)
	return w.Done()
}

// PSCellID is the PSCell ID IE (8.148): the NR cell that leads a UE's secondary cell group.
type PSCellID struct {
	PLMN ident.PLMN `json:"plmn"`
	NCI  uint64     `json:"nci"` // 36 bits
}

func (v *PSCellID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.PLMN, v.NCI = r.PLMN("PLMN"), r.Bits("NCI", nciBits)
	return r.Done()
}

func (v *PSCellID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.PLMN("PLMN", v.PLMN)
	w.Bits("NCI", v.NCI, nciBits)
	return w.Done()
}

// ENBID identifies a macro eNB, by 20 bits, or a home eNB, by 28. The field that holds it says which.
type ENBID struct {
	PLMN ident.PLMN `json:"plmn"`
	ID   uint32     `json:"id"`
}

func readMacroENB(r *field.Reader) ENBID {
	return ENBID{r.PLMN("PLMN"), uint32(r.Bits("ID", macroENBBits))}
}
func readHomeENB(r *field.Reader) ENBID {
	return ENBID{r.PLMN("PLMN"), uint32(r.Bits("ID", homeENBBits))}
}

func (v *ENBID) appendMacro(b []byte) ([]byte, *codec.Error) { return v.appendBits(b, macroENBBits) }
func (v *ENBID) appendHome(b []byte) ([]byte, *codec.Error)  { return v.appendBits(b, homeENBBits) }

func (v *ENBID) appendBits(b []byte, bits int) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.PLMN("PLMN", v.PLMN)
	w.Bits("ID", uint64(v.ID), bits)
	return w.Done()
}

// ExtendedENBID identifies a long macro eNB, by 21 bits, or a short one, by 18 (8.21.8).
type ExtendedENBID struct {
	PLMN  ident.PLMN `json:"plmn"`
	ID    uint32     `json:"id"`
	Short bool       `json:"short,omitzero"`
}

// | short | spare (2) | ID (21), of which a short ID has the low 18 |
const shortENBFlag = 1 << 23

func extendedENBBits(short bool) int {
	if short {
		return shortMacroENBBits
	}
	return longMacroENBBits
}

func readExtendedENB(r *field.Reader) ExtendedENBID {
	plmn, word := r.PLMN("PLMN"), r.Uint24("ID")
	short := word&shortENBFlag != 0
	return ExtendedENBID{plmn, word & (1<<extendedENBBits(short) - 1), short}
}

func (v *ExtendedENBID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.PLMN("PLMN", v.PLMN)
	w.Range("ID", uint64(v.ID), 0, 1<<extendedENBBits(v.Short)-1)
	w.Bits("ID", uint64(field.Bit(v.Short))*shortENBFlag|uint64(v.ID), 24)
	return w.Done()
}

// CellIdentifier identifies a cell of GERAN with its routing area, as TS 48.018 does.
type CellIdentifier struct {
	PLMN ident.PLMN `json:"plmn"`
	LAC  uint16     `json:"lac"`
	RAC  uint8      `json:"rac"`
	CI   uint16     `json:"ci"`
}

func readCell(r *field.Reader) CellIdentifier {
	return CellIdentifier{r.PLMN("PLMN"), r.Uint16("LAC"), r.Uint8("RAC"), r.Uint16("CI")}
}

func (v *CellIdentifier) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeArea(w, v.PLMN, v.LAC)
	w.Uint8(v.RAC)
	w.Uint16(v.CI)
	return w.Done()
}
