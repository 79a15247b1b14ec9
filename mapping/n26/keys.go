package n26

import (
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
)

// algorithms selects for a UE that comes from EPS, which may not have said what it has in 5GS.
func (a AMF) algorithms(s *step, u *Subscriber) security.Algorithms {
	_, capability := mapping.SecurityCapabilitiesToNAS(mapping.SecurityCapabilitiesTo5GS(u.capabilities(s, own("Subscriber"))))
	selected, err := a.Algorithms.Select(capability[:])
	s.check(own("AMF.Algorithms"), err)
	return selected
}
