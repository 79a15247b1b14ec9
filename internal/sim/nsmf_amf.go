package sim

import (
	"errors"
	"net/netip"

	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nsmf"
	"github.com/interwork/interwork/ngap"
)

// This file has the AMF's calls of the SMF's services.

// nsmfClient is what the AMF keeps for them.
type nsmfClient struct {
	// smContexts has the URL of each session's SM context.
	smContexts map[mapping.SessionID]string
	calls      uint32
}

func (c *nsmfClient) remember(id mapping.SessionID, location string) {
	if c.smContexts == nil {
		c.smContexts = map[mapping.SessionID]string{}
	}
	c.smContexts[id] = location
}

// apiRoot is where a node's services are. A real AMF asks the NRF.
func (w *World) apiRoot(of Role) string {
	return "http://" + netip.AddrPortFrom(w.Plan[of].Primary(), NsmfPort).String()
}

func (a *amf) identity() nsmf.AMF {
	return nsmf.AMF{ID: "5a0b7c1e-0000-4000-8000-00000000a3f1", GUAMI: a.AMF.GUAMI, StatusURI: a.apiRoot(AMF) + "/sm-context-status"}
}

// askEach makes a call for each session. The AMF goes on without those whose SMF refuses.
func askEach[Request, Response any](call func(Request) (Response, bool), requests []Request) (responses []Response) {
	for _, request := range requests {
		if response, ok := call(request); ok {
			responses = append(responses, response)
		}
	}
	return responses
}

// A sender is link.request or link.insist.
type sender func(Role, Message) Answer

// post sends a step's request, for the SM context of a session or else to create one. It
// returns the response and its Location, or false if none came.
func (a *amf) post(send sender, id mapping.SessionID, step nsmf.Step) (response nsmf.Response, location string, ok bool) {
	request, err := step.Request()
	if !a.ok(err) {
		return response, "", false
	}
	base := a.smContexts[id]
	if request.Operation == nsmf.CreateSMContext {
		base = a.apiRoot(a.NsmfServer())
	}
	a.calls++
	m := &Nsmf{URL: request.Operation.URL(base), Call: a.calls, Step: kindOf(step)}
	if !a.ok(m.setBody(request.Body)) {
		return response, "", false
	}
	answer, ok := send(a.NsmfServer(), m).Message.(*Nsmf)
	if !ok {
		return response, "", false
	}
	body, err := answer.Body()
	return nsmf.Response{Status: answer.Status, Body: body}, answer.Location, a.ok(err)
}

// granted reports whether a step's Result has no error. An SMF may refuse, but its body must be sound.
func (a *amf) granted(err error) bool {
	_, refused := errors.AsType[*nsmf.Problem](err)
	return !refused && a.ok(err)
}

type stepWithResult[T any] interface {
	nsmf.Step
	Result(nsmf.Response) (T, error)
}

// resultOf runs a step on a session's SM context.
func resultOf[T any](a *amf, send sender, id mapping.SessionID, step stepWithResult[T]) (result T, ok bool) {
	response, _, ok := a.post(send, id, step)
	if !ok {
		return result, false
	}
	result, err := step.Result(response)
	return result, a.granted(err)
}

type stepWithoutResult interface {
	nsmf.Step
	Result(nsmf.Response) error
}

// acknowledged is resultOf for a step whose response only says that it is done.
func (a *amf) acknowledged(send sender, id mapping.SessionID, step stepWithoutResult) bool {
	response, location, ok := a.post(send, id, step)
	if location != "" {
		a.remember(id, location)
	}
	return ok && a.granted(step.Result(response))
}

func (a *amf) retrieve(request n26.RetrieveRequest) (n26.PDNConnection, bool) {
	retrieved, ok := resultOf(a, a.request, request.Session, nsmf.Retrieve(request))
	return retrieved.PDNConnection, ok
}

func (a *amf) forwardToEPS(request n26.ForwardingRequest) (n26.ForwardingResponse, bool) {
	return resultOf(a, a.request, request.Session, nsmf.Forward(request))
}

func (a *amf) create(request n26.CreateRequest) (n26.CreateResponse, bool) {
	step := nsmf.Create{CreateRequest: request, AMF: a.creator(request), Subscriber: a.ue.Subscriber}
	step.HomeSMF, step.SNSSAI = a.homeSMF(&request.PDNConnection)
	response, location, ok := a.post(a.request, 0, step)
	if !ok {
		return n26.CreateResponse{}, false
	}
	created, err := step.Result(response)
	if !a.granted(err) {
		return n26.CreateResponse{}, false
	}
	a.remember(created.Session, location)
	return created, true
}

func (a *amf) forwardTo5GS(admitted ngap.PDUSessionResourceAdmittedItem) ([]n26.BearerSetup, bool) {
	id := mapping.SessionID(admitted.PDUSessionID)
	return resultOf(a, a.request, id, nsmf.Prepare{Session: id, Admitted: admitted.HandoverRequestAcknowledgeTransfer})
}

// relayRefusal tells a session's SMF that the gNB has refused it.
func (a *amf) relayRefusal(failed ngap.PDUSessionResourceFailedToSetupItemHOAck) ([]n26.BearerSetup, bool) {
	id := mapping.SessionID(failed.PDUSessionID)
	return resultOf(a, a.request, id, nsmf.Prepare{Session: id, Failed: failed.HandoverResourceAllocationUnsuccessfulTransfer})
}

// complete tells a session's SMF that the UE has arrived, and reports whether it has the session.
func (a *amf) complete(request n26.CompleteRequest) bool {
	step := nsmf.Complete{CompleteRequest: request}
	if a.Reallocate {
		step.AMF = a.identity()
	}
	return a.acknowledged(a.insist, request.Session, step)
}

// cancelAtSMF tells a session's SMF of a move that the source has withdrawn, or that has failed.
func (a *amf) cancelAtSMF(id mapping.SessionID, move n26.Procedure, withdrawn bool) {
	a.acknowledged(a.insist, id, nsmf.Cancel{Session: id, ToEPS: move == n26.HandoverOut, Failed: !withdrawn})
}

// releaseAtSMF ends a session that a move has left behind, or with no move, any session.
func (a *amf) releaseAtSMF(id mapping.SessionID, move n26.Procedure) {
	causes := map[n26.Procedure]string{n26.HandoverOut: "REL_DUE_TO_HO", n26.SRVCC: "REL_DUE_TO_PS_TO_CS_HO"}
	a.acknowledged(a.insist, id, nsmf.Release{Session: id, Cause: causes[move]})
}
