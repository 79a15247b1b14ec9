package n26

import (
	"bytes"
	"crypto/sha256"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
)

// The procedures of an SMF that has no N26 between the two systems.
const (
	TransferOut Procedure = "transfer to EPS"
	TransferIn  Procedure = "transfer to 5GS"
)

// IdleMove is the part of a [Relocation] that only idle mode and interworking without
// N26 use. The steps keep it.
type IdleMove struct {
	// Verified says that the old node has verified a TAU Request, of that UplinkCount. The
	// count is spent only once the new node takes the UE (TS 29.274 7.3.7).
	Verified    bool   `json:"verified,omitzero"`
	UplinkCount uint32 `json:"uplinkCount,omitzero"`
	// Validated says that the new MME has asked with MSV, and keeps its keys.
	Validated bool `json:"validated,omitzero"`
	// Transferred are, at the new node, the bearers in the Context Response.
	Transferred mapping.EBISet `json:"transferred,omitzero"`
	// Inactive are, at the new MME, the EBIs that the UE says it does not have.
	Inactive mapping.EBISet `json:"inactive,omitzero"`
	// Uplink and Downlink are, at an SMF, the ends of the default bearer that a handover
	// attach has prepared.
	Uplink   ident.TunnelEndpoint `json:"uplink,omitzero"`
	Downlink ident.TunnelEndpoint `json:"downlink,omitzero"`
}

// spend gives a security context the count of the TAU Request, unless it has seen a later one.
func (m *IdleMove) spend(last *uint32, zeroSeen *bool) {
	if m.Verified && m.UplinkCount >= *last {
		*last = m.UplinkCount
		*zeroSeen = m.UplinkCount == 0
	}
}

// retireKeys notes that the UE has left EPS. The keys stay, to refuse a replay, but the UE
// will come back with mapped ones (TS 33.501 8.5.2).
func (ue *MMEContext) retireKeys() {
	ue.RetiredKey = nil
	if !ue.Security.KASME.IsZero() {
		ue.RetiredKey = digestOf(ue.Security.KASME)
	}
}

// leftUnnoticed reports whether the context of a UE that arrives still has the keys of an
// earlier stay, which no step has retired. Only such a stay leaves connections or a GUTI.
func (ue *MMEContext) leftUnnoticed() bool {
	return len(ue.PDNConnections) > 0 || ue.GUTI.IsValid() && len(ue.RetiredKey) == 0
}

// hasOwnKeys reports whether the MME has authenticated the UE since it was last here.
func (ue *MMEContext) hasOwnKeys() bool {
	if !ue.hasNativeKeys() {
		return false
	}
	return ue.Relocation.Idle.Validated || !bytes.Equal(ue.RetiredKey, digestOf(ue.Security.KASME))
}

func (ue *MMEContext) hasNativeKeys() bool {
	return !ue.Security.KASME.IsZero() && !ue.Security.KSI.Mapped
}

func digestOf(key security.Key) []byte {
	const size = 8
	octets := key.Octets()
	digest := sha256.Sum256(octets[:])
	return digest[:size]
}

// inactive returns the EBIs that the UE says it does not have.
func (r *CreateRequest) inactive() mapping.EBISet {
	if r.BearerStatus == nil {
		return 0
	}
	return ^*r.BearerStatus
}
