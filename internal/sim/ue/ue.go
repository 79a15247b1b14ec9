// Package ue plays the UE. It derives its keys, counts, bearers and packet filters from the
// octets that it is sent, by TS 33.501, TS 33.401, TS 24.501 and TS 24.301.
//
// It imports nothing of this module, so that a fault in the mapping packages cannot be on
// both sides of a comparison.
package ue

import (
	"errors"
	"fmt"
)

// UE is a UE in single-registration mode.
type UE struct {
	// Security is the current context. Its system is the one that the UE is registered in.
	Security Security
	// NetworkCapability and SecurityCapability are the values of those NAS IEs.
	NetworkCapability, SecurityCapability []byte
	// Sessions has each PDU session, or the PDN connection that it has become, by its ID.
	Sessions map[uint8]*Session

	// requestCount is the uplink count of the latest TAU Request or Attach Request.
	requestCount uint32
}

// BearerSet has a bit for each EPS bearer identity, as the EPS bearer context status does.
type BearerSet uint16

// Has reports whether ebi is in the set.
func (s BearerSet) Has(ebi uint8) bool { return s&(1<<ebi) != 0 }

// HandOverToEPS follows a handover command whose NAS container is that one octet, and
// whose radio bearers are those admitted (TS 33.501 8.3.2 steps 8 and 9).
func (u *UE) HandOverToEPS(container []byte, admitted BearerSet) error {
	if len(container) != 1 || u.Security.EPS {
		return fmt.Errorf("the N1 mode to S1 mode container %x comes to a UE that cannot use it", container)
	}
	old := u.Security
	count := estimateCount(old.NextDownlink, container[0])
	mapped := old.toEPS(derive(old.Key, fcHandoverKASME, countOctets(count)))
	mapped.NextDownlink = count + 1
	mapped.startChain(handoverCount)
	mapped.advanceChain(2)
	u.Security = mapped
	u.KeepBearers(admitted)
	return nil
}

// HandOverTo5GS follows a handover command with an S1 mode to N1 mode container
// (TS 33.501 8.4.2 step 8, TS 24.501 9.11.2.9).
func (u *UE) HandOverTo5GS(container []byte, admitted BearerSet) error {
	const containerSize = 8
	if len(container) != containerSize || !u.Security.EPS {
		return fmt.Errorf("the S1 mode to N1 mode container %x comes to a UE that cannot use it", container)
	}
	mac, algorithms, keySet := container[:macSize], container[4], container[5]
	old := u.Security
	old.advanceChain(keySet >> 4 & 0x07)
	mapped := old.to5GS(derive(old.Key, fcHandoverKAMF, old.ASKey[:]), algorithms)
	if keySet&0x0f != mapped.keySet() {
		return fmt.Errorf("the container names key set %#x, and the UE's is %#x", keySet&0x0f, mapped.keySet())
	}
	if err := mapped.verify(mac, handoverCount, downlink, container[macSize:]); err != nil {
		return fmt.Errorf("the S1 mode to N1 mode container: %w", err)
	}
	mapped.NextDownlink++ // the container has used a count (TS 24.501 4.4.2.2)
	mapped.startChain(handoverCount)
	u.Security = mapped
	u.KeepBearers(admitted)
	return nil
}

// TakeMappedEPSContext is what the UE does before it reads the answer to a TAU Request or
// an Attach Request that it protected with its 5G context (TS 33.501 8.5.2 step 6).
func (u *UE) TakeMappedEPSContext() {
	u.Security = u.Security.toEPS(derive(u.Security.Key, fcIdleKASME, countOctets(u.requestCount)))
}

// TakeMapped5GSContext follows a Security Mode Command that names a mapped context, with
// the octet of the selected algorithms (TS 33.501 8.2).
func (u *UE) TakeMapped5GSContext(keySet, algorithms uint8) error {
	mapped := u.Security.to5GS(derive(u.Security.Key, fcIdleKAMF, countOctets(u.requestCount)), algorithms)
	if keySet != mapped.keySet() {
		return fmt.Errorf("the Security Mode Command names key set %#x, and the UE's is %#x", keySet, mapped.keySet())
	}
	u.Security = mapped
	return nil
}

// Connect derives the first key of the radio connection from the count of the last uplink
// message (TS 33.501 A.9, TS 33.401 A.3).
func (u *UE) Connect() error {
	if u.Security.NextUplink == 0 {
		return errors.New("the UE has sent no message from whose count to derive a key")
	}
	u.Security.startChain(u.Security.NextUplink - 1)
	return nil
}
