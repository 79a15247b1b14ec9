package follow

import (
	"fmt"
	"hash/maphash"
	"net/netip"

	"github.com/interwork/interwork/ident"
)

// A digest is what following needs from a message, in the same terms for every protocol.
type digest struct {
	imsi ident.IMSI
	guti ident.GUTI
	mei  string
	// temporaryID is the S-TMSI, or the part of a 5G-S-TMSI that maps to it.
	temporaryID uint64
	// identities are all that -ue could name, but for those in the other fields.
	identities []identity
	mentions   []mention

	// opens is the leg that the message begins, and ends the one that it brings to an end.
	opens, ends Part
	idle        bool
	// marks describe the leg that the message opens, or whose request it answers.
	marks marks
}

// A mention is a key that a message names, such as a tunnel endpoint.
type mention struct {
	key key
	// allocated says that the sender has just chosen the value, so that whoever had it before is another UE.
	allocated  bool
	forwarding bool
	role       Role
}

// tunnel notes each address of an endpoint. A TEID of 0, or an unspecified address, is a placeholder.
func (d *digest) tunnel(kind keyKind, e ident.TunnelEndpoint, m mention) {
	for _, address := range [...]netip.Addr{e.IPv4, e.IPv6} {
		if e.TEID != 0 && address.IsValid() && !address.IsUnspecified() {
			m.key = key{kind: kind, node: address, number: uint64(e.TEID)}
			d.mentions = append(d.mentions, m)
		}
	}
}

// address notes an IP address of the UE.
func (d *digest) address(a netip.Addr) {
	if a.IsValid() && !a.IsUnspecified() {
		d.mentions = append(d.mentions, mention{key: addressKey(a), allocated: true})
	}
}

func (d *digest) identity(kind identityKind, number uint64) {
	d.identities = append(d.identities, identity{kind, number})
}

func (d *digest) setGUTI(g ident.GUTI) {
	if g.IsValid() {
		d.guti = g
		d.setTemporaryID(g.MMECode, g.TMSI)
	}
}

func (d *digest) setTemporaryID(code uint8, tmsi uint32) {
	d.temporaryID = uint64(code)<<32 | uint64(tmsi)
	d.identity(stmsiIdentity, d.temporaryID)
	d.identity(tmsiIdentity, uint64(tmsi))
}

var seed = maphash.MakeSeed()

func hashOf(b []byte) uint64 {
	if len(b) == 0 {
		return 0
	}
	return maphash.Bytes(seed, b) | 1
}

func (e *Event) refuse(cause, format string, args ...any) {
	e.Refusals = append(e.Refusals, Refusal{What: fmt.Sprintf(format, args...), Cause: cause})
}
