package tlv

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// GTPv2 and PFCP give a pair of bit rates as 40 bits for the uplink and 40 for the downlink.
const (
	BitRatesSize = 10
	maxBitRate   = 1<<40 - 1
)

// BitRates reads a pair of rates.
func BitRates(b *[BitRatesSize]byte) (uplink, downlink uint64) {
	return binary.BigEndian.Uint64(b[:]) >> 24, binary.BigEndian.Uint64(b[2:]) & maxBitRate
}

// AppendBitRates writes a pair of rates, whose fields are named Uplink and Downlink.
func AppendBitRates(b []byte, uplink, downlink uint64) ([]byte, *codec.Error) {
	switch {
	case uplink > maxBitRate:
		return b, fault.In(OutOfRange(uplink, 0, maxBitRate), "Uplink")
	case downlink > maxBitRate:
		return b, fault.In(OutOfRange(downlink, 0, maxBitRate), "Downlink")
	}
	b = binary.BigEndian.AppendUint64(b, uplink<<24|downlink>>16)
	return binary.BigEndian.AppendUint16(b, uint16(downlink)), nil
}
