package n26

import (
	"slices"

	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
)

// AMFRelease is what an AMF has to send once a procedure is over. Any part may be empty.
type AMFRelease struct {
	// UEContext goes to the NG-RAN node that the UE has left, or did not come to.
	UEContext *ngap.UEContextReleaseCommand
	// Cancel has the sessions whose SMFs prepared a move that they did not make.
	// Each of those SMFs calls [SMF.Cancel].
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
// not come, and all if it failed to leave. It also keeps any session or bearer that was
// added after the move. Of a UE that is not in 5GS it keeps a native security context,
// but no mapped one.
func (a AMF) Release(ue *AMFContext) AMFRelease {
	moved := ue.Relocation
	ue.Relocation = Relocation{}
	r := AMFRelease{UEContext: ue.ranRelease(&moved)}
	switch {
	case moved.arrived():
		ue.freeRefused(&moved, &r)
	case moved.left():
		ue.freeLeft(&moved, &r)
		ue.Usage = nil
		ue.deleteMappedKeys()
	case moved.abandoned():
		for _, session := range ue.Sessions {
			if !moved.ForInitialAMF {
				r.cancel(session)
			}
		}
		ue.Sessions = nil
		ue.Bearers = mapping.BearerTable{}
		ue.deleteMappedKeys()
	case moved.Procedure == HandoverOut:
		for _, session := range ue.Sessions {
			if moved.Offered.Has(ue.linkedEBI(session.ID)) {
				r.Cancel = append(r.Cancel, session.ID)
			}
		}
	}
	ue.freeStranded(&moved, &r)
	// A cancellation stays noted, for the step that is still to come.
	if ue.Retrieval == Started {
		ue.Retrieval = ""
	}
	return r
}

// freeStranded lists the sessions that an SMF has and the AMF could not take. An idle UE's
// have moved already, so there is nothing to go back to.
func (ue *AMFContext) freeStranded(moved *Relocation, r *AMFRelease) {
	for id := range mapping.SessionID(16) {
		if moved.Stranded&sessionBit(id) == 0 || sessionIndex(ue.Sessions, id) >= 0 || slices.Contains(r.Cancel, id) {
			continue
		}
		if moved.Procedure == IdleIn {
			r.Release = append(r.Release, id)
		} else {
			r.cancel(AMFSession{ID: id, HomeRouted: moved.StrandedVisited&sessionBit(id) != 0})
		}
	}
}

// cancel lists a session that was to come to 5GS and has not.
func (r *AMFRelease) cancel(session AMFSession) {
	r.Cancel = append(r.Cancel, session.ID)
	if session.HomeRouted {
		r.Visited = append(r.Visited, session.ID)
	}
}

// freeRefused drops what came with the move and was not admitted.
func (ue *AMFContext) freeRefused(moved *Relocation, r *AMFRelease) {
	refused := moved.Offered &^ moved.Admitted
	for _, session := range ue.Sessions {
		if moved.concerns(session.ID) && refused.Has(ue.linkedEBI(session.ID)) {
			r.cancel(session)
			ue.remove(session.ID)
		}
	}
}

func (ue *AMFContext) freeLeft(moved *Relocation, r *AMFRelease) {
	for _, session := range ue.Sessions {
		if !moved.concerns(session.ID) {
			continue
		}
		if !moved.Admitted.Has(ue.linkedEBI(session.ID)) {
			r.Release = append(r.Release, session.ID)
		} else if session.HomeRouted {
			r.Visited = append(r.Visited, session.ID)
		}
		ue.remove(session.ID)
	}
	if ue.Sessions == nil {
		ue.Bearers = mapping.BearerTable{}
	}
}

// concerns is true of every session where the move has noted none, as in idle mode.
func (r *Relocation) concerns(id mapping.SessionID) bool {
	return r.Sessions == 0 || r.Sessions&sessionBit(id) != 0
}

// noteCompletion marks the sessions that Release may free. The EBIs of refused dedicated
// bearers go at once, so that a new bearer cannot be taken for one of them.
func (ue *AMFContext) noteCompletion() {
	r := &ue.Relocation
	for _, session := range ue.Sessions {
		r.Sessions |= sessionBit(session.ID)
	}
	if !r.incoming() {
		return
	}
	for b := range ue.Bearers.All() {
		r.SessionOf[b.EBI] = b.Session
	}
	refused := r.Offered &^ r.Admitted
	for ebi := range refused.All() {
		if b, _ := ue.Bearers.Bearer(ebi); !b.Default {
			ue.Bearers.Remove(ebi)
		}
	}
}

// linkedEBI gives 0 for a session that has no default bearer.
func (ue *AMFContext) linkedEBI(id mapping.SessionID) mapping.EBI {
	linked, _ := ue.Bearers.DefaultBearer(id)
	return linked.EBI
}

// remove makes a new list of sessions, since a copy of the context may share the old one.
func (ue *AMFContext) remove(id mapping.SessionID) {
	var others []AMFSession
	for _, session := range ue.Sessions {
		if session.ID != id {
			others = append(others, session)
		}
	}
	ue.Sessions = others
	ue.Bearers.RemoveSession(id)
}

// deleteMappedKeys does as the UE does (TS 33.501 8.3.2, 8.4.2, 8.5.2).
func (ue *AMFContext) deleteMappedKeys() {
	if ue.Security.KSI.Mapped {
		ue.Security = ue.Native
	}
	ue.Native = security.Context5GS{}
}

func (ue *AMFContext) ranRelease(moved *Relocation) *ngap.UEContextReleaseCommand {
	switch {
	case moved.left() && (moved.Procedure == HandoverOut || moved.Procedure == SRVCC):
		return ue.releaseCommand(true, ngap.CauseRadioNetworkSuccessfulHandover)
	case moved.State != Completed && moved.HoldsRAN:
		return ue.releaseCommand(moved.Admitted != 0, ngap.CauseRadioNetworkHandoverCancelled)
	}
	return nil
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
