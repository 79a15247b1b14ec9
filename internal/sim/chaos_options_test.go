package sim

import (
	"fmt"
	"maps"
	"testing"

	"github.com/interwork/interwork/mapping"
)

// This file has what must hold of the handover's options.

// withKept adds to the survivors of a handover to 5GS the non-GBR flows of each session that the
// gNB refuses whole, if the SMF keeps those.
func (s *simulation) withKept(survivors map[mapping.SessionID]mapping.QFISet) map[mapping.SessionID]mapping.QFISet {
	all := maps.Clone(survivors)
	if !s.KeepRefused || s.core != MME || !s.connected() {
		return all
	}
	for id, session := range s.UE.Sessions {
		var kept mapping.QFISet
		admitted := false
		for qfi, flow := range session.Flows {
			admitted = admitted || s.Radio.admitsFlow(mapping.SessionID(id), mapping.QFI(qfi), mapping.EBI(flow.EBI))
			if flow.GBR.Downlink == 0 {
				kept |= mapping.QFIs(mapping.QFI(qfi))
			}
		}
		if !admitted {
			all[mapping.SessionID(id)] = kept
		}
	}
	return all
}

// isInactive reports whether a session of a connected UE has been kept without a user plane.
func (s *simulation) isInactive(sm *smfSession) bool {
	c := s.gnb.serving
	return s.KeepRefused && c != nil && c.session(sm.ID).id == 0 && !sm.Downlink.IsValid()
}

// activateKept is the UE's service request for those sessions.
func (s *simulation) activateKept() {
	for _, sm := range s.smf.sessions {
		if s.core == AMF && s.amf.hasSession(sm.ID) && s.isInactive(sm) {
			s.tally["refused sessions kept"]++
			s.connectSession(sm)
		}
	}
}

// checkUsage wants the source's report at the anchor, after a handover that met no fault.
func (s *simulation) checkUsage(before int) {
	s.tally["usage reports at the SMF"] += s.UsageReports - before
	if s.Radio.ReportUsage && s.trouble == 0 && !s.changed && s.UsageReports == before {
		s.fail("no usage report reached the SMF")
	}
}

func TestHandoverOptionsTakeEffect(t *testing.T) {
	for name, want := range map[string]int{"usage-to-eps": 2, "usage-to-5gs": 3} {
		if got := played(t, name).UsageReports; got != want {
			t.Errorf("%s: %d reports reached the SMF, want one for each of %d sessions or E-RABs", name, got, want)
		}
	}
	for _, name := range []string{"other-sgw-to-eps", "other-sgw-to-5gs"} {
		relayed := 0
		w := played(t, name)
		for _, r := range w.Trace {
			if r.From == ForwardingSGW && r.Message.MessageName() == "G-PDU" {
				relayed++
			}
		}
		if relayed == 0 || relayed != w.Forwarded {
			t.Errorf("%s: the other SGW relayed %d of %d packets", name, relayed, w.Forwarded)
		}
	}
	w := played(t, "inactive-to-5gs")
	if sm := w.smf.byID(2); sm == nil || flowsOf(&sm.SMFContext) != mapping.QFIs(1) || sm.Downlink.IsValid() {
		t.Errorf("the refused session is %+v, want its default flow and no downlink", sm)
	}
}

// abandonHandover may leave the SMF prepared for a handover to 5GS that is over. The move that
// follows must not suffer from that (TS 29.502 5.2.2.2.3, note 2).
func (s *simulation) abandonHandover(move int) {
	if s.core != MME || !s.connected() || !s.chance(0.05) {
		return
	}
	s.tally["handovers abandoned at the SMF"]++
	phase := fmt.Sprintf("a handover before move %d is abandoned", move)
	s.Radio, s.weather = Radio{}, weather{abandoning: true}
	s.during(phase, s.HandOver)
	s.during(phase, s.CancelHandover)
	s.excuses.guards = true
}
