package nsmf

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

// Prepare relays what the target NG-RAN node's Handover Request Acknowledge says of a
// session: Update SM Context with hoState PREPARED (TS 29.502 5.2.2.3.8.2). One of its
// transfers is set.
type Prepare struct {
	Session mapping.SessionID
	// Admitted is from the admitted list. The SMF calls [n26.SMF.ForwardingRulesTo5GS] and
	// [n26.SMF.BearerSetups].
	Admitted ngap.HandoverRequestAcknowledgeTransferBytes
	// Failed is from the list of failures. To keep the session without a user plane the
	// SMF calls [n26.SMF.InactiveBearerSetups], and otherwise responds with no bearer.
	Failed ngap.HandoverResourceAllocationUnsuccessfulTransferBytes
}

// Request returns an SmContextUpdateData.
func (p Prepare) Request() (Request, error) {
	var w writer
	put(&w, "hoState", hoPrepared)
	switch {
	case len(p.Failed) == 0:
		w.transfer(n2Acknowledge, p.Admitted)
	case len(p.Admitted) == 0:
		w.transfer(n2AllocationFailed, p.Failed)
	default:
		w.fail("n2SmInfo", codec.ErrRepeated, "the session is both admitted and failed")
	}
	return w.request(UpdateSMContext)
}

func readPrepare(root object, session mapping.SessionID) Prepare {
	if root.get("n2SmInfoType").string() == n2AllocationFailed {
		return Prepare{Session: session, Failed: root.transfer(n2AllocationFailed)}
	}
	return Prepare{Session: session, Admitted: root.transfer(n2Acknowledge)}
}

// Respond returns an SmContextUpdatedData with the bearers that have reached 5GS. If there
// are none it returns the refusal HANDOVER_RESOURCE_ALLOCATION_FAILURE.
func (Prepare) Respond(bearers []n26.BearerSetup) (Response, error) {
	if len(bearers) == 0 {
		return Refuse(UpdateSMContext, &Problem{Cause: causeNoResources}), nil
	}
	var w writer
	put(&w, "hoState", hoPrepared)
	putIEs(&w, "epsBearerSetup", bearers)
	return w.response(UpdateSMContext)
}

// Result reads the SMF's response. The refusal HANDOVER_RESOURCE_ALLOCATION_FAILURE is no
// error, since the other sessions go on: it gives no bearer.
func (p Prepare) Result(response Response) ([]n26.BearerSetup, error) {
	if response.refusedWith(causeNoResources) {
		return nil, nil
	}
	return result(UpdateSMContext, response, func(root object) []n26.BearerSetup {
		if len(p.Failed) > 0 && !root.get("epsBearerSetup").present() {
			return nil
		}
		root.get("hoState").expect(hoPrepared)
		return list(root.need("epsBearerSetup"), maxBearers, value.bearerSetup)
	})
}

// Complete says that the UE has reached 5GS: Update SM Context with hoState COMPLETED
// (TS 29.502 5.2.2.3.8.3). The SMF calls [n26.SMF.HandoverComplete].
type Complete struct {
	n26.CompleteRequest
	// AMF is set by an AMF that has taken over from the one that created the SM context.
	AMF AMF
}

const usageMember = "secondaryRatUsageDataReportContainer"

// Request returns an SmContextUpdateData.
func (c Complete) Request() (Request, error) {
	var w writer
	put(&w, "hoState", hoCompleted)
	w.amf(c.AMF)
	putIEs(&w, usageMember, c.Usage)
	return w.request(UpdateSMContext)
}

func readComplete(root object, session mapping.SessionID) Complete {
	// No Forward Relocation Complete Acknowledge has room for more.
	const mostReports = 4096
	usage := list(root.get(usageMember), mostReports, func(v value) (report gtpv2.SecondaryRATUsageDataReport) {
		v.ie(&report, v.octets())
		return report
	})
	return Complete{CompleteRequest: n26.CompleteRequest{Session: session, Usage: usage}, AMF: readAMF(root)}
}

// Respond returns an SmContextUpdatedData.
func (Complete) Respond() (Response, error) {
	var w writer
	put(&w, "hoState", hoCompleted)
	return w.response(UpdateSMContext)
}

// Result reads the SMF's response.
func (Complete) Result(response Response) error {
	return acknowledged(UpdateSMContext, response, hoCompleted)
}
