package gtpu

// sessions knows which tunnels each session has. A slice for each session would
// cost as much as its route, so the TEIDs are chained instead.
type sessions struct {
	first map[sessionKey]uint32
	next  map[uint32]uint32 // the last TEID of a session is not in it
}

// sessionKey is a session's number in halves, which a map packs without padding.
type sessionKey [2]uint32

func keyOf(session uint64) sessionKey { return sessionKey{uint32(session >> 32), uint32(session)} }

// teids returns those of a session, in the order in which they were set.
func (s *sessions) teids(session uint64) (teids []uint32) {
	for teid := s.first[keyOf(session)]; teid != 0; teid = s.next[teid] {
		teids = append(teids, teid)
	}
	return teids
}

// replace gives a session that has the TEIDs before those in after.
func (s *sessions) replace(session uint64, before, after []uint32) {
	for _, teid := range before {
		delete(s.next, teid)
	}
	if len(after) == 0 {
		delete(s.first, keyOf(session))
		return
	}
	if s.first == nil {
		s.first = make(map[sessionKey]uint32)
		s.next = make(map[uint32]uint32)
	}
	s.first[keyOf(session)] = after[0]
	for i, teid := range after[1:] {
		s.next[after[i]] = teid
	}
}
