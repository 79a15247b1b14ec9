package follow

import (
	"container/list"
	"net/netip"
	"slices"
	"time"
)

const (
	// answerTimeout is how long a request is waited for after its last transmission.
	answerTimeout = 15 * time.Second
	// patience is how long a capture must go on for the lack of an answer to mean
	// something. It is the usual T3-RESPONSE of GTP-C.
	patience = 3 * time.Second
	// arrivalPatience is the same for a UE to arrive, and longer than any timer of a handover.
	arrivalPatience = 20 * time.Second
	// copyGap tells a frame that was captured twice, on the way in and out, from a retransmission.
	copyGap = 500 * time.Microsecond

	// In a shorter capture a request is overdue if it has waited overdueFactor
	// times as long as the slowest of at least minSamples of its kind, and minOverdue.
	minOverdue    = 200 * time.Millisecond
	overdueFactor = 3
	minSamples    = 5
)

// A route is one direction between two nodes.
type route struct{ from, to netip.Addr }

func routeOf(e *Event) route { return route{e.Source.Addr(), e.Destination.Addr()} }

func (r route) back() route { return route{r.to, r.from} }

// An exchangeKey is what a request and its answer have in common.
type exchangeKey struct {
	protocol  string
	route     route
	requester uint16
	// number is the sequence number, or for NGAP and S1AP the procedure code.
	number     uint32
	connection *connection
	// borrowed marks a Context Response, whose number is from the other node's series.
	borrowed bool
}

func keyOfRequest(e *Event, number uint32) exchangeKey {
	return exchangeKey{protocol: e.Protocol, route: routeOf(e), requester: e.Source.Port(), number: number}
}

func keyOfAnswer(e *Event, number uint32) exchangeKey {
	return exchangeKey{protocol: e.Protocol, route: routeOf(e).back(), requester: e.Destination.Port(), number: number}
}

// An exchange is a request that is waited for.
type exchange struct {
	key       exchangeKey
	request   *Event
	lastSent  time.Time
	deadline  *list.Element
	abandoned bool
}

type routeKey struct {
	protocol string
	route    route
}

// latency is how the requests of one kind have been answered.
type latency struct {
	samples   int
	slowest   time.Duration
	lastAsked int64
}

type exchanges struct {
	// pending has more than one request to a key only for NGAP and S1AP, or in a capture without addresses.
	pending     map[exchangeKey][]*exchange
	waiting     map[*Event]*exchange
	deadlines   list.List
	mostPending int
	// answered has the requests of open episodes, so that a late retransmission is known.
	answered    map[exchangeKey]*Event
	answeredKey map[*Event]exchangeKey

	heard     recent[routeKey, time.Time]
	resets    recent[routeKey, int64]
	latencies map[string]latency
	// ended marks the captures that have no more, and endTimes has their last times.
	ended    map[int]bool
	endTimes map[int]time.Time
}

func newExchanges() exchanges {
	return exchanges{
		pending: map[exchangeKey][]*exchange{}, waiting: map[*Event]*exchange{},
		answered: map[exchangeKey]*Event{}, answeredKey: map[*Event]exchangeKey{},
		latencies: map[string]latency{}, ended: map[int]bool{}, endTimes: map[int]time.Time{},
	}
}

// EndOfFile says that a capture has no message after the last one fed, while others may go on.
func (t *Tracker) EndOfFile(file int, last time.Time) {
	t.ended[file], t.endTimes[file] = true, last
}

func (t *Tracker) hear(e *Event) { t.heard.put(routeKey{e.Protocol, routeOf(e)}, t.now) }

// isRepeatedRequest reports whether e has been sent before, and notes it if so.
func (t *Tracker) isRepeatedRequest(e *Event, k exchangeKey) bool {
	for _, x := range t.pending[k] {
		// Only SCTP repeats NGAP and S1AP, and at once. Later the same octets are a new request.
		if x.request.hash == e.hash && (k.connection == nil || e.Duplicate || t.lastOpening <= x.request.Order) {
			repeat(e, x.request, x.lastSent)
			x.lastSent = t.now
			t.deadlines.MoveToBack(x.deadline)
			return true
		}
	}
	first := t.answered[k]
	if first == nil || first.hash != e.hash {
		return false
	}
	// Once the UE has finished and another has begun, the same octets are a new request.
	if p := first.UE().episode; !e.Duplicate && t.lastOpening > first.Answer.Order && (p == nil || p.ended()) {
		return false
	}
	repeat(e, first, first.Time)
	return true
}

func repeat(e, first *Event, lastSent time.Time) {
	e.ue, e.Rejection, e.Refusals = first.ue, first.Rejection, first.Refusals
	sameFrame := e.File == first.File && e.Frame == first.Frame
	gap := e.Time.Sub(lastSent)
	if e.Duplicate = e.Duplicate || sameFrame || gap > 0 && gap < copyGap; !e.Duplicate {
		e.Repeats = first
		first.Retransmissions++
	}
}

// isRepeatedAnswer reports whether e has been sent before, and notes it if so.
func (t *Tracker) isRepeatedAnswer(e *Event, k exchangeKey) bool {
	first := t.answered[k]
	if first == nil || len(t.pending[k]) > 0 || first.Answer.hash != e.hash {
		return false
	}
	repeat(e, first.Answer, first.Answer.Time)
	return true
}

