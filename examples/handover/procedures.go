package main

import (
	"fmt"
)

// A procedure is a series of events: a decision of the radio side, the UE's arrival, a
// timer that runs out. All else follows from the messages that these set off.
type procedure struct {
	name, title string
	// prelude takes the UE from 5GS to where the procedure starts, and is not recorded.
	prelude func(*nodes) []phase
	phases  func(*nodes) []phase
}

type phase struct {
	title  string
	events []func() error
}

func during(title string, events ...func() error) phase { return phase{title, events} }

var procedures = []procedure{
	{"5gs-to-eps", "Handover from 5GS to EPS (TS 23.502 4.11.1.2.1)", nil, handoverToEPS},
	{"eps-to-5gs", "Handover from EPS to 5GS (TS 23.502 4.11.1.2.2)", connectedInEPS, handoverTo5GS},
	{"idle-to-eps", "Idle mode, from 5GS to EPS (TS 23.502 4.11.1.3.2)", idleIn5GS, idleToEPS},
	{"idle-to-5gs", "Idle mode, from EPS to 5GS (TS 23.502 4.11.1.3.3)", idleInEPS, idleTo5GS},
	{"srvcc", "5G-SRVCC: a voice call moves to UTRAN (TS 23.216 6.5.4)", inVoiceCall, srvcc},
}

func handoverToEPS(n *nodes) []phase {
	return []phase{
		during("the gNB decides on a handover", n.gnb.handOverToEPS),
		during("the gNB forwards the data that it holds", n.gnb.forwardData),
		during("the UE arrives at the eNB", n.enb.notify),
		during("the timers run out", n.amf.release, n.mme.release, n.smf.releaseForwarding),
	}
}

func handoverTo5GS(n *nodes) []phase {
	return []phase{
		during("the eNB decides on a handover", n.enb.handOverTo5GS),
		during("the eNB forwards the data that it holds", n.enb.forwardData),
		during("the UE arrives at the gNB", n.gnb.notify),
		during("the timers run out", n.mme.release, n.smf.releaseForwarding),
	}
}

func idleToEPS(n *nodes) []phase {
	return []phase{
		during("the UE sends a TAU Request", func() error { return n.enb.relay(tauRequestFrom5GS()) }),
		during("the UDM deregisters the AMF", n.amf.release),
	}
}

func idleTo5GS(n *nodes) []phase {
	return []phase{
		during("the UE sends a Registration Request", func() error { return n.gnb.relay(registrationRequestFromEPS()) }),
		during("the HSS cancels the location at the MME", n.mme.release),
	}
}

func srvcc(n *nodes) []phase {
	return []phase{
		during("the gNB decides on a handover", n.gnb.handOverToUTRAN),
		during("the UE arrives at the RNC, and the MSC tells the MME", n.mmeSRVCC.complete),
		during("the AMF lets the UE go", n.amf.release),
	}
}

// play runs p in a network of its own, which it returns even if p fails.
func (p procedure) play() (*nodes, error) {
	n := newNodes()
	if p.prelude != nil {
		if err := n.play(p.prelude(n)); err != nil {
			return n, err
		}
		n.trace = nil
	}
	return n, n.play(p.phases(n))
}

func (n *network) play(phases []phase) error {
	for _, p := range phases {
		n.phase = p.title
		for _, event := range p.events {
			if err := event(); err != nil {
				return fmt.Errorf("%s: %w", p.title, err)
			}
		}
	}
	return nil
}
