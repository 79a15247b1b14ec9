package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/tlv"
)

// Triplet is an authentication vector of GSM (figure 8.38-7).
type Triplet struct {
	RAND RAND         `json:"rand"`
	SRES AuthResponse `json:"sres,omitzero"` // 4 octets
	Kc   Key64        `json:"kc"`
}

// Quintuplet is an authentication vector of UMTS (figure 8.38-8).
type Quintuplet struct {
	RAND RAND         `json:"rand"`
	XRES AuthResponse `json:"xres,omitzero"`
	CK   Key128       `json:"ck"`
	IK   Key128       `json:"ik"`
	AUTN codec.Octets `json:"autn,omitzero"`
}

// Quadruplet is an authentication vector of EPS (figure 8.38-9).
type Quadruplet struct {
	RAND  RAND         `json:"rand"`
	XRES  AuthResponse `json:"xres,omitzero"`
	AUTN  codec.Octets `json:"autn,omitzero"`
	KASME Key256       `json:"kasme"`
}

const (
	maxVectors = 5
	sresSize   = 4
	// The fewest octets that a vector of each kind takes.
	tripletSize, quintupletSize, quadrupletSize = 28, 50, 50
)

// readVectors reads as many vectors as the low three bits of count say.
func readVectors[T any](r *valueReader, field string, count uint8, size int, read func(*valueReader) T) []T {
	r.fail(field, tlv.Size(int(count&7), 0, maxVectors, "vectors"))
	return readList(r, field, int(count&7), size, read)
}

func (w *valueWriter) vectorCount(field string, n int) uint8 { return w.count(field, n, 0, maxVectors) }

func (r *valueReader) triplet() (v Triplet) {
	r.fill("RAND", v.RAND[:])
	v.SRES = r.octets("SRES", sresSize)
	r.fill("Kc", v.Kc[:])
	return v
}

func (v *Triplet) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(append(b, v.RAND[:]...))
	w.sized("SRES", v.SRES, sresSize)
	w.octets(v.Kc[:])
	return w.Done()
}

func (r *valueReader) quintuplet() (v Quintuplet) {
	r.fill("RAND", v.RAND[:])
	v.XRES = r.optional("XRES")
	r.fill("CK", v.CK[:])
	r.fill("IK", v.IK[:])
	v.AUTN = r.optional("AUTN")
	return v
}

func (v *Quintuplet) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(append(b, v.RAND[:]...))
	w.counted("XRES", v.XRES)
	w.octets(v.CK[:])
	w.octets(v.IK[:])
	w.counted("AUTN", v.AUTN)
	return w.Done()
}

func (r *valueReader) quadruplet() (v Quadruplet) {
	r.fill("RAND", v.RAND[:])
	v.XRES, v.AUTN = r.optional("XRES"), r.optional("AUTN")
	r.fill("KASME", v.KASME[:])
	return v
}

func (v *Quadruplet) append(b []byte) ([]byte, *codec.Error) {
	w := writeValue(append(b, v.RAND[:]...))
	w.counted("XRES", v.XRES)
	w.counted("AUTN", v.AUTN)
	w.octets(v.KASME[:])
	return w.Done()
}

func (r *mmReader) quintuplets(h mmHead) []Quintuplet {
	return readVectors(&r.valueReader, "Quintuplets", h.vectors(), quintupletSize, (*valueReader).quintuplet)
}

func (r *mmReader) quadruplets(h mmHead) []Quadruplet {
	return readVectors(&r.valueReader, "Quadruplets", h[1]>>2, quadrupletSize, (*valueReader).quadruplet)
}

// vectorCounts returns the two counts at their place in a context's second octet.
func (w *mmWriter) vectorCounts(quintuplets []Quintuplet, quadruplets []Quadruplet) uint8 {
	return w.vectorCount("Quintuplets", len(quintuplets))<<5 | w.vectorCount("Quadruplets", len(quadruplets))<<2
}

// vectors writes the two lists, which come in the opposite order to their counts.
func (w *mmWriter) vectors(quintuplets []Quintuplet, quadruplets []Quadruplet) {
	writeList(&w.valueWriter, "Quadruplets", quadruplets, (*Quadruplet).append)
	writeList(&w.valueWriter, "Quintuplets", quintuplets, (*Quintuplet).append)
}
