package n26

import (
	"bytes"
	"encoding/binary"

	"github.com/interwork/interwork/mapping"
)

// This file reads what the steps need of the NAS request that an idle UE sends.

// The start of an integrity protected EMM message (TS 24.301 9.1, 9.8).
const (
	emmProtected = 0x17
	emmPlainAt   = 6
	emmTypeAt    = 7

	emmAttachRequest = 0x41
	emmTAURequest    = 0x48
)

// emmTypeOf gives 0 for what is not an integrity protected, unciphered EMM message.
func emmTypeOf(message []byte) byte {
	if len(message) <= emmTypeAt || message[0] != emmProtected {
		return 0
	}
	return message[emmTypeAt]
}

// isEmergencyAttach reads the EPS attach type of a protected Attach Request (TS 24.301 9.9.3.11).
func isEmergencyAttach(message []byte) bool {
	const attachTypeAt, attachTypeMask, emergency = emmTypeAt + 1, 0b111, 0b110
	if emmTypeOf(message) != emmAttachRequest || len(message) <= attachTypeAt {
		return false
	}
	return message[attachTypeAt]&attachTypeMask == emergency
}

// The optional IEs of a TAU Request that are read (TS 24.301 table 8.2.29.1).
const (
	ieiMSNetworkCapability          = 0x31
	ieiBearerStatus                 = 0x57
	ieiNetworkCapability            = 0x58
	ieiVoiceDomainPreference        = 0x5d
	ieiAdditionalSecurityCapability = 0x6f
)

// tauOptions are the values of a TAU Request's optional IEs, by their IEI.
type tauOptions map[byte][]byte

// optionsOfTAU returns the IEs of a plain or protected TAU Request, up to any that is cut
// short. Of one that is repeated the first counts.
func optionsOfTAU(message []byte) tauOptions {
	if emmTypeOf(message) != 0 {
		message = message[emmPlainAt:]
	}
	const typeAt, oldGUTIAt = 1, 3
	if len(message) <= oldGUTIAt || message[typeAt] != emmTAURequest {
		return nil
	}
	options := tauOptions{}
	rest := message[min(oldGUTIAt+1+int(message[oldGUTIAt]), len(message)):]
	for len(rest) > 0 {
		start, end := boundsOfTAUOption(rest)
		if end > len(rest) {
			break
		}
		if _, repeated := options[rest[0]]; !repeated {
			options[rest[0]] = rest[start:end:end]
		}
		rest = rest[end:]
	}
	return options
}

// boundsOfTAUOption returns where the value of the IE at the start of b lies. The IEI
// tells the format of all but those of a fixed length (TS 24.007 11.2.4).
func boundsOfTAUOption(b []byte) (start, end int) {
	switch iei := b[0]; {
	case iei >= 0x80:
		return 1, 1
	case iei == 0x17: // additional information requested
		return 1, 2
	case iei == 0x5c: // DRX parameter
		return 1, 3
	case iei == 0x19: // old P-TMSI signature
		return 1, 4
	case iei == 0x55: // NonceUE
		return 1, 5
	case iei == 0x52, iei == 0x13: // last visited TAI, old LAI
		return 1, 6
	case iei >= 0x78 && len(b) >= 3:
		return 3, 3 + int(binary.BigEndian.Uint16(b[1:]))
	case iei < 0x78 && len(b) >= 2:
		return 2, 2 + int(b[1])
	}
	return 0, len(b) + 1
}

// tell gives u what the UE says of itself. An IE that is too short counts as absent.
func (o tauOptions) tell(u *Subscriber) {
	if value := o[ieiNetworkCapability]; len(value) >= 2 {
		u.NetworkCapability = bytes.Clone(value)
	}
	if value := o[ieiMSNetworkCapability]; len(value) >= 2 {
		u.MSNetworkCapability = bytes.Clone(value)
	}
	if value := o[ieiVoiceDomainPreference]; len(value) >= 1 {
		u.VoiceDomainPreference = bytes.Clone(value)
	}
	if value := o[ieiAdditionalSecurityCapability]; len(value) >= 4 {
		u.AdditionalSecurityCapability = bytes.Clone(value)
	}
}

// inactive returns the EBIs that are not in the EPS bearer context status, whose first
// octet has EBIs 0 to 7 from its lowest bit (TS 24.301 9.9.2.1).
func (o tauOptions) inactive() mapping.EBISet {
	status := o[ieiBearerStatus]
	if len(status) < 2 {
		return 0
	}
	const spare = 1 // EBI 0
	return ^mapping.EBISet(binary.LittleEndian.Uint16(status) | spare)
}
