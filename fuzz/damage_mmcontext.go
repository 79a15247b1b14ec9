package fuzz

// cursor steps over the fields of a value. Past the end it reads zeros.
type cursor struct {
	value []byte
	at    int
}

func (c *cursor) octet() int {
	if c.at++; c.at > len(c.value) {
		return 0
	}
	return int(c.value[c.at-1])
}

func (c *cursor) skip(n int) { c.at += n }

func (c *cursor) skipIf(flag, n int) {
	if flag != 0 {
		c.skip(n)
	}
}

// skipCounted steps over a field and the length of so many octets before it.
func (c *cursor) skipCounted(lengthSize int) {
	n := 0
	for range lengthSize {
		n = n<<8 | c.octet()
	}
	c.skip(n)
}

// laterPartsOfEPSContext returns those of an MM Context of type 107: all that
// follows its fixed octets (TS 29.274 table 8.1-1 and figure 8.38-5).
func laterPartsOfEPSContext(value []byte) (parts []laterPart) {
	c := cursor{value: value}
	c.skipFixedOctetsOfEPSContext()
	parts = append(parts, laterPart{c.at, []string{"eps", "ue"}, []string{"voiceDomainPreference"}})
	c.skipCounted(1)
	for _, field := range []struct {
		lengthSize int
		key        string
	}{
		{2, "radioCapabilityForPaging"}, {1, "extendedAccessRestriction"}, {1, "additionalSecurityCapability"},
		{1, "nrSecurityCapability"}, {2, "apnRateControl"}, {1, "coreNetworkRestrictions"}, {1, "radioCapabilityID"},
	} {
		parts = append(parts, laterPart{c.at, []string{"eps"}, []string{field.key}})
		c.skipCounted(field.lengthSize)
	}
	return append(parts, laterPart{c.at, []string{"eps"}, []string{"securityContextType", "tridi"}})
}

// The first three octets say which of the others are there:
//
//	| security mode (3) | NHI | DRXI | KSI (3)                |
//	| quintuplets (3)   | quadruplets (3) | UAMBRI | OSCI     |
//	| SAMBRI | integrity algorithm (3) | cipher (4)           |
func (c *cursor) skipFixedOctetsOfEPSContext() {
	const nhi, drxi, uambri, osci, sambri, oldNHI = 0x10, 0x08, 0x02, 0x01, 0x80, 0x80
	const nasCounts, key, challenge, ckAndIK, drx, ambr = 6, 32, 16, 32, 2, 8
	first, second, third := c.octet(), c.octet(), c.octet()
	c.skip(nasCounts + key)
	for range second >> 2 & 7 {
		c.skip(challenge)
		c.skipCounted(1) // XRES
		c.skipCounted(1) // AUTN
		c.skip(key)
	}
	for range second >> 5 {
		c.skip(challenge)
		c.skipCounted(1) // XRES
		c.skip(ckAndIK)
		c.skipCounted(1) // AUTN
	}
	c.skipIf(first&drxi, drx)
	c.skipIf(first&nhi, key+1)
	c.skipIf(third&sambri, ambr)
	c.skipIf(second&uambri, ambr)
	c.skipCounted(1) // UE network capability
	c.skipCounted(1) // MS network capability
	c.skipCounted(1) // MEI
	c.skip(1)        // access restriction
	if second&osci != 0 {
		old := c.octet()
		c.skip(key)
		c.skipIf(old&oldNHI, key)
	}
}
