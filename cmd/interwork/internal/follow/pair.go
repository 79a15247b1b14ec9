package follow

import (
	"container/list"
	"slices"
	"strings"
	"time"
)

// marks are hashes of the values that two legs of one move have in common. Zero is "not known".
type marks [markKinds]uint64

const (
	// markContainer is the source's transparent container, or in idle mode the UE's request.
	markContainer = iota
	markAnswerContainer
	markKey
	markEquipment
	markTarget
	markCause
	markCount
	markGUTI
	markMAC
	markPayload
	// markSystem is where the UE moves to, and markForwards whether the answer has a tunnel for forwarding.
	markSystem
	markForwards
	// markSourceCore and markTargetCore are the addresses of the two core nodes.
	markSourceCore
	markTargetCore
	markKinds
)

// weights says what it counts if two legs agree in a mark, and if they differ.
// Agreement counts for more, so that a leg with one wrong value still finds its move.
var weights = [markKinds]struct{ same, different int }{
	markContainer:       {8, -3},
	markAnswerContainer: {4, -3},
	markKey:             {6, -2},
	markEquipment:       {3, -1},
	markTarget:          {1, -2},
	markCause:           {1, -1},
	markCount:           {2, -1},
	markGUTI:            {6, -2},
	markMAC:             {6, -2},
	markPayload:         {4, 0},
	markSystem:          {0, -10},
	markForwards:        {0, -2},
	markSourceCore:      {1, 0},
	markTargetCore:      {1, 0},
}

const (
	hintWeight     = 5
	sameIMSIWeight = 6
	// spokenFor counts against a leg whose tunnels lead to another move, or whose UE was another.
	spokenFor = -10
	// outcomeWeight counts against legs of which one was refused, and the other went on.
	outcomeWeight = -3
	// disorderWeight counts against legs that are in the wrong order, in captures whose clocks may differ.
	disorderWeight = -2
	// decisive is the score of a leg with our tunnels and both our containers, after which no other is tried.
	decisive = 17

	// maxCandidates bounds the legs that are tried from one list, which keeps the time linear.
	maxCandidates = 128
	// maxSkew is how far the clocks of two captures may be apart.
	maxSkew = time.Second
)

func (m *marks) add(other marks) {
	for kind, mark := range other {
		if m[kind] == 0 {
			m[kind] = mark
		}
	}
}

// causeMark sorts a handover's cause into what survives the mappings of TS 29.010 7.2.
func causeMark(name string) uint64 {
	switch {
	case strings.HasPrefix(name, "time-critical"):
		return 1
	case strings.HasPrefix(name, "reduce-load"):
		return 2
	}
	return 3
}

// A waitKey names a list of legs, oldest first: all of a part, or those with one container.
type waitKey struct {
	part      Part
	container uint64
}

func (t *Tracker) startWaiting(l *leg) {
	t.containers.put(waitKey{l.part, l.marks[markContainer]}, true)
	l.places = map[waitKey]*list.Element{}
	for _, k := range [...]waitKey{{l.part, 0}, {l.part, l.marks[markContainer]}} {
		if t.unpaired[k] == nil {
			t.unpaired[k] = list.New()
		}
		if l.places[k] == nil {
			l.places[k] = t.unpaired[k].PushBack(l)
		}
	}
}

func (t *Tracker) stopWaiting(l *leg) {
	for k, place := range l.places {
		t.unpaired[k].Remove(place)
		if t.unpaired[k].Len() == 0 {
			delete(t.unpaired, k)
		}
	}
	l.places = nil
}

// Resolve pairs the legs of u's move with what is known now, and reports whether
// it found any. The Tracker does so by itself before it finishes an episode.
func (t *Tracker) Resolve(u *UE) bool {
	u = u.root()
	if !u.moving() {
		return false
	}
	paired := t.joinDecisive(u, nil)
	for _, part := range partsByRank {
		if u.episode.legs[part] == nil && t.pair(u, part) {
			paired = true
		}
	}
	return paired
}

// partsByRank has the core leg first, as it has the most in common with either of the others.
var partsByRank = [...]Part{corePart, sourcePart, targetPart}

// pair finds u a leg of that part. One that fits a third better goes to that, and u looks again.
func (t *Tracker) pair(u *UE, part Part) bool {
	own := partsByRank[slices.IndexFunc(partsByRank[:], func(p Part) bool { return u.episode.legs[p] != nil })]
	for range maxCandidates {
		other, score := t.bestMatch(u, part)
		if other == nil {
			return false
		}
		if t.joinDecisive(other, u) {
			continue
		}
		third, rivalScore := t.bestMatch(other, own)
		if third == nil || third == u || rivalScore < score {
			t.join(u, other)
			return true
		}
		t.join(other, third)
	}
	return false
}

// joinDecisive pairs u with the legs that leave no doubt, but for that of except,
// so that no guess gets in their way.
func (t *Tracker) joinDecisive(u, except *UE) (joined bool) {
	for i := 0; i < len(u.episode.hints); i++ {
		other := u.episode.hints[i].root()
		if other == except || !other.moving() || !mayMerge(u, other) || hasRival(u, other) || hasRival(other, u) {
			continue
		}
		if t.fit(u, other) >= decisive {
			t.join(u, other)
			joined = true
		}
	}
	return joined
}

