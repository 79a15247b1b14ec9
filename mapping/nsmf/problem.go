package nsmf

import (
	"cmp"
	"errors"
	"strconv"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
)

// Problem is a refusal: the ProblemDetails of TS 29.571. A step's Result returns it as its
// error, and [Refuse] sends it.
type Problem struct {
	// Status is the HTTP status. Refuse takes that of the Cause if it is zero.
	Status int
	// Cause is an application error, such as "NO_EPS_5GS_CONTINUITY" (TS 29.502 6.1.7.3).
	Cause string
	// Detail is for people.
	Detail string
	// InvalidParams are the members at fault, as JSON Pointers such as "/targetId/tai".
	InvalidParams []string
	// Remote says that a V-SMF passes on the refusal of the H-SMF.
	Remote bool
}

func (p *Problem) Error() string {
	text := "nsmf: refused with " + strconv.Itoa(p.Status)
	if p.Cause != "" {
		text += " " + printable(p.Cause)
	}
	if p.Detail != "" {
		text += ": " + strconv.Quote(p.Detail)
	}
	return text
}

// The HTTP statuses that the package tells apart. It cannot import net/http for them.
const (
	statusOK          = 200
	statusCreated     = 201
	statusNoContent   = 204
	statusBadRequest  = 400
	statusForbidden   = 403
	statusNotFound    = 404
	statusConflict    = 409
	statusTooLarge    = 413
	statusMediaType   = 415
	statusServerError = 500
	statusUnavailable = 503
	statusTimeout     = 504
	statusLast        = 599
)

// The application errors that this package gives or acts on.
const (
	causeBadFormat     = "INVALID_MSG_FORMAT"
	causeMissing       = "MANDATORY_IE_MISSING"
	causeIncorrect     = "MANDATORY_IE_INCORRECT"
	causeSystemFailure = "SYSTEM_FAILURE"
	causeNoForwarding  = "NO_DATA_FORWARDING"
	causeNoResources   = "HANDOVER_RESOURCE_ALLOCATION_FAILURE"
	causeEBIExhausted  = "EBI_EXHAUSTED"
)

// statusOf follows TS 29.502 table 6.1.7.3-1, in which nearly every error is a 403.
func statusOf(cause string) int {
	switch cause {
	case causeBadFormat, causeMissing, causeIncorrect, "OPTIONAL_IE_INCORRECT":
		return statusBadRequest
	case "CONTEXT_NOT_FOUND":
		return statusNotFound
	case "HIGHER_PRIORITY_REQUEST_ONGOING", "UE_IN_CM_IDLE_STATE":
		return statusConflict
	case "", causeSystemFailure, "INSUFFICIENT_RESOURCES_SLICE", "INSUFFICIENT_RESOURCES_SLICE_DNN":
		return statusServerError
	case "DNN_CONGESTION", "S_NSSAI_CONGESTION":
		return statusUnavailable
	case "PEER_NOT_RESPONDING", "NETWORK_FAILURE", "UPF_NOT_RESPONDING", "UE_NOT_REACHABLE":
		return statusTimeout
	}
	return statusForbidden
}

// Refuse returns the response to a request that has failed with err:
//
//   - An error of [ReadBody] or [ReadRequest] gives 400, 413 or 415, and names the member.
//   - An [*n26.Error] gives its NsmfCause, with the status that belongs to it.
//   - A [*Problem] is sent as it is.
//   - Any other error gives 500 and SYSTEM_FAILURE. Its text is not sent.
func Refuse(op Operation, err error) Response {
	p := problemOf(err)
	if p.Status < statusBadRequest || p.Status > statusLast {
		p.Status = statusOf(p.Cause)
	}
	details := &writer{}
	put(details, "status", p.Status)
	putIfSet(details, "cause", p.Cause)
	putIfSet(details, "detail", p.Detail)
	var params []map[string]string
	for _, pointer := range p.InvalidParams {
		params = append(params, map[string]string{"param": pointer})
	}
	putList(details, "invalidParams", params)
	putIfSet(details, "remoteError", p.Remote)

	schema := op.errorSchema(p.Status)
	if schema != schemaProblem {
		details = &writer{members: members{{"error", details.members.encode()}}}
	}
	return Response{Status: p.Status, Body: Body{Schema: schema, JSON: details.members.encode()}}
}

func problemOf(err error) Problem {
	if e, ok := errors.AsType[*n26.Error](err); ok {
		if e == nil {
			return Problem{Cause: causeSystemFailure}
		}
		p := Problem{Cause: cmp.Or(e.NsmfCause, causeSystemFailure)}
		if e.Fault != nil {
			p.Detail = e.Fault.Error()
		}
		return p
	}
	if p, ok := errors.AsType[*Problem](err); ok && p != nil {
		return *p
	}
	if e, ok := errors.AsType[*peerError](err); ok {
		return e.problem()
	}
	if errors.Is(err, mapping.ErrNoEBI) {
		return Problem{Cause: causeEBIExhausted}
	}
	return Problem{Cause: causeSystemFailure}
}

func (e *peerError) problem() Problem {
	p := Problem{Status: statusBadRequest, Cause: causeIncorrect, Detail: e.Error()}
	switch {
	case e.member == contentTypeHeader:
		p.Cause, p.InvalidParams = causeBadFormat, []string{"header " + contentTypeHeader}
		if e.fault.Kind == codec.ErrUnknown {
			p.Status, p.Cause = statusMediaType, ""
		}
		return p
	case e.fault.Kind == codec.ErrLimit:
		p.Status, p.Cause = statusTooLarge, ""
	case e.syntax || e.member == "":
		p.Cause = causeBadFormat
	case e.fault.Kind == codec.ErrMissing:
		p.Cause = causeMissing
	}
	// A quoted step of a path is a part, or a name that cannot be shown as it is.
	if e.member != "" && !strings.Contains(e.member, `"`) {
		p.InvalidParams = []string{"/" + strings.NewReplacer(".", "/", "[", "/", "]", "").Replace(e.member)}
	}
	return p
}

// problem reads a refusal in either of its forms. The status alone makes it one, so a
// fault in the body costs only the member that has it.
func (r Response) problem() *Problem {
	const mostParams = 64
	details := open(r.Body)
	if inner := details.get("error"); inner.present() {
		details = inner.object()
	}
	return &Problem{
		Status: r.Status,
		Cause:  details.get("cause").string(),
		Detail: details.get("detail").string(),
		Remote: details.get("remoteError").bool(),
		InvalidParams: list(details.get("invalidParams"), mostParams, func(v value) string {
			return v.object().get("param").string()
		}),
	}
}

// refusedWith reports whether r is a refusal with that application error.
func (r Response) refusedWith(cause string) bool {
	return r.Status >= statusBadRequest && r.problem().Cause == cause
}
