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

// The types of EMM message, which follow the security header (TS 24.301 9.8).
const emmTypeAt, attachRequest, tauRequest = 7, 0x41, 0x48

func isAttachRequest(m []byte) bool { return len(m) > emmTypeAt && m[emmTypeAt] == attachRequest }

// readOldGUTI returns that of a protected TAU Request or Attach Request (TS 24.301 8.2.4, 8.2.29).
func readOldGUTI(m []byte) (ident.GUTI, error) {
	const identityAt = 10
	if len(m) < identityAt || m[emmTypeAt] != tauRequest && m[emmTypeAt] != attachRequest {
		return ident.GUTI{}, errors.New("not a protected TAU Request or Attach Request")
	}
	return readIdentity(m[identityAt:])
}

// A registration is what an AMF reads in a Registration Request (TS 24.501 8.2.6).
type registration struct {
	old                ident.GUTI5G
	securityCapability []byte
	epsRequest         []byte
	bearerStatus       *mapping.EBISet
}

func readRegistrationRequest(m []byte) (r registration, err error) {
	const typeAt, identityAt, registrationRequest = 2, 6, 0x41
	const securityCapability, bearerStatus, epsMessageContainer = 0x2e, 0x60, 0x70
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
	for ies := m[identityAt+identitySize:]; len(ies) >= 3; {
		start, length := 2, int(ies[1])
		if ies[0] == epsMessageContainer {
			start, length = 3, int(binary.BigEndian.Uint16(ies[1:]))
		}
		end := min(start+length, len(ies))
		switch value := ies[start:end]; {
		case ies[0] == securityCapability:
			r.securityCapability = value
		case ies[0] == epsMessageContainer:
			r.epsRequest = value
		case ies[0] == bearerStatus && len(value) == 2:
			r.bearerStatus = new(mapping.EBISet(binary.LittleEndian.Uint16(value)))
		}
		ies = ies[end:]
	}
	if r.epsRequest == nil {
		return r, errors.New("the Registration Request has no EPS NAS message container")
	}
	return r, nil
}
