package tlv

import (
	"encoding/binary"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// GTPv2 and PFCP give a pair of bit rates as 40 bits for the uplink and 40 for the downlink.
// They are read as two words that overlap, and written as a word and the rest:
//
//	octet   0   1   2   3   4   5   6   7   8   9
//	      |      uplink       |     downlink      |
//	      |          first word           |
//	              |          second word          |
const (
	BitRatesSize = 10
	maxBitRate   = 1<<40 - 1
	// uplinkShift is the place of the uplink in the first word.
	uplinkShift = 24
)

// BitRates reads a pair of rates.
func BitRates(b *[BitRatesSize]byte) (uplink, downlink uint64) {
	return binary.BigEndian.Uint64(b[:]) >> uplinkShift, binary.BigEndian.Uint64(b[2:]) & maxBitRate
}

// AppendBitRates writes a pair of rates, whose fields are named Uplink and Downlink.
func AppendBitRates(b []byte, uplink, downlink uint64) ([]byte, *codec.Error) {
	switch {
	case uplink > maxBitRate:
		return b, fault.In(field.OutOfRange(uplink, 0, maxBitRate), "Uplink")
	case downlink > maxBitRate:
		return b, fault.In(field.OutOfRange(downlink, 0, maxBitRate), "Downlink")
	}
	b = binary.BigEndian.AppendUint64(b, uplink<<uplinkShift|downlink>>16)
	return binary.BigEndian.AppendUint16(b, uint16(downlink)), nil
}
