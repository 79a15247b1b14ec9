package nsmf

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

// ForwardBuffered tells the SMF where to send the data that it buffered for an idle UE that
// has gone to EPS: Update SM Context (TS 29.502 5.2.2.3.18). The SMF calls
// [n26.SMF.BufferedDataTunnels].
type ForwardBuffered n26.BufferedData

// Request returns an SmContextUpdateData.
func (f ForwardBuffered) Request() (Request, error) {
	var w writer
	if f.FTEID == nil && len(f.Bearers) == 0 {
		w.fail("forwardingBearerContexts", codec.ErrMissing, "there is no tunnel")
	}
	w.buffered(n26.BufferedData(f))
	return w.request(UpdateSMContext)
}

// Respond returns a response with no content.
func (ForwardBuffered) Respond() (Response, error) { return Response{Status: statusNoContent}, nil }

// Result reads the SMF's response.
func (ForwardBuffered) Result(response Response) error {
	return acknowledged(UpdateSMContext, response, "")
}

// Activate relays the NG-RAN node's answer for a session that came from EPS outside a
// handover, and whose user plane it has set up: Update SM Context (TS 29.502 5.2.2.2.2 step 3).
// The SMF calls [n26.SMF.BufferedDataRules], or without N26 [n26.SMF.ExistingSessionComplete].
type Activate struct {
	Session  mapping.SessionID
	Transfer ngap.PDUSessionResourceSetupResponseTransferBytes
}

// Request returns an SmContextUpdateData.
func (a Activate) Request() (Request, error) {
	var w writer
	w.transfer(n2SetupResponse, a.Transfer)
	return w.request(UpdateSMContext)
}

// Respond returns an SmContextUpdatedData. tunnels has none unless data waits at the old SGW.
func (Activate) Respond(tunnels n26.BufferedData) (Response, error) {
	var w writer
	put(&w, "upCnxState", upActivated)
	w.buffered(tunnels)
	return w.response(UpdateSMContext)
}

// Result reads the SMF's response.
func (a Activate) Result(response Response) (n26.BufferedData, error) {
	return result(UpdateSMContext, response, func(root object) n26.BufferedData {
		root.get("upCnxState").expect(upActivated)
		return readBuffered(root, a.Session)
	})
}

func (w *writer) buffered(tunnels n26.BufferedData) {
	if tunnels.FTEID != nil {
		w.ie("forwardingFTeid", tunnels.FTEID)
	}
	putIEs(w, "forwardingBearerContexts", tunnels.Bearers)
}

func readBuffered(root object, session mapping.SessionID) n26.BufferedData {
	tunnels := n26.BufferedData{Session: session}
	if v := root.get("forwardingFTeid"); v.present() {
		tunnels.FTEID = &gtpv2.FTEID{}
		v.ie(tunnels.FTEID, v.octets())
	}
	tunnels.Bearers = list(root.get("forwardingBearerContexts"), maxBearers, func(v value) (b gtpv2.ContextAcknowledgeBearerContext) {
		v.group(&b, gtpv2.IETypeBearerContext)
		return b
	})
	return tunnels
}
