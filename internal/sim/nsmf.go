package sim

import (
	"encoding/json"

	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

// This file has both ends of the AMF's calls of the SMF's services.

// Nsmf is a request or a response of Nsmf_PDUSession.
type Nsmf struct {
	// Name is the service operation, followed by "Request" or "Response".
	Name string
	// Step says what a request is for.
	Step NsmfStep
	// Refused is set in a response that has no result.
	Refused bool
	Body    []byte
}

// MessageName implements Message.
func (m *Nsmf) MessageName() string { return m.Name }

// An NsmfStep is one of the things that the AMF asks of an SMF.
type NsmfStep uint8

// The steps.
const (
	StepRetrieve NsmfStep = iota + 1
	StepForwardToEPS
	StepCreate
	StepForwardTo5GS
	StepComplete
	StepCancel
	StepRelease
)

func (s NsmfStep) operation() string {
	switch s {
	case StepRetrieve:
		return "Retrieve SM Context"
	case StepCreate:
		return "Create SM Context"
	case StepRelease:
		return "Release SM Context"
	}
	return "Update SM Context"
}

// RefuseNsmf returns the answer of an SMF that cannot serve a request.
func RefuseNsmf(request *Nsmf) *Nsmf {
	return &Nsmf{Name: request.Step.operation() + " Response", Refused: true}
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

func callSMF[Response, Request any](a *amf, step NsmfStep, send func(Role, Message) Answer, request Request) (response Response, ok bool) {
	body, err := json.Marshal(&request)
	if !a.ok(err) {
		return response, false
	}
	answer, ok := send(SMF, &Nsmf{Name: step.operation() + " Request", Step: step, Body: body}).Message.(*Nsmf)
	if !ok || answer.Refused {
		return response, false
	}
	ok = a.ok(json.Unmarshal(answer.Body, &response))
	return response, ok
}

func (a *amf) retrieve(request n26.RetrieveRequest) (n26.PDNConnection, bool) {
	return callSMF[n26.PDNConnection](a, StepRetrieve, a.request, request)
}

func (a *amf) forwardToEPS(request n26.ForwardingRequest) (n26.ForwardingResponse, bool) {
	return callSMF[n26.ForwardingResponse](a, StepForwardToEPS, a.request, request)
}

func (a *amf) create(request n26.CreateRequest) (n26.CreateResponse, bool) {
	return callSMF[n26.CreateResponse](a, StepCreate, a.request, request)
}

func (a *amf) forwardTo5GS(admitted ngap.PDUSessionResourceAdmittedItem) ([]n26.BearerSetup, bool) {
	return callSMF[[]n26.BearerSetup](a, StepForwardTo5GS, a.request, admitted)
}

// complete tells a session's SMF that the UE has arrived, and reports whether it has the session.
func (a *amf) complete(id mapping.SessionID) bool {
	_, ok := callSMF[struct{}](a, StepComplete, a.insist, id)
	return ok
}

func (a *amf) cancelAtSMF(id mapping.SessionID) { callSMF[struct{}](a, StepCancel, a.insist, id) }

func (a *amf) releaseAtSMF(id mapping.SessionID) { callSMF[struct{}](a, StepRelease, a.insist, id) }

func (s *smf) serveNsmf(request *Nsmf) *Nsmf {
	switch request.Step {
	case StepRetrieve:
		return serve(s, request, s.retrieve)
	case StepForwardToEPS:
		return serve(s, request, s.forwardToEPS)
	case StepCreate:
		return serve(s, request, s.create)
	case StepForwardTo5GS:
		return serve(s, request, s.forwardTo5GS)
	case StepComplete:
		return serve(s, request, noResult(s.completeHandover))
	case StepCancel:
		return serve(s, request, noResult(s.cancelHandover))
	}
	return serve(s, request, noResult(s.releaseSession))
}

func noResult(step func(mapping.SessionID) error) func(mapping.SessionID) (struct{}, error) {
	return func(id mapping.SessionID) (struct{}, error) { return struct{}{}, step(id) }
}

func serve[Request, Response any](s *smf, m *Nsmf, step func(Request) (Response, error)) *Nsmf {
	var request Request
	if !s.ok(json.Unmarshal(m.Body, &request)) {
		return RefuseNsmf(m)
	}
	response, err := step(request)
	if err != nil {
		s.refusal(err)
		return RefuseNsmf(m)
	}
	body, err := json.Marshal(&response)
	s.ok(err)
	return &Nsmf{Name: m.Step.operation() + " Response", Body: body}
}