func (t *Tracker) join(u, other *UE) {
	t.merge(u, other)
	t.requeue(u)
	legs := u.episode.legs
	if legs[corePart] == nil || legs[targetPart] == nil || legs[sourcePart] == nil && !legs[corePart].idle {
		return
	}
	for _, l := range legs {
		if l != nil {
			t.stopWaiting(l)
		}
	}
}

// bestMatch returns the UE whose leg of that part fits u best, and its score.
func (t *Tracker) bestMatch(u *UE, part Part) (best *UE, bestScore int) {
	// Among equals, it leaves the most choice to the rest to take the outer leg
	// that was answered first, or the inner one that began first.
	outer := part == sourcePart || part == corePart && u.episode.legs[sourcePart] == nil
	try := func(other *UE) {
		if !other.moving() || other.episode.legs[part] == nil || !mayMerge(u, other) {
			return
		}
		score := t.fit(u, other)
		if score > bestScore || score == bestScore && best != nil && other.episode.legs[part].precedes(best.episode.legs[part], outer) {
			best, bestScore = other, score
		}
	}
	var tried *UE
	for _, hinted := range u.episode.hints {
		if hinted.root() != tried {
			tried = hinted.root()
			try(tried)
		}
	}
	if bestScore >= decisive {
		return best, bestScore
	}
	lists := map[*list.List]bool{t.unpaired[waitKey{part, 0}]: true}
	for _, l := range u.episode.legs {
		if l != nil {
			lists[t.unpaired[waitKey{part, l.marks[markContainer]}]] = true
		}
	}
	delete(lists, nil)
	for waiting := range lists {
		place := waiting.Front()
		for n := 0; place != nil && n < maxCandidates; n++ {
			l, _ := place.Value.(*leg)
			try(l.request.UE())
			place = place.Next()
		}
	}
	return best, bestScore
}

func (l *leg) precedes(other *leg, byAnswer bool) bool {
	switch a, b := l.request.Answer, other.request.Answer; {
	case !byAnswer || a == nil && b == nil:
		return l.request.Order < other.request.Order
	case a == nil || b == nil:
		return a != nil
	default:
		return a.Order < b.Order
	}
}

// fit scores the claim that u and other are in one move. Above zero it is believed.
func (t *Tracker) fit(u, other *UE) int {
	byTunnels := hintFit(u, other)
	score := byTunnels
	var ours, theirs marks
	for _, a := range u.episode.legs {
		for _, b := range other.episode.legs {
			if a == nil || b == nil {
				continue
			}
			order, possible := orderFit(a, b)
			if !possible {
				return 0
			}
			score += order
			if byTunnels <= 0 && a.marks[markContainer] != b.marks[markContainer] && t.hasTwin(a, b.part) && t.hasTwin(b, a.part) {
				return 0
			}
			ours.add(a.marks)
			theirs.add(b.marks)
		}
	}
	for kind, weight := range weights {
		switch {
		case ours[kind] == 0 || theirs[kind] == 0:
		case ours[kind] == theirs[kind]:
			score += weight.same
		default:
			score += weight.different
		}
	}
	switch a, b := u.likelyIMSI(), other.likelyIMSI(); {
	case differ(a, b):
		score -= sameIMSIWeight
	case a.IsValid() && b.IsValid():
		score += sameIMSIWeight
	}
	return score
}

// hasTwin reports whether some leg of that part has had the same container as l.
// Two legs that both have one differ because they are of two moves, and not by a fault.
func (t *Tracker) hasTwin(l *leg, part Part) bool {
	return l.marks[markContainer] != 0 && t.containers.get(waitKey{part, l.marks[markContainer]})
}

func hintFit(u, other *UE) int {
	const maxCounted = 3
	shared := 0
	for _, hinted := range u.episode.hints {
		if hinted.root() == other {
			shared++
		}
	}
	if shared > 0 {
		return min(shared, maxCounted) * hintWeight
	}
	if hasRival(u, other) || hasRival(other, u) {
		return spokenFor
	}
	return 0
}

// hasRival reports whether the tunnels of u lead to a leg that could take the place of other.
func hasRival(u, other *UE) bool {
	for _, hinted := range u.episode.hints {
		rival := hinted.root()
		if rival != other && rival.moving() && mayMerge(u, rival) && rival.episode.collides(other.episode) {
			return true
		}
	}
	return false
}

// orderFit requires that the inner leg begins while the outer one waits for its answer.
func orderFit(a, b *leg) (score int, possible bool) {
	if a.idle != b.idle {
		return 0, false
	}
	outer, inner := a.request, b.request
	if (a.part > b.part) != a.idle { // in idle mode it is the target that begins
		outer, inner = inner, outer
	}
	if inner.Time.Sub(outer.Time) > answerTimeout {
		return 0, false
	}
	for _, pair := range [...][2]*Event{{outer, inner}, {inner, outer.Answer}} {
		first, second := pair[0], pair[1]
		if second == nil || first.Order < second.Order {
			continue
		}
		if first.File == second.File || first.Time.Sub(second.Time) > maxSkew {
			return 0, false
		}
		score += disorderWeight
	}
	if outer.Answer != nil && outer.Answer.Rejection == "" {
		switch answer := inner.Answer; {
		case answer == nil || answer.Rejection != "":
			score += outcomeWeight
		case answer.Order > outer.Answer.Order:
			score += disorderWeight
		}
	}
	return score, true
}
