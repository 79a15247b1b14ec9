package n26

import (
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
)

// This file has what passes between AMF and SMF: the members of TS 29.502's
// requests and responses that interworking needs. The caller carries them over HTTP.

// RetrieveRequest asks an SMF for a session as a PDN connection: Retrieve SM
// Context (TS 29.502 5.2.2.6.1). [SMF.PDNConnection] answers it.
type RetrieveRequest struct {
	Session mapping.SessionID
	// Target is targetMmeCap.
	Target Capabilities
	// NotToTransfer is notToTransferEbiList: the session's bearers that the MME has no room for.
	NotToTransfer mapping.EBISet
}

// ForwardingRequest gives an SMF the forwarding tunnels of a handover to EPS: Update
// SM Context (TS 29.502 5.2.2.3.9.2). [SMF.ForwardingResponse] answers it.
type ForwardingRequest struct {
	Session    mapping.SessionID
	Forwarding ForwardingMode
	// Bearers is epsBearerSetup: the session's admitted bearers.
	Bearers []BearerSetup
}

// ForwardingResponse tells the source NG-RAN node where to forward a session's data.
type ForwardingResponse struct {
	Session mapping.SessionID
	// Transfer is the N2 SM information, or nil if nothing is to be forwarded.
	Transfer ngap.HandoverCommandTransferBytes
}

// CreateRequest hands a PDN connection to the SMF that anchors it: Create SM Context
// (TS 29.502 5.2.2.2.2, 5.2.2.2.3). [SMF.CreateResponse] answers it.
type CreateRequest struct {
	// PDNConnection is ueEpsPdnConnection. The AMF finds the SMF by its PGWNodeName,
	// and the SMF finds the session by the TEID of its PGWFTEID.
	PDNConnection PDNConnection
	// Handover is false in idle mode, which has neither Target nor Forwarding.
	Handover   bool
	Target     mapping.Target
	Forwarding ForwardingMode
	// BearerStatus is epsBearerCtxStatus: the bearers that an idle UE says it still has.
	// Set it if the Registration Request has an EPS bearer context status.
	BearerStatus *mapping.EBISet
	// Activate is pduSessionsActivateList: the sessions whose user plane an idle UE asks
	// for. Set it from the Registration Request's uplink data status.
	Activate []mapping.SessionID
	// DataWaiting is dlDataWaitingInd: the old SGW buffers data for an idle UE, so the
	// session's user plane is to be set up.
	DataWaiting bool
}

// CreateResponse is the PDU session that a PDN connection becomes.
type CreateResponse struct {
	Session mapping.SessionID
	// SNSSAI is the session's slice in the home network.
	SNSSAI ident.SNSSAI
	// HomeRouted says that the answer is a V-SMF's.
	HomeRouted bool
	// Bearers is allocatedEbiList.
	Bearers mapping.EBISet
	// ARPs has the ARP of each of those bearers. For one that it lacks, the AMF takes that of
	// the PDN connection.
	ARPs map[mapping.EBI]mapping.ARP
	// Transfer is the N2 SM information. In idle mode it is for the AMF to use if
	// the UE asks for the session's user plane.
	Transfer ngap.PDUSessionResourceSetupRequestTransferBytes
}

// BufferedData says where the data goes that was buffered for a session of an idle UE.
// Towards EPS it is the AMF's Update SM Context request (TS 29.502 5.2.2.3.18), and
// towards 5GS the SMF's response to one (5.2.2.2.2 step 4).
type BufferedData struct {
	Session mapping.SessionID
	// FTEID is forwardingFTeid, which is for the default bearer of a UE that has no other.
	FTEID *gtpv2.FTEID
	// Bearers is forwardingBearerContexts.
	Bearers []gtpv2.ContextAcknowledgeBearerContext
}

// CompleteRequest tells an SMF that the UE has reached 5GS: Update SM Context (TS 29.502
// 5.2.2.3.8.3). The SMF calls [SMF.HandoverComplete].
type CompleteRequest struct {
	Session mapping.SessionID
	// Usage is secondaryRatUsageDataReportContainer: what the session's bearers carried
	// over a secondary radio in EPS.
	Usage []gtpv2.SecondaryRATUsageDataReport
}
