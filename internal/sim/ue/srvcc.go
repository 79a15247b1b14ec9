package ue

import "fmt"

// CSKeys is what a UE or an MSC ciphers and protects a call with in UTRAN.
type CSKeys struct {
	KSI    uint8
	CK, IK [16]byte
}

// KeysForUTRAN derives them from the NAS container of a handover command for 5G-SRVCC, which
// has four bits of the downlink count (TS 33.501 J.1.2 step 10).
func (u *UE) KeysForUTRAN(container []byte) (CSKeys, error) {
	const fcSRVCCKASME, fcSRVCCKeys = 0x7d, 0x1a // TS 33.501 A.21, TS 33.401 A.12
	if len(container) != 1 {
		return CSKeys{}, fmt.Errorf("a NAS container of %d octets", len(container))
	}
	next := u.Security.NextDownlink
	count := next + uint32((container[0]-uint8(next))&0x0f)
	kasme := derive(u.Security.Key, fcSRVCCKASME, countOctets(count))
	both := derive(kasme, fcSRVCCKeys, countOctets(0))
	return CSKeys{KSI: u.Security.KSI, CK: [16]byte(both[:16]), IK: [16]byte(both[16:])}, nil
}
