package nsmf

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
)

// Retrieve asks for a session as a PDN connection: Retrieve SM Context (TS 29.502
// 5.2.2.6.1). The SMF calls [n26.SMF.PDNConnection].
type Retrieve n26.RetrieveRequest

// Retrieved answers a [Retrieve].
type Retrieved struct {
	PDNConnection n26.PDNConnection
	// DataWaiting is dlDataWaitingInd: the SMF or the UPF buffers data for the idle UE.
	DataWaiting bool
}

// Request returns an SmContextRetrieveData.
func (r Retrieve) Request() (Request, error) {
	var w, target writer
	putIfSet(&target, "nonIpSupported", r.Target.NonIP)
	putIfSet(&target, "ethernetSupported", r.Target.Ethernet)
	putIfSet(&target, "upipSupported", r.Target.UPIntegrity)
	put(&w, "targetMmeCap", &target)
	w.ebis("notToTransferEbiList", r.NotToTransfer)
	return w.request(RetrieveSMContext)
}

// readRetrieve returns nil if it is another SMF that asks, for the whole SM context.
func readRetrieve(root object, session mapping.SessionID) Step {
	if wanted := root.get("smContextType"); wanted.present() && wanted.string() != "EPS_PDN_CONNECTION" {
		return nil
	}
	target := root.get("targetMmeCap").object()
	return Retrieve{
		Session: session,
		Target: n26.Capabilities{
			NonIP:       target.get("nonIpSupported").bool(),
			Ethernet:    target.get("ethernetSupported").bool(),
			UPIntegrity: target.get("upipSupported").bool(),
		},
		NotToTransfer: root.get("notToTransferEbiList").ebis(),
	}
}

// Respond returns an SmContextRetrievedData.
func (Retrieve) Respond(retrieved Retrieved) (Response, error) {
	var w writer
	w.ie("ueEpsPdnConnection", &retrieved.PDNConnection)
	putIfSet(&w, "dlDataWaitingInd", retrieved.DataWaiting)
	return w.response(RetrieveSMContext)
}

// Result reads the SMF's response. After a [*Problem] the session stays behind.
func (Retrieve) Result(response Response) (Retrieved, error) {
	return result(RetrieveSMContext, response, func(root object) Retrieved {
		return Retrieved{
			PDNConnection: root.need("ueEpsPdnConnection").connection(),
			DataWaiting:   root.get("dlDataWaitingInd").bool(),
		}
	})
}

// Forward gives the SMF the forwarding tunnels of a handover to EPS: Update SM Context
// (TS 29.502 5.2.2.3.9.2). The SMF calls [n26.SMF.ForwardingRulesToEPS] and
// [n26.SMF.ForwardingResponse].
//
// No member says whether forwarding is direct. The SMF takes it to be indirect if a bearer
// has an SGW's tunnel, so Request sends each tunnel in the place that says what is meant.
type Forward n26.ForwardingRequest

// Request returns an SmContextUpdateData.
func (f Forward) Request() (Request, error) {
	var w writer
	if len(f.Bearers) == 0 {
		w.fail("epsBearerSetup", codec.ErrMissing, "there is no bearer")
	}
	bearers := slices.Clone(f.Bearers)
	for i := range bearers {
		showMode(&bearers[i], f.Forwarding)
	}
	put(&w, "dataForwarding", true)
	putIEs(&w, "epsBearerSetup", bearers)
	return w.request(UpdateSMContext)
}

func showMode(b *n26.BearerSetup, mode n26.ForwardingMode) {
	switch mode {
	case n26.DirectForwarding:
		b.SGWDownlinkFTEID = nil
	case n26.IndirectForwarding:
		// A target with no SGW on the forwarding path gives only the eNB's tunnel. The
		// source has no direct path to it, so the UPF must still relay.
		if b.SGWDownlinkFTEID == nil && b.ENodeBDownlinkFTEID != nil {
			b.SGWDownlinkFTEID = new(gtpv2.NewFTEID(gtpv2.InterfaceSGWUPFDownlinkForwarding, b.ENodeBDownlinkFTEID.Endpoint()))
			b.ENodeBDownlinkFTEID = nil
		}
	default:
		b.SGWDownlinkFTEID, b.ENodeBDownlinkFTEID = nil, nil
	}
}

func readForward(root object, session mapping.SessionID) Step {
	f := Forward{Session: session, Bearers: list(root.get("epsBearerSetup"), maxBearers, value.bearerSetup)}
	if !root.get("dataForwarding").bool() {
		// An empty list says that EPS has set up no bearer, even without a cause beside it.
		if len(f.Bearers) == 0 {
			return Cancel{Session: session, ToEPS: true, Failed: !root.get("dataForwarding").present()}
		}
		return f
	}
	for _, b := range f.Bearers {
		if b.SGWDownlinkFTEID != nil {
			f.Forwarding = n26.IndirectForwarding
			break
		}
		if b.ENodeBDownlinkFTEID != nil {
			f.Forwarding = n26.DirectForwarding
		}
	}
	return f
}

// Respond returns an SmContextUpdatedData.
func (Forward) Respond(tunnels n26.ForwardingResponse) (Response, error) {
	var w writer
	forwards := len(tunnels.Transfer) > 0
	put(&w, "dataForwarding", forwards)
	if forwards {
		w.transfer(n2Command, tunnels.Transfer)
	}
	return w.response(UpdateSMContext)
}

// Result reads the SMF's response. The refusal NO_DATA_FORWARDING is no error, since the
// handover goes on: it gives no Transfer.
func (f Forward) Result(response Response) (n26.ForwardingResponse, error) {
	if response.refusedWith(causeNoForwarding) {
		return n26.ForwardingResponse{Session: f.Session}, nil
	}
	return result(UpdateSMContext, response, func(root object) n26.ForwardingResponse {
		return n26.ForwardingResponse{Session: f.Session, Transfer: root.optionalTransfer(n2Command)}
	})
}
