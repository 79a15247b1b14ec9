package n26

import (
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
)

// AMFRelease is what an AMF has to send once a procedure is over. Any part may be empty.
type AMFRelease struct {
	// UEContext goes to the NG-RAN node that the UE has left, or did not come to.
	UEContext *ngap.UEContextReleaseCommand
	// Cancel has the sessions whose SMFs prepared a move that they did not make.
	// Each of those SMFs calls [SMF.Release].
	Cancel []mapping.SessionID
	// Visited has the home-routed sessions that are in EPS, of which only the V-SMF's
	// context goes. Each of those calls [SMF.ReleaseVisited].
	Visited []mapping.SessionID
	// Release has the sessions that the UE has lost by moving, to be released whole.
	Release []mapping.SessionID
}

// Release ends the UE's procedure, however far it came, and returns what frees its
// resources (TS 23.502 4.11.1.2.1 steps 12 and 21, 4.11.1.2.3). After a completed
// handover the source calls it when its timer runs out. Otherwise call it at once.
//
// The context keeps the sessions that are now in 5GS: none if the UE has left or did
// not come, and all if it failed to leave. Of a UE that is not in 5GS it keeps a native
// security context, but no mapped one.
func (a AMF) Release(ue *AMFContext) (r AMFRelease) {
	moved := ue.Relocation
	ue.Relocation = Relocation{}
	completed, incoming := moved.State == Completed, moved.Procedure == HandoverIn || moved.Procedure == IdleIn
	if moved.Procedure == "" {
		return r
	}
	if completed && (moved.Procedure == HandoverOut || moved.Procedure == SRVCC) {
		r.UEContext = ue.releaseCommand(true, ngap.CauseRadioNetworkSuccessfulHandover)
	} else if !completed && moved.HoldsRAN {
		r.UEContext = ue.releaseCommand(moved.Admitted != 0, ngap.CauseRadioNetworkHandoverCancelled)
	}

	var staying []AMFSession
	for _, session := range ue.Sessions {
		linked, _ := ue.Bearers.DefaultBearer(session.ID)
		arrived := completed && moved.Admitted.Has(linked.EBI)
		switch {
		case !arrived && !incoming && completed:
			r.Release = append(r.Release, session.ID)
		case !arrived && (incoming || moved.Procedure == HandoverOut && moved.Offered.Has(linked.EBI)):
			r.Cancel = append(r.Cancel, session.ID)
		}
		if inEPS := arrived != incoming; inEPS && session.HomeRouted {
			r.Visited = append(r.Visited, session.ID)
		}
		if incoming && arrived || !incoming && !completed {
			staying = append(staying, session)
		}
	}
	ue.Sessions = staying
	for b := range ue.Bearers.All() {
		if !incoming && completed || incoming && (!completed || !moved.Admitted.Has(b.EBI)) {
			ue.Bearers.Remove(b.EBI)
		}
	}
	if in5GS := incoming == completed; !in5GS && ue.Security.KSI.Mapped {
		ue.Security = security.Context5GS{} // TS 33.501 8.3.2, 8.4.2, 8.5.2
	}
	return r
}

func (ue *AMFContext) releaseCommand(hasRANID bool, cause ngap.CauseRadioNetwork) *ngap.UEContextReleaseCommand {
	m := &ngap.UEContextReleaseCommand{Cause: ngapCause(cause)}
	if hasRANID {
		m.UENGAPIDs.UENGAPIDPair = &ngap.UENGAPIDPair{AMFUENGAPID: ue.AMFUENGAPID, RANUENGAPID: ue.RANUENGAPID}
	} else {
		m.UENGAPIDs.AMFUENGAPID = new(ue.AMFUENGAPID)
	}
	return m
}
