package nsmf

import "github.com/interwork/interwork/mapping"

// Cancel ends a move that the SMF has prepared and that is not made: Update SM Context
// (TS 29.502 5.2.2.3.8.4, 5.2.2.3.8.5, 5.2.2.3.9.3). It is for the sessions of
// [n26.AMFRelease.Cancel], and the SMF calls [n26.SMF.Cancel].
type Cancel struct {
	Session mapping.SessionID
	// ToEPS is the direction of the move. Only one to 5GS has a handover state.
	ToEPS bool
	// Failed says that the target refused, and not that the source withdrew.
	Failed bool
}

// Request returns an SmContextUpdateData.
func (c Cancel) Request() (Request, error) {
	var w writer
	if c.Failed {
		put(&w, "cause", handoverFailure)
	} else {
		put(&w, "cause", handoverCancel)
	}
	c.putState(&w)
	if c.ToEPS {
		put(&w, "epsBearerSetup", []string{})
	}
	return w.request(UpdateSMContext)
}

// putState writes what the response repeats of the request.
func (c Cancel) putState(w *writer) {
	switch {
	case !c.ToEPS:
		put(w, "hoState", hoCancelled)
	case !c.Failed:
		put(w, "dataForwarding", false)
	}
}

// Respond returns an SmContextUpdatedData, or no content for a move to EPS that failed.
func (c Cancel) Respond() (Response, error) {
	var w writer
	c.putState(&w)
	return w.response(UpdateSMContext)
}

// Result reads the SMF's response.
func (Cancel) Result(response Response) error { return acknowledged(UpdateSMContext, response, "") }

// Release deletes an SM context: Release SM Context. It is for the sessions of
// [n26.AMFRelease.Release] and [n26.AMFRelease.Visited].
type Release struct {
	Session mapping.SessionID
	// Cause may be empty. It is "REL_DUE_TO_HO" for a session that a handover left behind,
	// and "REL_DUE_TO_PS_TO_CS_HO" after SRVCC.
	Cause string
	// VisitedOnly is vsmfReleaseOnly: the session lives on in EPS, and only the V-SMF's
	// context goes. That calls [n26.SMF.ReleaseVisited].
	VisitedOnly bool
}

// Request returns an SmContextReleaseData.
func (r Release) Request() (Request, error) {
	var w writer
	putIfSet(&w, "cause", r.Cause)
	putIfSet(&w, "vsmfReleaseOnly", r.VisitedOnly)
	return w.request(ReleaseSMContext)
}

// readRelease returns nil where only an I-SMF's context goes. Taking that for a Release
// would end a session that is to live on.
func readRelease(root object, session mapping.SessionID) Step {
	if root.get("ismfReleaseOnly").bool() {
		return nil
	}
	return Release{Session: session, Cause: root.get("cause").string(), VisitedOnly: root.get("vsmfReleaseOnly").bool()}
}

// Respond returns a response with no content.
func (Release) Respond() (Response, error) { return Response{Status: statusNoContent}, nil }

// Result reads the SMF's response.
func (Release) Result(response Response) error { return acknowledged(ReleaseSMContext, response, "") }
