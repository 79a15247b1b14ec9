package sim

import (
	"fmt"
	"path"
	"strconv"

	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nsmf"
)

// This file has the SMF's services. It knows a request only by its URL and its body.

var errNoSession = &nsmf.Problem{Cause: "CONTEXT_NOT_FOUND", Detail: "the SMF has no such session"}

// locationOf returns the URL of a session's SM context. An SMF with more UEs than one needs
// more than the session's ID in it.
func (s *smf) locationOf(id mapping.SessionID) string {
	return nsmf.CreateSMContext.URL(s.apiRoot(s.role)) + "/" + strconv.Itoa(int(id))
}

// sessionIn returns 0, which no session has, for a URL that names none.
func sessionIn(url string) mapping.SessionID {
	id, err := strconv.ParseUint(path.Base(path.Dir(url)), 10, 8)
	if err != nil {
		return 0
	}
	return mapping.SessionID(id)
}

func (s *smf) serveNsmf(request *Nsmf) *Nsmf {
	response, created, err := s.serveRequest(request)
	if err != nil {
		s.refusal(err)
		response = nsmf.Refuse(request.operation(), err)
	}
	answer, encodeErr := request.answer(response)
	s.ok(encodeErr)
	if err == nil && created != 0 {
		answer.Location = s.locationOf(created)
	}
	return answer
}

// serveRequest also returns the session for which it has created an SM context, if it has.
func (s *smf) serveRequest(m *Nsmf) (_ nsmf.Response, created mapping.SessionID, _ error) {
	body, err := m.Body()
	if !s.ok(err) {
		return nsmf.Response{}, 0, err
	}
	step, err := nsmf.ReadRequest(nsmf.Request{Operation: m.operation(), Body: body}, sessionIn(m.URL))
	if !s.ok(err) {
		return nsmf.Response{}, 0, err
	}
	if create, ok := step.(nsmf.Create); ok {
		result, err := s.create(create.CreateRequest)
		response, err := respond(create.Respond)(result, err)
		return response, result.Session, err
	}
	if existing, ok := step.(nsmf.CreateExisting); ok {
		created = existing.Session
	}
	response, err := s.serveStep(step)
	return response, created, err
}

func (s *smf) serveStep(step nsmf.Step) (nsmf.Response, error) {
	switch step := step.(type) {
	case nsmf.Retrieve:
		connection, err := s.retrieve(n26.RetrieveRequest(step))
		return respond(step.Respond)(nsmf.Retrieved{PDNConnection: connection, DataWaiting: s.Idle.DataWaiting}, err)
	case nsmf.Forward:
		return respond(step.Respond)(s.forwardToEPS(n26.ForwardingRequest(step)))
	case nsmf.Prepare:
		return respond(step.Respond)(s.forwardTo5GS(step))
	case nsmf.ForwardBuffered:
		return acknowledge(step.Respond, s.forwardBuffered(n26.BufferedData(step)))
	case nsmf.Activate:
		return respond(step.Respond)(s.activate(step))
	case nsmf.CreateExisting:
		return acknowledge(step.Respond, s.createExisting(step))
	case nsmf.Complete:
		s.UsageReports += len(step.Usage)
		return acknowledge(step.Respond, s.completeHandover(step.Session))
	case nsmf.Cancel:
		return acknowledge(step.Respond, s.cancelHandover(step.Session))
	case nsmf.Release:
		if step.VisitedOnly {
			return acknowledge(step.Respond, s.releaseVisited(step.Session))
		}
		return acknowledge(step.Respond, s.releaseSession(step.Session))
	}
	err := fmt.Errorf("the SMF does not serve %T", step)
	s.Fail(err)
	return nsmf.Response{}, err
}

// respond has a step's Respond take the results of the SMF's work, whose error goes first.
func respond[T any](with func(T) (nsmf.Response, error)) func(T, error) (nsmf.Response, error) {
	return func(result T, err error) (nsmf.Response, error) {
		if err != nil {
			return nsmf.Response{}, err
		}
		return with(result)
	}
}

// acknowledge is respond for work that has no result.
func acknowledge(with func() (nsmf.Response, error), err error) (nsmf.Response, error) {
	if err != nil {
		return nsmf.Response{}, err
	}
	return with()
}
