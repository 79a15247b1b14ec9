package follow

import (
	"slices"
	"time"
)

// coveredUntil returns the time up to which the route of e has been captured. It may go on in another file.
func (t *Tracker) coveredUntil(e *Event) time.Time {
	if !t.ended[e.File] {
		return t.now
	}
	forth, back := t.heard.get(routeKey{e.Protocol, routeOf(e)}), t.heard.get(routeKey{e.Protocol, routeOf(e).back()})
	return slices.MaxFunc([]time.Time{t.endTimes[e.File], forth, back}, time.Time.Compare)
}

// silenceOf decides whether the capture would hold the answer, had there been one.
func (t *Tracker) silenceOf(x *exchange) Silence {
	request := x.request
	forth := routeKey{request.Protocol, routeOf(request)}
	back := routeKey{request.Protocol, forth.route.back()}
	if max(t.resets.get(forth), t.resets.get(back)) > request.Order {
		return Overtaken
	}
	until := t.coveredUntil(request)
	waited := until.Sub(x.lastSent)
	l := t.latencies[request.Name()]
	slow := l.samples >= minSamples && l.lastAsked > request.Order && waited > max(minOverdue, overdueFactor*l.slowest)
	bothWays := !t.heard.get(back).IsZero()
	wentOn, wentOnHere := progressAfter(request)
	// One retransmission at the very end of a capture may yet be answered.
	resent := request.Retransmissions > 1 || request.Retransmissions == 1 && (wentOn || waited >= until.Sub(request.Time)/2 && waited > 0)
	if resent || waited >= patience && (bothWays || !wentOn && request.ue != nil) || bothWays && (slow || wentOnHere || x.abandoned) {
		return Unanswered
	}
	return Unseen
}

// progressAfter reports whether the request's UE has any later message, and
// whether the same two nodes have since completed another step for it.
func progressAfter(request *Event) (anywhere, here bool) {
	u := request.UE()
	if u == nil || u.episode == nil {
		return false, false
	}
	for _, e := range u.episode.Events {
		if e.Order <= request.Order {
			continue
		}
		anywhere = true
		sameNodes := routeOf(e) == routeOf(request) || routeOf(e) == routeOf(request).back()
		here = here || sameNodes && e.Protocol == request.Protocol && (e.Answer != nil || e.Name() == "HandoverNotify") && e.Name() != request.Name()
	}
	return anywhere, here
}

// Covers reports whether a capture reaches that time.
func (t *Tracker) Covers(file int, at time.Time) bool {
	return !t.ended[file] || !t.endTimes[file].Before(at)
}
