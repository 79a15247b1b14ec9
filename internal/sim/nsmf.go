package sim

import (
	"bytes"
	"path"

	"github.com/interwork/interwork/mapping/nsmf"
)

// This file has what passes between AMF and SMF: HTTP messages with the bodies of TS 29.502.
// The AMF's end is in nsmf_amf.go, and the SMF's in nsmf_smf.go.

// NsmfPort is the TCP port at which the SMF serves. Wireshark looks for HTTP there unasked.
const NsmfPort = 8088

// Nsmf is an HTTP request or response of Nsmf_PDUSession.
type Nsmf struct {
	// URL is where a request is posted. A response has that of its request.
	URL string
	// Status is 0 in a request. With 201, Location is the URL of the new SM context.
	Status   int
	Location string

	ContentType string
	Content     []byte

	// The rest does not travel, and no node reads it. Call pairs a response with its request,
	// Schema names the JSON's type, and Step tells the simulation what a request is for.
	Call   uint32
	Schema string
	Step   NsmfStep
}

// An NsmfStep is one of the things that the AMF asks of an SMF.
type NsmfStep uint8

// The steps. The AMF can do without an answer to those before StepComplete.
const (
	StepRetrieve NsmfStep = iota + 1
	StepForwardToEPS
	StepCreate
	StepForwardTo5GS
	StepForwardBuffered
	StepActivate
	StepCreateExisting
	StepComplete
	StepCancel
	StepRelease
)

func kindOf(step nsmf.Step) NsmfStep {
	switch step.(type) {
	case nsmf.Retrieve:
		return StepRetrieve
	case nsmf.Forward:
		return StepForwardToEPS
	case nsmf.Create:
		return StepCreate
	case nsmf.Prepare:
		return StepForwardTo5GS
	case nsmf.ForwardBuffered:
		return StepForwardBuffered
	case nsmf.Activate:
		return StepActivate
	case nsmf.CreateExisting:
		return StepCreateExisting
	case nsmf.Complete:
		return StepComplete
	case nsmf.Cancel:
		return StepCancel
	}
	return StepRelease
}

// MessageName implements Message.
func (m *Nsmf) MessageName() string {
	name := "Update SM Context"
	switch m.operation() {
	case nsmf.CreateSMContext:
		name = "Create SM Context"
	case nsmf.RetrieveSMContext:
		name = "Retrieve SM Context"
	case nsmf.ReleaseSMContext:
		name = "Release SM Context"
	}
	if m.Status == 0 {
		return name + " Request"
	}
	return name + " Response"
}

func (m *Nsmf) operation() nsmf.Operation { return nsmf.Operation(path.Base(m.URL)) }

// Body takes the content apart.
func (m *Nsmf) Body() (nsmf.Body, error) {
	return nsmf.ReadBody(m.ContentType, bytes.NewReader(m.Content))
}

func (m *Nsmf) setBody(b nsmf.Body) (err error) {
	m.Schema = b.Schema
	m.ContentType, m.Content, err = b.Encode()
	return err
}

// answer returns the response to m.
func (m *Nsmf) answer(response nsmf.Response) (*Nsmf, error) {
	answer := &Nsmf{URL: m.URL, Call: m.Call, Status: response.Status}
	return answer, answer.setBody(response.Body)
}

// RefuseNsmf returns the answer of an SMF that cannot serve a request.
func RefuseNsmf(request *Nsmf) *Nsmf {
	return must(request.answer(nsmf.Refuse(request.operation(), &nsmf.Problem{Cause: "SYSTEM_FAILURE"})))
}
