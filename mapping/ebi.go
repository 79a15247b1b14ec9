package mapping

import "cmp"

// An MME or UE without support for 15 bearers takes 8, of EBIs 5 to 15
// (TS 23.502 4.11.1.2.1 step 2).
const legacyBearers, firstLegacyEBI = 8, 5

// AllocateEBI does the AMF's part of TS 23.502 4.11.1.4.1. It enters wanted in t
// under a free EBI, the lowest of 5 to 15 and then of 1 to 4, and returns that
// EBI. The EBI field of wanted is ignored.
//
// If none is free it revokes the bearer that [Policy.MayRevoke] allows and that
// has the lowest ARP priority or [Policy.Rank]: among equals a dedicated bearer
// before a default one, then the highest EBI. A default bearer takes its
// session's others with it, so that of wanted's own session is spared. The caller
// must tell the SMFs of the revoked bearers. If there is still no EBI the error
// is [ErrNoEBI], and t is as it was.
func (p Policy) AllocateEBI(t *BearerTable, wanted Bearer) (ebi EBI, revoked []Bearer, err error) {
	if t == nil {
		return 0, nil, errNoTable()
	}
	if err := t.checkNew(wanted); err != nil {
		return 0, nil, err
	}
	next := *t
	for ebi = p.freeEBI(&next); ebi == 0; ebi = p.freeEBI(&next) {
		victim, ok := p.weakest(&next, func(held Bearer) bool { return p.mayRevoke(held, wanted) })
		if !ok {
			return 0, nil, newError(ErrNoEBI, "for session %d, flows %v, at ARP priority %d", wanted.Session, wanted.Flows, wanted.ARP.Priority)
		}
		revoked = append(revoked, next.Remove(victim.EBI)...)
	}
	wanted.EBI = ebi
	next.byEBI[ebi] = wanted
	*t = next
	return ebi, revoked, nil
}

// freeEBI returns 0 if there is none.
func (p Policy) freeEBI(t *BearerTable) EBI {
	if !p.FifteenBearers && t.Len() >= legacyBearers {
		return 0
	}
	for i := range EBI(maxEBI) {
		if ebi := (firstLegacyEBI-1+i)%maxEBI + 1; t.byEBI[ebi].EBI == 0 {
			return ebi
		}
	}
	return 0
}

func (p Policy) mayRevoke(held, wanted Bearer) bool {
	switch {
	case held.Default && held.Session == wanted.Session:
		return false
	case p.MayRevoke != nil:
		return p.MayRevoke(held, wanted)
	}
	return held.ARP.Preemptable && held.ARP.rank() > wanted.ARP.rank()
}

// LimitBearers removes from t what an MME cannot take unless
// [Policy.FifteenBearers] is set, and returns it: EBIs 1 to 4, then the bearers
// of the lowest ARP priority or [Policy.Rank] until 8 are left (TS 23.502
// 4.11.1.2.1 step 2). A session loses its dedicated bearers before its default
// one. Work on a copy of the table until the UE has moved.
func (p Policy) LimitBearers(t *BearerTable) (removed []Bearer) {
	if p.FifteenBearers || t == nil {
		return nil
	}
	for ebi := EBI(1); ebi < firstLegacyEBI; ebi++ {
		removed = append(removed, t.Remove(ebi)...)
	}
	for t.Len() > legacyBearers {
		victim, _ := p.weakest(t, func(b Bearer) bool { return !b.Default || !t.hasDedicated(b.Session) })
		removed = append(removed, t.Remove(victim.EBI)...)
	}
	return removed
}

func (t *BearerTable) hasDedicated(session SessionID) bool {
	for b := range t.Session(session) {
		if !b.Default {
			return true
		}
	}
	return false
}

// weakest returns the eligible bearer that is first to give way.
func (p Policy) weakest(t *BearerTable, eligible func(Bearer) bool) (weakest Bearer, found bool) {
	for b := range t.All() {
		if eligible(b) && (!found || p.givesWayBefore(b, weakest)) {
			weakest, found = b, true
		}
	}
	return weakest, found
}

// givesWayBefore compares a bearer with one of a lower EBI.
func (p Policy) givesWayBefore(b, lower Bearer) bool {
	order := cmp.Compare(b.ARP.rank(), lower.ARP.rank())
	if p.Rank != nil {
		order = cmp.Compare(p.Rank(b), p.Rank(lower))
	}
	return order > 0 || order == 0 && (lower.Default || !b.Default)
}

// rank is the priority level, with an unset one last.
func (a ARP) rank() uint8 { return cmp.Or(a.Priority, lowestPriority+1) }
