package nsmf

import (
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
)

// Operation is a service operation. Its value is the last segment of its URI, so a server
// has it from path.Base. Each is an HTTP POST.
type Operation string

// The operations of Nsmf_PDUSession (TS 29.502 5.2.2), and the one of Namf_Communication
// by which an SMF asks for EBIs.
const (
	CreateSMContext   Operation = "sm-contexts"
	UpdateSMContext   Operation = "modify"
	RetrieveSMContext Operation = "retrieve"
	ReleaseSMContext  Operation = "release"
	EBIAssignment     Operation = "assign-ebi"
)

// URL returns where to post. For CreateSMContext, base is the SMF's API root, such as
// "https://smf.example". For EBIAssignment it is the URI of the UE's context at the AMF,
// and for the others the Location header of the response that created the SM context.
func (op Operation) URL(base string) string {
	base = strings.TrimSuffix(base, "/")
	if op == CreateSMContext {
		base += "/nsmf-pdusession/v1"
	}
	return base + "/" + string(op)
}

const (
	schemaCreate  = "SmContextCreateData"
	schemaProblem = "ProblemDetails"
)

type schemas struct{ request, response string }

func (op Operation) schemas() schemas {
	switch op {
	case CreateSMContext:
		return schemas{schemaCreate, "SmContextCreatedData"}
	case UpdateSMContext:
		return schemas{"SmContextUpdateData", "SmContextUpdatedData"}
	case RetrieveSMContext:
		return schemas{"SmContextRetrieveData", "SmContextRetrievedData"}
	case ReleaseSMContext:
		return schemas{"SmContextReleaseData", "SmContextReleasedData"}
	case EBIAssignment:
		return schemas{"AssignEbiData", "AssignedEbiData"}
	}
	return schemas{}
}

// errorSchema says what the OpenAPI file has a refusal sent in. Create and Update wrap the
// ProblemDetails, but not for the statuses that all services share.
func (op Operation) errorSchema(status int) string {
	switch status {
	case statusBadRequest, statusForbidden, statusNotFound, statusServerError, statusUnavailable, statusTimeout:
		if op == CreateSMContext {
			return "SmContextCreateError"
		}
		if op == UpdateSMContext {
			return "SmContextUpdateError"
		}
	}
	return schemaProblem
}

// Request is an HTTP request, as far as the package deals with it.
type Request struct {
	Operation Operation
	Body      Body
}

// Response is an HTTP response. With status 201 the caller adds a Location header, which
// has the URI of the new SM context.
type Response struct {
	Status int
	Body   Body
}

// Step is one exchange between AMF and SMF:
//
//	To EPS    Retrieve, Forward, ForwardBuffered
//	To 5GS    Create, Prepare, Complete, Activate, CreateExisting
//	Either    Cancel, Release, AssignEBIs, RevokeEBIs
//
// Each also has Respond, for the node that is asked, and Result, for the one that asks.
// Their types differ from step to step.
type Step interface {
	Request() (Request, error)
}

// ReadRequest returns the step that a request asks for. session is that of the SM context
// in the request's URI, since few bodies repeat it, and 0 where the URI names none.
//
// A sound request that is no step of interworking, such as an ordinary establishment, is
// codec.ErrWrongMessage, for the caller's own handlers to take.
//
// A handover within 5GS has the same bodies as [Prepare], [Complete] and [Cancel], and a
// service request the same as [Activate]. Only the SMF's context tells them apart.
func ReadRequest(request Request, session mapping.SessionID) (Step, error) {
	root := open(request.Body)
	var step Step
	switch request.Operation {
	case CreateSMContext:
		step = readCreation(root)
	case UpdateSMContext:
		step = readUpdate(root, session)
	case RetrieveSMContext:
		step = readRetrieve(root, session)
	case ReleaseSMContext:
		step = readRelease(root, session)
	case EBIAssignment:
		step = readAssignEBIs(root)
	default:
		e := fault.New(codec.ErrWrongMessage, "the operation %s", quote(string(request.Operation)))
		return nil, received(e, "")
	}
	if step == nil {
		root.fail(codec.ErrWrongMessage, "it is no step of interworking with EPS")
	}
	if root.fault != nil {
		return nil, received(root.fault, request.Operation.schemas().request)
	}
	return step, nil
}

// The values of HoState, UpCnxState, N2SmInfoType and Cause that the steps use.
const (
	hoNone      = "NONE"
	hoPreparing = "PREPARING"
	hoPrepared  = "PREPARED"
	hoCompleted = "COMPLETED"
	hoCancelled = "CANCELLED"

	upActivating = "ACTIVATING"
	upActivated  = "ACTIVATED"

	n2SetupRequest     = "PDU_RES_SETUP_REQ"
	n2SetupResponse    = "PDU_RES_SETUP_RSP"
	n2Acknowledge      = "HANDOVER_REQ_ACK"
	n2AllocationFailed = "HANDOVER_RES_ALLOC_FAIL"
	n2Command          = "HANDOVER_CMD"

	handoverCancel  = "HO_CANCEL"
	handoverFailure = "HO_FAILURE"
)

// readUpdate tells the steps apart only by members that are true or not empty, since many
// nodes leave out the others. It returns nil for an update that is none of them.
func readUpdate(root object, session mapping.SessionID) Step {
	switch root.get("hoState").string() {
	case hoPrepared:
		return readPrepare(root, session)
	case hoCompleted:
		return readComplete(root, session)
	case hoCancelled:
		return Cancel{Session: session, Failed: root.get("cause").string() == handoverFailure}
	case "", hoNone:
		// The handover state has no part in the other steps.
	default:
		return nil
	}

	cause, infoType := root.get("cause").string(), root.get("n2SmInfoType").string()
	hasOtherPurpose := root.get("release").bool() || root.get("upCnxState").present()
	switch {
	case (cause == handoverCancel || cause == handoverFailure) && !hasOtherPurpose:
		return Cancel{Session: session, ToEPS: true, Failed: cause == handoverFailure}
	case root.get("epsBearerSetup").present():
		return readForward(root, session)
	case root.get("forwardingFTeid").present() || root.get("forwardingBearerContexts").present():
		return ForwardBuffered(readBuffered(root, session))
	case root.get("revokeEbiList").present():
		return RevokeEBIs{Session: session, EBIs: root.get("revokeEbiList").ebis()}
	case infoType == n2SetupResponse:
		return Activate{Session: session, Transfer: root.transfer(n2SetupResponse)}
	case infoType == n2Acknowledge || infoType == n2AllocationFailed:
		root.need("hoState").expect(hoPrepared)
	}
	return nil
}

// result reads a response with read, unless it is a refusal.
func result[T any](op Operation, response Response, read func(root object) T) (T, error) {
	var none T
	if response.Status < statusOK || response.Status > statusNoContent {
		return none, response.problem()
	}
	root := open(response.Body)
	answer := read(root)
	if root.fault != nil {
		return none, rooted(root.fault, op.schemas().response)
	}
	return answer, nil
}

// acknowledged is result for a response that says no more than its handover state, if that.
func acknowledged(op Operation, response Response, state string) error {
	_, err := result(op, response, func(root object) struct{} {
		if state != "" {
			root.get("hoState").expect(state)
		}
		return struct{}{}
	})
	return err
}
