package ue

const mbps = 1000 // in kbit/s

// unitRate reads a unit and a number of them. The units go 1, 4, 16, 64 and 256 kbit/s, and
// then likewise in Mbit/s and upwards (TS 24.501 9.11.4.14).
func (c *cursor) unitRate() uint64 {
	const unitsPerPrefix = 5
	unit := max(c.octet(), 1) - 1
	rate := uint64(c.word()) << (2 * (unit % unitsPerPrefix))
	for range unit / unitsPerPrefix {
		rate *= 1000
	}
	return rate
}

// steppedRate reads a rate's first octet and its extension (TS 24.301 9.9.4.2, 9.9.4.3).
func steppedRate(basic, extended uint8) uint64 {
	b, e := uint64(basic), uint64(extended)
	switch {
	case e > 0xba:
		return (128 + (min(e, 0xfa)-0xba)*2) * mbps
	case e > 0x4a:
		return (16 + e - 0x4a) * mbps
	case e > 0:
		return 8600 + e*100
	case b == 0xff:
		return 0
	case b >= 0x80:
		return 576 + (b-0x80)*64
	case b >= 0x40:
		return 64 + (b-0x40)*8
	}
	return b
}

// bearerRates reads the octets after the QCI: four rates, then their two extensions.
func bearerRates(b []byte) (mbr, gbr Rates) {
	var octets [12]uint8
	copy(octets[:], b)
	rate := func(i int) uint64 {
		switch second := uint64(octets[8+i]); {
		case second > 0xa1:
			return (1500 + (min(second, 0xf6)-0xa1)*100) * mbps
		case second > 0x3d:
			return (500 + (second-0x3d)*10) * mbps
		case second > 0:
			return (256 + second*4) * mbps
		}
		return steppedRate(octets[i], octets[4+i])
	}
	return Rates{Uplink: rate(0), Downlink: rate(1)}, Rates{Uplink: rate(2), Downlink: rate(3)}
}

// aggregateRates reads an APN-AMBR, whose second extension adds to the rest.
func aggregateRates(b []byte) Rates {
	var octets [6]uint8
	copy(octets[:], b)
	rate := func(i int) uint64 { return steppedRate(octets[i], octets[2+i]) + uint64(octets[4+i]%0xff)*256*mbps }
	return Rates{Downlink: rate(0), Uplink: rate(1)}
}
