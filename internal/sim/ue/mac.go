package ue

import (
	"crypto/aes"
	"crypto/subtle"
	"encoding/binary"
	"fmt"
)

// MAC computes NAS integrity with the null algorithm or with AES-CMAC, which is 128-EIA2 and
// 128-NIA2 (TS 33.401 B.2.3). It is a security.MACFunc, so the simulated core uses it too.
func MAC(algorithm uint8, key [16]byte, count uint32, bearer, direction uint8, message []byte) ([]byte, error) {
	const null, aesCMAC = 0, 2
	switch algorithm {
	case null:
		return make([]byte, macSize), nil
	case aesCMAC:
		input := binary.BigEndian.AppendUint32(make([]byte, 0, 8+len(message)), count)
		input = append(input, bearer<<3|direction<<2, 0, 0, 0)
		sum, err := cmac(key, append(input, message...))
		return sum[:macSize], err
	}
	return nil, fmt.Errorf("integrity algorithm %d is not simulated", algorithm)
}

type block = [aes.BlockSize]byte

// cmac follows NIST SP 800-38B, for a message that is not empty.
func cmac(key [16]byte, message []byte) (sum block, err error) {
	cipher, err := aes.NewCipher(key[:])
	if err != nil {
		return sum, err
	}
	for ; len(message) > aes.BlockSize; message = message[aes.BlockSize:] {
		subtle.XORBytes(sum[:], sum[:], message)
		cipher.Encrypt(sum[:], sum[:])
	}

	var subkey, last block
	cipher.Encrypt(subkey[:], subkey[:])
	subkey = double(subkey)
	if n := copy(last[:], message); n < aes.BlockSize {
		last[n] = 0x80
		subkey = double(subkey)
	}
	subtle.XORBytes(last[:], last[:], subkey[:])
	subtle.XORBytes(sum[:], sum[:], last[:])
	cipher.Encrypt(sum[:], sum[:])
	return sum, nil
}

// double multiplies by x in the field of 2^128 elements.
func double(b block) (doubled block) {
	const reduction = 0x87
	for i := range len(b) - 1 {
		doubled[i] = b[i]<<1 | b[i+1]>>7
	}
	doubled[len(b)-1] = b[len(b)-1]<<1 ^ reduction*(b[0]>>7)
	return doubled
}
