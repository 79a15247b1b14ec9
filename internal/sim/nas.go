package sim

import (
	"encoding/binary"
	"errors"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
)

// Just enough to read the NAS messages with which an idle UE announces itself. Whole NAS
// messages are outside the library: a real node has a NAS codec for this.

// identitySize counts the octet of a mobile identity's type.
const identitySize = 1 + len(ue.Identity{})

func identityOf(g ident.GUTI) (id ue.Identity) {
	network := g.PLMN.NASOctets()
	copy(id[:], network[:])
	binary.BigEndian.PutUint16(id[3:], g.MMEGroupID)
	id[5] = g.MMECode
	binary.BigEndian.PutUint32(id[6:], g.TMSI)
	return id
}

func readIdentity(b []byte) (ident.GUTI, error) {
	if len(b) < identitySize {
		return ident.GUTI{}, errors.New("the mobile identity is too short for a GUTI")
	}
	network, err := ident.PLMNFromNASOctets([3]byte(b[1:]))
	return ident.GUTI{PLMN: network, MMEGroupID: binary.BigEndian.Uint16(b[4:]), MMECode: b[6], TMSI: binary.BigEndian.Uint32(b[7:])}, err
}

// readTAURequest returns the old GUTI of a protected TAU Request (TS 24.301 8.2.29).
func readTAURequest(m []byte) (ident.GUTI, error) {
	const typeAt, identityAt, tauRequest = 7, 10, 0x48
	if len(m) < identityAt || m[typeAt] != tauRequest {
		return ident.GUTI{}, errors.New("not a protected TAU Request")
	}
	return readIdentity(m[identityAt:])
}

// A registration is what an AMF reads in a Registration Request (TS 24.501 8.2.6).
type registration struct {
	old                ident.GUTI5G
	securityCapability []byte
	epsRequest         []byte
}

func readRegistrationRequest(m []byte) (r registration, err error) {
	const typeAt, identityAt, registrationRequest = 2, 6, 0x41
	const securityCapability, epsMessageContainer = 0x2e, 0x70
	if len(m) < identityAt || m[typeAt] != registrationRequest {
		return r, errors.New("not a Registration Request")
	}
	asGUTI, err := readIdentity(m[identityAt:])
	if err != nil {
		return r, err
	}
	if r.old, err = mapping.GUTITo5GS(asGUTI); err != nil {
		return r, err
	}
	for ies := m[identityAt+identitySize:]; len(ies) > 3; {
		if ies[0] == epsMessageContainer {
			r.epsRequest = ies[3:]
			return r, nil
		}
		end := min(2+int(ies[1]), len(ies))
		if ies[0] == securityCapability {
			r.securityCapability = ies[2:end]
		}
		ies = ies[end:]
	}
	return r, errors.New("the Registration Request has no EPS NAS message container")
}
