package sim

import (
	"testing"

	"github.com/interwork/interwork/pfcp"
)

// checkVisited wants the V-SMF and the V-UPF to have the UE's sessions in 5GS, and nothing else.
func (s *simulation) checkVisited() {
	want := 0
	if s.HomeRouted && s.core == AMF {
		want = len(s.smf.sessions)
	}
	same(s, "number of sessions", VSMF, len(s.vsmf.sessions), want)
	same(s, "number of sessions", VUPF, len(s.vupf.sessions), want)
	same(s, "number of tunnels", VUPF, s.vupf.forwarder.Table.Len(), want)
}

// throughVisited checks a session's path as far as N9, and returns the V-UPF's end of that.
func (s *simulation) throughVisited(home *smfSession, atGNB *gnbSession) *gnbSession {
	sm := s.vsmf.byID(home.ID)
	same(s, "procedure", VSMF, sm.Relocation.Procedure, "")
	same(s, "uplink", GNB, atGNB.uplink, sm.Uplink)
	same(s, "downlink", VUPF, s.vupf.sessions[sm.SEID].downlinks[noBearer], atGNB.downlink)
	return &gnbSession{uplink: sm.homeUplink, downlink: s.vsmf.n9(sm.ID), flows: atGNB.flows}
}

func TestHomeRoutedDataIsForwardedInTheVisitedNetwork(t *testing.T) {
	for name, wantDeleted := range map[string]int{"home-routed-to-eps": 2, "home-routed-to-5gs": 0} {
		w := played(t, name)
		relayed, deleted := map[Role]int{}, 0
		for _, r := range w.Trace {
			if r.Message.MessageName() == "G-PDU" {
				relayed[r.From]++
			}
			if _, ok := r.Message.(*pfcp.SessionDeletionRequest); ok && r.To == VUPF {
				deleted++
			}
		}
		if w.Forwarded == 0 || relayed[VUPF] != w.Forwarded || relayed[UPF] != 0 || w.Dropped != 0 {
			t.Errorf("%s: %d packets arrived and %d were dropped; the nodes sent %v", name, w.Forwarded, w.Dropped, relayed)
		}
		if deleted != wantDeleted {
			t.Errorf("%s: %d sessions were deleted at the V-UPF, want %d", name, deleted, wantDeleted)
		}
	}
}
