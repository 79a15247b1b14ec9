package security

import (
	"cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

const (
	maxCount = 1<<24 - 1
	maxNCC   = 7
	maxKSI   = 6 // 7 means that there is no key
)

// KSI is a key set identifier: an ngKSI or eKSI (TS 24.501 9.11.3.32).
type KSI struct {
	Value  uint8 `json:"value"`           // 0 to 6
	Mapped bool  `json:"mapped,omitzero"` // derived from the other system's key, not by authentication
}

func (k KSI) check() *codec.Error { return atMost("KSI.Value", k.Value, maxKSI) }

func (k KSI) mapped() KSI { return KSI{Value: k.Value, Mapped: true} }

func (k KSI) nibble() byte {
	if k.Mapped {
		return 0x08 | k.Value
	}
	return k.Value
}

func ksiOf(nibble byte) KSI { return KSI{Value: nibble & 0x07, Mapped: nibble&0x08 != 0} }

// Context5GS is what an AMF holds of a UE's 5G security context for 3GPP access.
// Its JSON form is for logs and has no keys: store it with MarshalBinary.
type Context5GS struct {
	KAMF Key `json:"kamf"`
	KSI  KSI `json:"ksi"`
	// UplinkCount is the 24-bit NAS COUNT of the last message that was verified.
	UplinkCount uint32 `json:"uplinkCount"`
	// UplinkZeroSeen says that a request has been verified at count 0. Until then a
	// mapped context whose UplinkCount is 0 is fresh, and accepts that count.
	UplinkZeroSeen bool `json:"uplinkZeroSeen,omitzero"`
	// DownlinkCount is the 24-bit NAS COUNT for the next message to be sent.
	DownlinkCount uint32     `json:"downlinkCount"`
	Algorithms    Algorithms `json:"algorithms"`
	// EPSAlgorithms are those that the UE has been told to use once in EPS. A UE
	// with integrity protection cannot move to EPS while these have none.
	EPSAlgorithms Algorithms `json:"epsAlgorithms"`
	// NH is the latest next hop key, and is zero while the UE is idle.
	NH Key `json:"nh,omitzero"`
	// NCC, 0 to 7, is the chaining count of NH.
	NCC uint8 `json:"ncc"`
}

// ContextEPS is what an MME holds of a UE's EPS security context. Its JSON form
// is for logs and has no keys: store it with MarshalBinary.
type ContextEPS struct {
	KASME Key `json:"kasme"`
	KSI   KSI `json:"ksi"`
	// UplinkCount is the 24-bit NAS COUNT of the last message that was verified.
	UplinkCount uint32 `json:"uplinkCount"`
	// UplinkZeroSeen says that a request has been verified at count 0. Until then a
	// mapped context whose UplinkCount is 0 is fresh, and accepts that count.
	UplinkZeroSeen bool `json:"uplinkZeroSeen,omitzero"`
	// DownlinkCount is the 24-bit NAS COUNT for the next message to be sent.
	DownlinkCount uint32     `json:"downlinkCount"`
	Algorithms    Algorithms `json:"algorithms"`
	// NH is the latest next hop key, and is zero while the UE is idle.
	NH Key `json:"nh,omitzero"`
	// NCC, 0 to 7, is the chaining count of NH.
	NCC uint8 `json:"ncc"`
}

const (
	name5GS = "Context5GS"
	nameEPS = "ContextEPS"
)

// Validate reports a missing KAMF or a field that is out of range. Every
// function that takes a context does the same first.
func (c Context5GS) Validate() error {
	return root(cmp.Or(present("KAMF", c.KAMF), c.common().checkRanges(), c.EPSAlgorithms.check("EPSAlgorithms")), name5GS)
}

// Validate reports a missing KASME or a field that is out of range. Every
// function that takes a context does the same first.
func (c ContextEPS) Validate() error {
	return root(cmp.Or(present("KASME", c.KASME), c.checkRanges()), nameEPS)
}

// common returns the fields that both kinds of context have, for checking and storing.
func (c Context5GS) common() ContextEPS {
	return ContextEPS{
		KASME: c.KAMF, KSI: c.KSI, Algorithms: c.Algorithms, NH: c.NH, NCC: c.NCC,
		UplinkCount: c.UplinkCount, UplinkZeroSeen: c.UplinkZeroSeen, DownlinkCount: c.DownlinkCount,
	}
}

func (c ContextEPS) checkRanges() *codec.Error {
	return cmp.Or(
		c.KSI.check(),
		atMost("UplinkCount", c.UplinkCount, maxCount),
		atMost("DownlinkCount", c.DownlinkCount, maxCount),
		c.Algorithms.check("Algorithms"),
		atMost("NCC", c.NCC, maxNCC),
	)
}

// validateConnected is Validate for a step that needs NH.
func (c Context5GS) validateConnected() error {
	return cmp.Or(c.Validate(), root(present("NH", c.NH), name5GS))
}

func (c ContextEPS) validateConnected() error {
	return cmp.Or(c.Validate(), root(present("NH", c.NH), nameEPS))
}

// spendDownlinkCount returns c as it must be once a key has been derived from its downlink count.
func (c Context5GS) spendDownlinkCount() (Context5GS, error) {
	if err := c.Validate(); err != nil {
		return Context5GS{}, err
	}
	// Under the null algorithm the count may wrap (TS 33.501 10.2.2.1).
	if c.DownlinkCount == maxCount && c.Algorithms.Integrity != Null {
		return Context5GS{}, root(fault.In(fault.New(ErrCountExhausted, "%d is the last", c.DownlinkCount), "DownlinkCount"), name5GS)
	}
	c.DownlinkCount = (c.DownlinkCount + 1) & maxCount
	return c, nil
}

// NASKeys returns KNASenc and KNASint for c.Algorithms (TS 33.501 A.8).
func (c Context5GS) NASKeys() (Keys, error) {
	if err := c.Validate(); err != nil {
		return Keys{}, err
	}
	return c.KAMF.nasKeys(deriveAlgorithmKey5GS, c.Algorithms), nil
}

// NASKeys returns KNASenc and KNASint for c.Algorithms (TS 33.401 A.7).
func (c ContextEPS) NASKeys() (Keys, error) {
	if err := c.Validate(); err != nil {
		return Keys{}, err
	}
	return c.KASME.nasKeys(deriveAlgorithmKeyEPS, c.Algorithms), nil
}
