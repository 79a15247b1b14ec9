package sim

import (
	"errors"
	"fmt"
	"slices"
)

// A Procedure is a series of events: a decision of the radio side, the UE's arrival, a
// timer that runs out. All else follows from the messages that these set off.
type Procedure struct {
	Name, Title string
	// Main marks those that any SGW and UPF can take part in.
	Main bool
	// Configure, if there is one, changes the scenario.
	Configure func(*Config)
	// Refuses says that steps are meant to fail.
	Refuses bool
	// prelude takes a registered UE to where the procedure starts, and is not recorded.
	prelude func(*World)
	phases  func(*World)
}

// Procedures returns the ways in which the UE moves, or fails to.
func Procedures() []Procedure {
	return slices.Concat(baseProcedures(), variantProcedures(), handoverOptions(), homeRoutedProcedures(), idleProcedures())
}

func baseProcedures() []Procedure {
	return []Procedure{
		{Name: "5gs-to-eps", Main: true, Title: "Handover from 5GS to EPS (TS 23.502 4.11.1.2.1)", prelude: connectedIn5GS, phases: handoverToEPS},
		{Name: "eps-to-5gs", Main: true, Title: "Handover from EPS to 5GS (TS 23.502 4.11.1.2.2)", prelude: connectedInEPS, phases: handoverTo5GS},
		{Name: "idle-to-eps", Main: true, Title: "Idle mode, from 5GS to EPS (TS 23.502 4.11.1.3.2)", prelude: idleIn5GS, phases: idleToEPS},
		{Name: "idle-to-5gs", Main: true, Title: "Idle mode, from EPS to 5GS (TS 23.502 4.11.1.3.3)", prelude: idleInEPS, phases: idleTo5GS},
		{Name: "srvcc", Title: "5G-SRVCC: a voice call moves to UTRAN (TS 23.216 6.5.4)", prelude: inVoiceCall, phases: srvcc},
		{Name: "srvcc-cancelled", Title: "5G-SRVCC is cancelled (TS 23.216 8.1.3, 8.3)", prelude: inVoiceCall, phases: cancelledSRVCC},
		{Name: "srvcc-refused", Refuses: true, Title: "The MSC refuses 5G-SRVCC (TS 23.216 8.1.1, 8.3)", prelude: inVoiceCall, phases: refusedSRVCC},
		{Name: "cancel-to-eps", Main: true, Title: "A handover to EPS is cancelled (TS 23.502 4.11.1.2.3)", prelude: connectedIn5GS, phases: cancelledHandover},
		{Name: "cancel-to-5gs", Main: true, Title: "A handover to 5GS is cancelled (TS 23.502 4.11.1.2.3)", prelude: connectedInEPS, phases: cancelledHandover},
	}
}

// Play runs p in a world of its own, which it returns closed, even if p fails. attach may be
// nil, or give the world another Carrier.
func (p Procedure) Play(c Config, attach func(*World) error) (*World, error) {
	if p.Configure != nil {
		c.Sessions = slices.Clone(c.Sessions)
		p.Configure(&c)
	}
	w := New(c)
	defer w.Close()
	if attach != nil {
		if err := attach(w); err != nil {
			return w, err
		}
	}
	w.Do(w.Associate)
	w.Do(w.Register)
	p.prelude(w)
	if err := w.outcome(false); err != nil {
		return w, fmt.Errorf("before it began: %w", err)
	}
	w.Prelude, w.Trace, w.Forwarded = w.Trace, nil, 0
	p.phases(w)
	if w.Outside[SGW] || w.Outside[UPF] { // they outlive the world
		w.during("the UE is switched off", w.Deregister)
	}
	return w, w.outcome(p.Refuses)
}

// outcome returns what has gone wrong in a world whose network loses nothing.
func (w *World) outcome(mayRefuse bool) error {
	errs := []error{w.Err()}
	for _, r := range w.Refusals {
		if !mayRefuse {
			errs = append(errs, fmt.Errorf("at the %v: %w", r.Node, r.Err))
		}
	}
	for _, role := range w.Abandoned {
		errs = append(errs, fmt.Errorf("the %v was left waiting", role))
	}
	if lost := len(w.underWay); lost > 0 {
		errs = append(errs, fmt.Errorf("%d forwarded packets did not arrive", lost))
	}
	return errors.Join(errs...)
}

func (w *World) during(phase string, event func()) {
	w.Phase = phase
	w.Do(event)
}

func (w *World) afterTimers(phase string) {
	w.Phase = phase
	w.RunOutTimers()
}

func handoverToEPS(w *World) {
	w.during("the gNB decides on a handover", w.HandOver)
	w.during("the gNB forwards the data that it holds", w.ForwardData)
	w.during("the UE arrives at the eNB", w.Arrive)
	w.afterTimers("the timers run out")
}

func handoverTo5GS(w *World) {
	w.during("the eNB decides on a handover", w.HandOver)
	w.during("the eNB forwards the data that it holds", w.ForwardData)
	w.during("the UE arrives at the gNB", w.Arrive)
	w.afterTimers("the timers run out")
}

func cancelledHandover(w *World) {
	w.during("the RAN node decides on a handover", w.HandOver)
	w.during("it thinks better of it", w.CancelHandover)
	w.afterTimers("the timers run out")
}

func idleToEPS(w *World) {
	w.during("the UE sends a TAU Request", w.MoveIdle)
	w.afterTimers("the UDM deregisters the AMF")
}

func idleTo5GS(w *World) {
	w.during("the UE sends a Registration Request", w.MoveIdle)
	w.afterTimers("the HSS cancels the location at the MME")
}

// The preludes.

func connectedIn5GS(w *World) { w.Do(w.Connect) }

func connectedInEPS(w *World) {
	connectedIn5GS(w)
	handoverToEPS(w)
	w.Authenticate()
}

// In idle mode it is the UE's request that has the subscription's uplink count.

func idleIn5GS(w *World) {
	w.Security5GS.UplinkCount--
	w.Authenticate()
}

func idleInEPS(w *World) {
	idleIn5GS(w)
	idleToEPS(w)
	w.SecurityEPS.UplinkCount--
	w.Authenticate()
	w.GoIdle()
}
