package sim

import "github.com/interwork/interwork/mapping"

// This file has the events of the radio side that make a handover, in their order, and what
// the gNB and the eNB do alike as its source.

// HandOver has the RAN node that serves the UE prepare a handover to the other system, and
// returns once that node knows the outcome.
func (w *World) HandOver() {
	if w.core == AMF {
		w.gnb.handOverToEPS()
	} else {
		w.enb.handOverTo5GS()
	}
}

// CancelHandover has the source withdraw a handover that is being prepared, or has been.
func (w *World) CancelHandover() {
	if w.core == AMF {
		w.gnb.cancelHandover()
	} else {
		w.enb.cancelHandover()
	}
}

// ForwardData has the source forward a packet of each flow for which it has been given a tunnel.
func (w *World) ForwardData() {
	w.underWay = nil
	if w.core == AMF {
		w.gnb.forwardData()
	} else {
		w.enb.forwardData()
	}
}

// Arrive has the UE follow its handover command. If the target no longer expects it, the UE
// comes back and the source cancels.
func (w *World) Arrive() {
	source, arrive := &w.enb.source, w.gnb.arrive
	if w.core == AMF {
		source, arrive = &w.gnb.source, w.enb.arrive
	}
	if !source.commanded || source.cancelling {
		return
	}
	if arrive(source.nasContainer) {
		*source = sourceState{}
	} else {
		w.CancelHandover()
	}
}

// A sourceState is how far the source RAN node has come.
type sourceState struct {
	preparing  *attempt
	commanded  bool
	cancelling bool
	// nasContainer is for the UE, once it is commanded.
	nasContainer []byte
}

type attempt struct{ cancelled, acknowledged bool }

func (s *sourceState) busy() bool { return s.preparing != nil || s.commanded || s.cancelling }

// prepare sends a Handover Required, and returns its answer unless it has been cancelled.
func (s *sourceState) prepare(l *link, to Role, required Message) Message {
	this := &attempt{}
	s.preparing = this
	answer := l.request(to, required).Message
	if s.preparing == this {
		s.preparing = nil
	}
	switch {
	case this.acknowledged && answer != nil:
		l.fail("%s came after the %v acknowledged the cancellation", answer.MessageName(), to)
	case !this.cancelled && answer == nil:
		l.fail("the %v did not answer the Handover Required", to)
	}
	if this.cancelled {
		return nil
	}
	return answer
}

// withdraw sends a Handover Cancel, which cannot fail (TS 38.413 8.4.5, TS 36.413 8.4.5).
func withdraw[Acknowledge Message](s *sourceState, l *link, to Role, cancel Message) {
	if !s.busy() || s.cancelling {
		return
	}
	this := s.preparing
	if this == nil {
		this = &attempt{}
	}
	this.cancelled, s.cancelling = true, true
	if _, ok := l.request(to, cancel).Message.(Acknowledge); !ok {
		l.fail("the %v did not acknowledge the Handover Cancel", to)
	}
	this.acknowledged = true
	*s = sourceState{}
}

// takesForwarded reports whether the target takes the forwarded data of an E-RAB.
func (r *Radio) takesForwarded(erab mapping.EBI, proposed bool) bool {
	if r.Forwarded != nil {
		return r.Forwarded.Has(erab)
	}
	return proposed
}

// admitsFlow reports whether a gNB takes a flow.
func (r *Radio) admitsFlow(session mapping.SessionID, qfi mapping.QFI, erab mapping.EBI) bool {
	return !r.RefusedBearers.Has(erab) && !r.RefusedFlows[session].Has(qfi)
}
