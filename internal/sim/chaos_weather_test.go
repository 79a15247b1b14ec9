package sim

import (
	"encoding"
	"encoding/json"
	"time"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// weather is what the network does during one move. The chances are for each message.
type weather struct {
	jitter time.Duration
	// trouble is the chance of each of loss, repetition and refusal.
	trouble float64
	// lossesLeft keeps the losses fewer than a node's tries.
	lossesLeft int
	// meddling is the chance of each of a cancellation, a change of sessions and a restart.
	meddling float64
	// unusual is the chance that a message is as another implementation would send it.
	unusual float64
	// abandoning keeps the news of a cancellation from the SMF.
	abandoning bool

	// hindered says that the move has a reason to fail, and mustFail that it may not succeed.
	hindered, mustFail bool
	changed            bool // sessions have changed since it began
}

func (s *simulation) randomWeather() weather {
	return weather{
		jitter:     pick(s, 1, 5*time.Millisecond, 5*time.Millisecond, 300*time.Millisecond),
		trouble:    pick(s, 0, 0, 0.02, 0.06),
		lossesLeft: tries - 1,
		meddling:   pick(s, 0, 0.02, 0.06),
		unusual:    pick(s, 0, 0.5),
	}
}

// fate is the simulation's Memory.Weather.
func (s *simulation) fate(from, to Role, m Message) Fate {
	s.tally["messages"]++
	s.observe(from, to, m)
	if call, ok := m.(*Nsmf); ok && s.abandoning && to == SMF && call.Step == StepCancel {
		return Fate{Refusal: RefuseNsmf(call)}
	}
	if s.jitter == 0 {
		return Fate{}
	}
	s.meddle()
	fate := Fate{Delay: s.upTo(s.jitter)}
	switch m.(type) {
	case ngap.Message, s1ap.Message: // SCTP neither loses nor repeats
		return fate
	}
	if s.chance(s.unusual) {
		s.vary(to, m)
	}
	switch {
	case s.lossesLeft > 0 && s.chance(s.trouble):
		s.lossesLeft--
		s.tally["messages lost"]++
		fate.Lost = true
	case s.chance(s.trouble) && s.mayRepeat(m):
		s.tally["messages repeated"]++
		fate.Repeat = 1 + s.upTo(latency)
	case s.chance(s.trouble):
		if fate.Refusal = refusalOf(to, m); fate.Refusal != nil {
			s.tally["requests refused"]++
			s.excuse(to, m)
			// A PGW that refuses a session releases it, and this one has not seen the request.
			if _, ok := m.(*gtpv2.ModifyBearerRequest); ok && to == SMF {
				s.excuses.orphansAtSMF, s.excuses.guards = true, true
			}
		}
	}
	return fate
}

// meddle has things happen at the moment when a message is on its way.
func (s *simulation) meddle() {
	soon := func(event func()) { s.schedule(delivery, s.upTo(latency+s.jitter), func() { s.start(event) }) }
	if s.handingOver() && s.chance(s.meddling) {
		soon(func() {
			if s.handingOver() && !s.moving {
				s.tally["cancellations during preparation"]++
				s.hindered = true
				s.CancelHandover()
			}
		})
	}
	if s.chance(s.meddling) {
		soon(func() {
			sessions := len(s.UE.Sessions)
			s.changeSessions()
			s.hindered = s.hindered || len(s.UE.Sessions) < sessions // it may have been the one that could move
		})
	}
	if s.chance(s.meddling) {
		soon(s.restart)
	}
}

// restart has a node store a context and read it back.
func (s *simulation) restart() {
	s.tally["contexts stored and reloaded"]++
	switch node := pick(s, AMF, MME, SGW, SMF); {
	case node == AMF:
		s.amf.ue = reloadBinary[n26.AMFContext](s, s.amf.ue)
	case node == MME:
		s.mme.ue = reloadBinary[n26.MMEContext](s, s.mme.ue)
	case node == SGW || len(s.smf.sessions) == 0:
		s.sgw.ue = reloadJSON(s, s.sgw.ue)
	default:
		sm := pick(s, s.smf.sessions...)
		sm.SMFContext = reloadJSON(s, sm.SMFContext)
	}
}

func reloadBinary[T any, P interface {
	*T
	encoding.BinaryUnmarshaler
}](s *simulation, context encoding.BinaryMarshaler) (loaded T) {
	if stored, err := context.MarshalBinary(); s.ok(err) {
		s.ok(P(&loaded).UnmarshalBinary(stored))
	}
	return loaded
}

func reloadJSON[T any](s *simulation, context T) (loaded T) {
	if stored, err := json.Marshal(context); s.ok(err) {
		s.ok(json.Unmarshal(stored, &loaded))
	}
	return loaded
}

// mayRepeat reports whether a copy of a request can reach its node, and excuses what that costs.
// The copy of one that allocates takes the place of the first, under endpoints that nobody learns.
func (s *simulation) mayRepeat(m Message) bool {
	switch m.(type) {
	case *gtpv2.ForwardRelocationRequest, *gtpv2.ContextRequest:
		s.excuses.guards, s.excuses.failure = true, true
	case *gtpv2.CreateIndirectDataForwardingTunnelRequest:
		s.excuses.lostForwarding = true
	case *gtpv2.ForwardRelocationCompleteNotification, *gtpv2.RelocationCancelRequest, *gtpv2.ModifyBearerRequest, *gtpv2.IdentificationRequest,
		*gtpv2.DeleteSessionRequest, *gtpv2.DeleteIndirectDataForwardingTunnelRequest, *pfcp.SessionDeletionRequest:
	default:
		return false
	}
	return true
}

// refusalOf returns the answer of a node that is short of resources, or nil for a request
// that no node refuses.
func refusalOf(to Role, m Message) Message {
	cause := gtpv2.Cause{Value: gtpv2.CauseNoResourcesAvailable}
	var header gtpv2.Header
	if request, ok := m.(gtpv2.Message); ok {
		header.SequenceNumber = request.MessageHeader().SequenceNumber
	}
	switch m := m.(type) {
	case *gtpv2.ForwardRelocationRequest:
		return relocationFailure(m)
	case *gtpv2.ContextRequest:
		return &gtpv2.ContextResponse{Header: header, Cause: cause}
	case *gtpv2.CreateSessionRequest:
		return &gtpv2.CreateSessionResponse{Header: header, Cause: cause}
	case *gtpv2.ModifyBearerRequest:
		return &gtpv2.ModifyBearerResponse{Header: header, Cause: cause}
	case *gtpv2.CreateIndirectDataForwardingTunnelRequest:
		return &gtpv2.CreateIndirectDataForwardingTunnelResponse{Header: header, Cause: cause}
	case *pfcp.SessionModificationRequest:
		if len(m.CreatePDRs) > 0 && len(m.UpdateFARs) == 0 && len(m.RemoveFARs) == 0 {
			return &pfcp.SessionModificationResponse{Header: pfcp.Header{SequenceNumber: m.SequenceNumber}, Cause: pfcp.CauseNoResourcesAvailable}
		}
	case *Nsmf:
		if to == SMF && m.Step < StepComplete {
			return RefuseNsmf(m)
		}
	}
	return nil
}

// excuse notes what may go wrong because a request was refused, or not answered in time.
func (s *simulation) excuse(to Role, m Message) {
	e := &s.excuses
	switch m := m.(type) {
	case *gtpv2.ForwardRelocationRequest, *gtpv2.RelocationCancelRequest, *gtpv2.ContextRequest, *gtpv2.ContextResponse:
		e.failure, e.guards = true, true
	case *gtpv2.CreateSessionRequest:
		e.failure, e.lostSessions, e.orphansAtSGW, e.orphansAtSMF = true, true, true, !s.connected() || e.orphansAtSMF
	case *gtpv2.ModifyBearerRequest:
		e.lostSessions = true
		if !s.connected() {
			e.failure, e.orphansAtSMF = true, true
		}
	case *gtpv2.CreateIndirectDataForwardingTunnelRequest:
		e.lostForwarding = true
		e.orphansAtOtherSGW = e.orphansAtOtherSGW || to == ForwardingSGW // only its answer has its TEID
	case *pfcp.SessionModificationRequest:
		e.lostForwarding = true
	case *Nsmf:
		switch m.Step {
		case StepForwardToEPS, StepForwardBuffered:
			e.lostForwarding = true
		case StepCreate:
			e.failure, e.lostSessions, e.guards, e.orphansAtSMF = true, true, true, true
		case StepRetrieve, StepForwardTo5GS, StepCreateExisting, StepActivate:
			e.failure, e.lostSessions = true, true
		}
	}
}

// vary changes a message within what its specification allows, or as a faulty peer would.
func (s *simulation) vary(to Role, m Message) {
	switch m := m.(type) {
	case *gtpv2.ForwardRelocationRequest:
		m.Recovery, m.SelectedPLMNID = new(gtpv2.Recovery(7)), nil
		if s.LocalZone { // the UE comes from another
			m.UETimeZone = &gtpv2.UETimeZone{OffsetMinutes: 120}
		}
		m.PrivateExtensions = []gtpv2.PrivateExtension{{EnterpriseID: 32473, Value: []byte{1}}}
		if !s.Subscriber.Unauthenticated && !s.hasCall() && s.chance(0.05) {
			m.IMSI = nil // allowed only for an emergency call (TS 29.274 table 7.3.1-1)
			s.hindered, s.mustFail = true, true
		}
	case *gtpv2.ContextResponse:
		s.varyContext(to, m)
	case *gtpv2.CreateSessionResponse:
		m.Recovery = new(gtpv2.Recovery(7))
	case *gtpv2.CreateIndirectDataForwardingTunnelResponse:
		s.varyTunnels(m)
	case *gtpv2.ModifyBearerRequest:
		const unusedEBI = 15
		if to == SGW && len(m.BearerContexts) > 0 && !s.mme.bearers().Has(unusedEBI) {
			unknown := m.BearerContexts[0]
			unknown.EBI = unusedEBI
			m.BearerContexts = append(m.BearerContexts, unknown)
		}
	}
}

// varyTunnels moves the SGW's forwarding tunnels to another instance, or loses one.
func (s *simulation) varyTunnels(m *gtpv2.CreateIndirectDataForwardingTunnelResponse) {
	for i := range m.BearerContexts {
		b := &m.BearerContexts[i]
		tunnel := b.S1USGWDownlinkFTEID
		*b = gtpv2.CreateIndirectDataForwardingTunnelResponseBearerContext{EBI: b.EBI, Cause: b.Cause}
		switch s.random.IntN(4) {
		case 0:
			b.S12SGWDownlinkFTEID = tunnel
		case 1:
			b.S4USGWDownlinkFTEID = tunnel
		case 2:
			b.SGWDownlinkFTEID = tunnel
		default:
			s.excuses.lostForwarding = true
		}
	}
}

func (s *simulation) hasCall() bool {
	return s.smf.find(func(sm *smfSession) bool { return sm.DNN == emergencyDNN }) != nil
}
