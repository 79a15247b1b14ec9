package security

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Unauthenticated returns c as it must be for a UE that has an emergency session
// without having been authenticated: with the null algorithms in both systems,
// whatever the UE supports (TS 33.501 6.7.3.6, 10.2.2.1). A KAMF or NH that is
// missing is made up, since under those algorithms no key has any effect.
func (c Context5GS) Unauthenticated() Context5GS {
	c.Algorithms, c.EPSAlgorithms = Algorithms{}, Algorithms{}
	c.KAMF, c.NH = orMadeUp(c.KAMF), orMadeUp(c.NH)
	return c
}

// Unauthenticated is the same for EPS (TS 33.401 15.2.2). To map the result to 5GS,
// select the null algorithms too, which are the zero Algorithms.
func (c ContextEPS) Unauthenticated() ContextEPS {
	c.Algorithms = Algorithms{}
	c.KASME, c.NH = orMadeUp(c.KASME), orMadeUp(c.NH)
	return c
}

func orMadeUp(k Key) Key {
	if k.IsZero() {
		return NewKey([keySize]byte{})
	}
	return k
}

// checkEPSAlgorithms keeps an unset field from taking a UE's protection away.
func (c Context5GS) checkEPSAlgorithms() error {
	if e := keepsIntegrity(c.Algorithms, c.EPSAlgorithms); e != nil {
		return root(fault.In(e, "EPSAlgorithms"), name5GS)
	}
	return nil
}

func (c ContextEPS) checkSelected(selected Algorithms) error {
	return root(keepsIntegrity(c.Algorithms, selected), "Algorithms")
}

// keepsIntegrity lets null ciphering pass, which is the operator's choice.
func keepsIntegrity(before, after Algorithms) *codec.Error {
	if before.Integrity == Null || after.Integrity != Null {
		return nil
	}
	return fault.In(fault.New(codec.ErrMissing, "unset or null, which only an unauthenticated UE may have, and this one has %v", before.Integrity), "Integrity")
}
