// Package nsmf turns what the steps of package n26 pass between AMF and SMF into the HTTP
// bodies of TS 29.502, and back. It has no client and no server.
//
// Each exchange is a [Step], a plain struct with three methods. At the AMF, Request gives
// the body to post, and Result reads the answer:
//
//	step := nsmf.Retrieve(request) // request is an n26.RetrieveRequest
//	retrieved, err := step.Result(post(step.Request()))
//
// At the SMF, [ReadRequest] tells which step a body is. Its Respond gives the answer, and
// [Refuse] gives that for any error:
//
//	step, err := nsmf.ReadRequest(request, sm.ID)
//	switch step := step.(type) {
//	case nsmf.Retrieve:
//		connection, err := smf.PDNConnection(sm, n26.RetrieveRequest(step))
//		if err != nil {
//			return nsmf.Refuse(request.Operation, err), nil
//		}
//		return step.Respond(nsmf.Retrieved{PDNConnection: connection})
//	}
//
// [Body.Encode] and [ReadBody] lead from a body to its octets and back. A node that builds
// bodies of its own adds ours to them with [Body.Merge], or by unmarshalling [Body.JSON]
// over its struct. Members that the package does not know are no error.
//
// A peer's refusal is a [*Problem]. Any other error of the package holds a *codec.Error,
// whose Path names the member, as in "SmContextCreateData.targetId.tai.tac".
//
// The package also has the forms that TS 29.571 gives the library's values: [GUAMI] and the
// types beside it for objects, and [ParseBitRate] and the functions beside it for strings.
package nsmf