// await begins to wait for the answer to e, which has been filed.
func (t *Tracker) await(e *Event, k exchangeKey) {
	if earlier := t.pending[k]; len(earlier) > 0 && k.connection == nil && e.Source.IsValid() {
		t.abandon(earlier[0])
	}
	x := &exchange{key: k, request: e, lastSent: t.now}
	x.deadline = t.deadlines.PushBack(x)
	e.IsRequest = true
	t.pending[k] = append(t.pending[k], x)
	t.waiting[e] = x
	t.mostPending = max(t.mostPending, len(t.waiting)-t.overdue())
	if u := e.UE(); u != nil {
		u.open().pending++
	}
}

// overdue estimates how many of the requests that wait will never be answered:
// all, if the oldest has been overtaken by very many messages.
func (t *Tracker) overdue() int {
	const messagesPerUE = 64
	if t.order-t.firstDeadline().request.Order > int64(messagesPerUE*(minSettled+t.mostPending)) {
		return len(t.waiting)
	}
	return 0
}

// match finds the request that e answers, and stops waiting for it.
func (t *Tracker) match(e *Event, k exchangeKey, answers func(request *Event) bool) {
	var x *exchange
	if i := slices.IndexFunc(t.pending[k], func(x *exchange) bool { return answers(x.request) }); i >= 0 {
		x = t.pending[k][i]
	} else if x = t.findOnAnotherRoute(e, k, answers); x == nil {
		return
	}
	request := x.request
	t.stopAwaiting(x)
	e.Request, request.Answer, e.IsAnswer = request, e, true
	l := t.latencies[request.Name()]
	t.latencies[request.Name()] = latency{l.samples + 1, max(l.slowest, e.Time.Sub(request.Time)), max(l.lastAsked, request.Order)}
	if request.ue != nil && k.connection == nil {
		t.answered[x.key], t.answeredKey[request] = request, x.key
	}
}

// findOnAnotherRoute is for an answer that does not come from where the request
// went. It takes a recent request with the same number whose UE the answer's TEID
// or SEID leads to, or else one that a host sent to itself, as its addresses tell nothing.
func (t *Tracker) findOnAnotherRoute(e *Event, k exchangeKey, answers func(request *Event) bool) *exchange {
	if e.Protocol != "GTPv2" && e.Protocol != "PFCP" {
		return nil
	}
	u := t.holder(e.context)
	var onOneHost *exchange
	place := t.deadlines.Back()
	for tried := 0; place != nil && tried < maxCandidates && e.IsAnswer; tried++ {
		x, _ := place.Value.(*exchange)
		place = place.Prev()
		switch {
		case x.abandoned || x.key.protocol != k.protocol || x.key.number != k.number || !answers(x.request):
		case u != nil && x.request.UE() == u:
			return x
		case onOneHost == nil && x.key.route.from == x.key.route.to:
			onOneHost = x
		}
	}
	return onOneHost
}

func (t *Tracker) forgetExchange(request *Event) {
	if k, ok := t.answeredKey[request]; ok && t.answered[k] == request {
		delete(t.answered, k)
	}
	delete(t.answeredKey, request)
}

func (t *Tracker) stopAwaiting(x *exchange) {
	t.deadlines.Remove(x.deadline)
	delete(t.waiting, x.request)
	t.unlist(x)
	if u := x.request.UE(); u != nil && u.episode != nil {
		u.episode.pending--
	}
}

func (t *Tracker) firstDeadline() *exchange {
	x, _ := t.deadlines.Front().Value.(*exchange)
	return x
}

func (t *Tracker) expireRequests() {
	for t.deadlines.Len() > 0 && (t.now.Sub(t.firstDeadline().lastSent) > answerTimeout || t.deadlines.Len() > maxBusy) {
		t.giveUp(t.firstDeadline())
	}
}

func (t *Tracker) giveUp(x *exchange) { t.conclude(x, t.silenceOf(x)) }

// abandon is for a request whose sender has used its number or ID for another, and so waits no more.
func (t *Tracker) abandon(x *exchange) {
	x.abandoned = true
	t.unlist(x)
}

// unlist keeps any answer from being matched with x.
func (t *Tracker) unlist(x *exchange) {
	t.pending[x.key] = slices.DeleteFunc(t.pending[x.key], func(other *exchange) bool { return other == x })
	if len(t.pending[x.key]) == 0 {
		delete(t.pending, x.key)
	}
}

func (t *Tracker) conclude(x *exchange, s Silence) {
	t.stopAwaiting(x)
	x.request.Silence = s
	if t.Silent != nil {
		t.Silent(x.request)
	}
	if x.request.ue == nil {
		t.deliver(&Episode{Events: []*Event{x.request}})
	}
}

// exchangeOfNodes handles a message that concerns no UE.
func (t *Tracker) exchangeOfNodes(e *Event, k exchangeKey, isRequest bool) {
	switch {
	case isRequest:
		t.await(e, k)
	case e.Request != nil:
		t.deliver(&Episode{Events: []*Event{e.Request, e}})
	case e.Rejection != "":
		t.deliver(&Episode{Events: []*Event{e}})
	}
}
