package security

// InitialKgNB returns the key for an Initial Context Setup, derived from
// UplinkCount (TS 33.501 A.9), and c with the NH chain started from it, at NCC 1.
func (c Context5GS) InitialKgNB() (Key, Context5GS, error) {
	if err := c.Validate(); err != nil {
		return Key{}, Context5GS{}, err
	}
	kgNB := c.KAMF.kgNB(c.UplinkCount)
	return kgNB, c.chainedFrom(kgNB, 0), nil
}

// InitialKeNB returns the key for an Initial Context Setup, derived from
// UplinkCount (TS 33.401 A.3), and c with the NH chain started from it, at NCC 1.
func (c ContextEPS) InitialKeNB() (Key, ContextEPS, error) {
	if err := c.Validate(); err != nil {
		return Key{}, ContextEPS{}, err
	}
	keNB := c.KASME.fromCount(deriveKeNB, c.UplinkCount)
	return keNB, c.chainedFrom(keNB, 0), nil
}

// NextHop returns c with a fresh NH and the next NCC, as a handover or path
// switch within 5GS needs (TS 33.501 A.10). NCC wraps from 7 to 0.
func (c Context5GS) NextHop() (Context5GS, error) {
	if err := c.validateConnected(); err != nil {
		return Context5GS{}, err
	}
	return c.chainedFrom(c.NH, c.NCC), nil
}

// NextHop returns c with a fresh NH and the next NCC, as a handover or path
// switch needs (TS 33.401 A.4). NCC wraps from 7 to 0.
func (c ContextEPS) NextHop() (ContextEPS, error) {
	if err := c.validateConnected(); err != nil {
		return ContextEPS{}, err
	}
	return c.chainedFrom(c.NH, c.NCC), nil
}

// chainedFrom returns c with the NH that follows the key whose chaining count is ncc.
func (c Context5GS) chainedFrom(previous Key, ncc uint8) Context5GS {
	c.NH, c.NCC = c.KAMF.fromKey(deriveNH5GS, previous), (ncc+1)&maxNCC
	return c
}

func (c ContextEPS) chainedFrom(previous Key, ncc uint8) ContextEPS {
	c.NH, c.NCC = c.KASME.fromKey(deriveNHEPS, previous), (ncc+1)&maxNCC
	return c
}
