package security

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// The stored form of a context, by offset. It never changes: another layout
// would get another format octet.
const (
	storedFormat        = 0
	storedKSI           = 1 // NH present(1) NCC(3) TSC(1) KSI(3)
	storedAlgorithms    = 2
	storedEPSAlgorithms = 3 // zero in an EPS context
	storedUplinkCount   = 4
	storedDownlinkCount = 8
	storedKey           = 12
	storedNH            = storedKey + keySize
	storedSize          = storedNH + keySize

	formatEPS = 4
	format5GS = 5
	// zeroSeen is added to either format for a context with UplinkZeroSeen.
	zeroSeen = 2
	hasNH    = 0x80
)

// MarshalBinary returns the context for storage, with its keys in the clear.
func (c Context5GS) MarshalBinary() ([]byte, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	return store(format5GS, c.common(), c.EPSAlgorithms), nil
}

// UnmarshalBinary reads what MarshalBinary wrote.
func (c *Context5GS) UnmarshalBinary(b []byte) error {
	common, e := restore(format5GS, b)
	if e != nil {
		return root(e, name5GS)
	}
	read := Context5GS{
		KAMF: common.KASME, KSI: common.KSI, NH: common.NH, NCC: common.NCC,
		UplinkCount: common.UplinkCount, UplinkZeroSeen: common.UplinkZeroSeen, DownlinkCount: common.DownlinkCount,
		Algorithms: common.Algorithms, EPSAlgorithms: algorithmsOf(b[storedEPSAlgorithms]),
	}
	if err := read.Validate(); err != nil {
		return err
	}
	*c = read
	return nil
}

// MarshalBinary returns the context for storage, with its keys in the clear.
func (c ContextEPS) MarshalBinary() ([]byte, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	return store(formatEPS, c, Algorithms{}), nil
}

// UnmarshalBinary reads what MarshalBinary wrote.
func (c *ContextEPS) UnmarshalBinary(b []byte) error {
	read, e := restore(formatEPS, b)
	if e != nil {
		return root(e, nameEPS)
	}
	if err := read.Validate(); err != nil {
		return err
	}
	*c = read
	return nil
}

func store(format byte, c ContextEPS, epsAlgorithms Algorithms) []byte {
	b := make([]byte, storedSize)
	b[storedFormat] = format
	if c.UplinkZeroSeen {
		b[storedFormat] += zeroSeen
	}
	b[storedKSI] = c.NCC<<4 | c.KSI.nibble()
	if !c.NH.IsZero() {
		b[storedKSI] |= hasNH
	}
	b[storedAlgorithms], b[storedEPSAlgorithms] = c.Algorithms.octet(), epsAlgorithms.octet()
	binary.BigEndian.PutUint32(b[storedUplinkCount:], c.UplinkCount)
	binary.BigEndian.PutUint32(b[storedDownlinkCount:], c.DownlinkCount)
	copy(b[storedKey:], c.KASME.reveal())
	copy(b[storedNH:], c.NH.reveal())
	return b
}

func restore(format byte, b []byte) (ContextEPS, *codec.Error) {
	if len(b) > 0 && b[storedFormat] != format && b[storedFormat] != format+zeroSeen {
		return ContextEPS{}, fault.At(storedFormat, codec.ErrVersion, "format %d, not %d", b[storedFormat], format)
	}
	if e := exactly(b, storedSize); e != nil {
		return ContextEPS{}, e
	}
	c := ContextEPS{
		KASME:          Key{hide(b[storedKey:storedNH])},
		KSI:            ksiOf(b[storedKSI]),
		UplinkCount:    binary.BigEndian.Uint32(b[storedUplinkCount:]),
		UplinkZeroSeen: b[storedFormat] != format,
		DownlinkCount:  binary.BigEndian.Uint32(b[storedDownlinkCount:]),
		Algorithms:     algorithmsOf(b[storedAlgorithms]),
		NCC:            b[storedKSI] >> 4 & maxNCC,
	}
	if b[storedKSI]&hasNH != 0 {
		c.NH = Key{hide(b[storedNH:])}
	}
	return c, nil
}
