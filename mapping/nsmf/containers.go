package nsmf

import (
	"encoding"
	"encoding/binary"
	"errors"
	"math"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/n26"
)

// This file reads the members that hold a GTPv2 IE (TS 29.502 6.1.6.3.2).

const ieHeaderSize = 4

// ie decodes an IE into to. A fault in a conditional IE within it costs only that IE.
func (v value) ie(to encoding.BinaryUnmarshaler, octets []byte) {
	if len(octets) == 0 {
		v.fail(codec.ErrMissing, "the string is empty")
		return
	}
	if len(octets) > ieHeaderSize+math.MaxUint16 {
		v.fail(codec.ErrLimit, "%d octets, which is more than a GTPv2 IE can have", len(octets))
		return
	}
	err := to.UnmarshalBinary(octets)
	e, ok := errors.AsType[*gtpv2.DecodeError](err)
	if ok && (e.Proceed || lacksOnlySGW(e)) {
		return
	}
	v.check(err)
}

// lacksOnlySGW forgives a PDN connection from a Context Response, whose bearers need no
// SGW F-TEID (TS 29.274 table 7.3.6-3).
func lacksOnlySGW(e *gtpv2.DecodeError) bool {
	for _, f := range e.Faults {
		if f.Kind != codec.ErrMissing || !strings.HasSuffix(f.Path, ".SGWFTEID") {
			return false
		}
	}
	return true
}

// group decodes a grouped IE. TS 29.502 does not say of these, as it does of the others,
// that they start from octet 1, so a peer may leave out the header. No group has a
// member of its own type, and the first octet therefore tells.
func (v value) group(to encoding.BinaryUnmarshaler, t gtpv2.IEType) {
	octets := v.octets()
	if len(octets) > 0 && octets[0] != byte(t) {
		header := [ieHeaderSize]byte{byte(t)}
		binary.BigEndian.PutUint16(header[1:], uint16(len(octets)))
		octets = append(header[:], octets...)
	}
	v.ie(to, octets)
}

func (v value) connection() (c n26.PDNConnection) {
	v.group(&c, gtpv2.IETypePDNConnection)
	return c
}

func (v value) bearerSetup() (b n26.BearerSetup) {
	v.group(&b, gtpv2.IETypeBearerContext)
	if b.EBI == nil {
		v.fail(codec.ErrMissing, "the Bearer Context has no EBI")
	}
	return b
}
