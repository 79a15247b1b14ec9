package gtpv2

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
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

// readVectors reads as many vectors as the low three bits of count say, and leaves out any beyond the fifth.
func readVectors[T any](r *field.Reader, name string, count uint8, size int, read func(*field.Reader) T) []T {
	if count&7 == 0 {
		return nil
	}
	vectors := field.ReadList(r, name, int(count&7), size, read)
	if r.Forgive(name, field.Size(len(vectors), 0, maxVectors, "vectors")) {
		return vectors[:maxVectors]
	}
	return vectors
}

func writeVectorCount(w *field.Writer, name string, n int) uint8 {
	return w.Count(name, n, 0, maxVectors)
}

func readTriplet(r *field.Reader) (v Triplet) {
	r.Fill("RAND", v.RAND[:])
	v.SRES = r.Octets("SRES", sresSize)
	r.Fill("Kc", v.Kc[:])
	return v
}

func (v *Triplet) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(append(b, v.RAND[:]...))
	w.Sized("SRES", v.SRES, sresSize)
	w.Octets(v.Kc[:])
	return w.Done()
}

func readQuintuplet(r *field.Reader) (v Quintuplet) {
	r.Fill("RAND", v.RAND[:])
	v.XRES = r.Optional("XRES")
	r.Fill("CK", v.CK[:])
	r.Fill("IK", v.IK[:])
	v.AUTN = r.Optional("AUTN")
	return v
}

func (v *Quintuplet) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(append(b, v.RAND[:]...))
	w.Counted("XRES", v.XRES, 1)
	w.Octets(v.CK[:])
	w.Octets(v.IK[:])
	w.Counted("AUTN", v.AUTN, 1)
	return w.Done()
}

func readQuadruplet(r *field.Reader) (v Quadruplet) {
	r.Fill("RAND", v.RAND[:])
	v.XRES, v.AUTN = r.Optional("XRES"), r.Optional("AUTN")
	r.Fill("KASME", v.KASME[:])
	return v
}

func (v *Quadruplet) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(append(b, v.RAND[:]...))
	w.Counted("XRES", v.XRES, 1)
	w.Counted("AUTN", v.AUTN, 1)
	w.Octets(v.KASME[:])
	return w.Done()
}

func (r *mmReader) quintuplets(h mmHead) []Quintuplet {
	return readVectors(&r.Reader, "Quintuplets", h.vectors(), quintupletSize, readQuintuplet)
}

func (r *mmReader) quadruplets(h mmHead) []Quadruplet {
	return readVectors(&r.Reader, "Quadruplets", h[1]>>2, quadrupletSize, readQuadruplet)
}

// vectorCounts returns the two counts at their place in a context's second octet.
func (w *mmWriter) vectorCounts(quintuplets []Quintuplet, quadruplets []Quadruplet) uint8 {
	return writeVectorCount(&w.Writer, "Quintuplets", len(quintuplets))<<5 | writeVectorCount(&w.Writer, "Quadruplets", len(quadruplets))<<2
}

// vectors writes the two lists, which come in the opposite order to their counts.
func (w *mmWriter) vectors(quintuplets []Quintuplet, quadruplets []Quadruplet) {
	field.WriteList(&w.Writer, "Quadruplets", quadruplets, (*Quadruplet).append)
	field.WriteList(&w.Writer, "Quintuplets", quintuplets, (*Quintuplet).append)
}
