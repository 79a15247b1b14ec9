package nsmf_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/test/nsmftest"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nsmf"
)

func wantFault(t *testing.T, err error, kind codec.Kind, path string) {
	t.Helper()
	e, ok := errors.AsType[*codec.Error](err)
	if !ok || e.Protocol != "nsmf" || e.Kind != kind || e.Path != path {
		t.Errorf("got %v\nwant nsmf: %s: %s", err, path, kind)
	}
}

const plmnJSON = `{"mcc":"999","mnc":"123"}`

func TestFaultyRequests(t *testing.T) {
	const create, update = "SmContextCreateData.", "SmContextUpdateData."
	const node = `"ranNodeId":{"plmnId":` + plmnJSON + `,"ngeNbId":"MacroNGeNB-00001"}`
	for _, c := range []struct {
		sample, changes string
		kind            codec.Kind
		path            string
	}{
		{"create", `{"servingNfId":null}`, codec.ErrMissing, create + "servingNfId"},
		{"create", `{"smContextStatusUri":""}`, codec.ErrMissing, create + "smContextStatusUri"},
		{"create", `{"servingNetwork":{"mcc":"999"}}`, codec.ErrMissing, create + "servingNetwork.mnc"},
		{"create", `{"servingNetwork":"99912"}`, codec.ErrInvalid, create + "servingNetwork"},
		{"create", `{"guami":{"plmnId":` + plmnJSON + `,"amfId":"cafe"}}`, codec.ErrInvalid, create + "guami.amfId"},
		{"create", `{"supi":"imsi-12"}`, codec.ErrInvalid, create + "supi"},
		{"create", `{"pei":5}`, codec.ErrInvalid, create + "pei"},
		{"create", `{"ueEpsPdnConnection":null}`, codec.ErrMissing, create + "ueEpsPdnConnection"},
		{"create", `{"ueEpsPdnConnection":""}`, codec.ErrMissing, create + "ueEpsPdnConnection"},
		{"create", `{"ueEpsPdnConnection":"*"}`, codec.ErrInvalid, create + "ueEpsPdnConnection"},
		{"create", `{"ueEpsPdnConnection":` + nsmftest.Base64("6d 0010 00 49") + `}`, codec.ErrTruncated, create + "ueEpsPdnConnection"},
		{"create", `{"ueEpsPdnConnection":` + nsmftest.Base64("6d 0005 00 49 0001 00 05") + `}`, codec.ErrMissing, create + "ueEpsPdnConnection"},
		{"create", `{"ueEpsPdnConnection":"` + strings.Repeat("bW1t", 30000) + `"}`, codec.ErrLimit, create + "ueEpsPdnConnection"},
		{"create", `{"hoState":"PREPARED"}`, codec.ErrInvalid, create + "hoState"},
		{"create", `{"targetId":null}`, codec.ErrMissing, create + "targetId"},
		{"create", `{"targetId":{` + node + `,"tai":{"plmnId":` + plmnJSON + `,"tac":"0002a"}}}`, codec.ErrInvalid, create + "targetId.tai.tac"},
		{"create", `{"indirectForwardingFlag":"true"}`, codec.ErrInvalid, create + "indirectForwardingFlag"},
		{"create idle", `{"pduSessionsActivateList":[1,256]}`, codec.ErrInvalid, create + "pduSessionsActivateList[1]"},
		{"create idle", `{"epsBearerCtxStatus":"64"}`, codec.ErrInvalid, create + "epsBearerCtxStatus"},
		{"create existing", `{"n1SmMsg":{"contentId":"other"}}`, codec.ErrMissing, create + "n1SmMsg"},
		{"prepare", `{"n2SmInfo":null}`, codec.ErrMissing, update + "n2SmInfo"},
		{"prepare", `{"n2SmInfo":{}}`, codec.ErrMissing, update + "n2SmInfo.contentId"},
		{"prepare", `{"n2SmInfoType":"HANDOVER_CMD"}`, codec.ErrInvalid, update + "n2SmInfoType"},
		{"prepare", `{"hoState":null}`, codec.ErrMissing, update + "hoState"},
		{"prepare", `{"hoState":2}`, codec.ErrInvalid, update + "hoState"},
		{"forward", `{"epsBearerSetup":"XQAFAEkAAQAH"}`, codec.ErrInvalid, update + "epsBearerSetup"},
		{"forward", `{"epsBearerSetup":["XQAFAEkAAQAH",null]}`, codec.ErrMissing, update + "epsBearerSetup[1]"},
		{"forward", `{"epsBearerSetup":["XQAAAA=="]}`, codec.ErrMissing, update + "epsBearerSetup[0]"},
		{"forward", `{"epsBearerSetup":[` + strings.Repeat(`"XQAFAEkAAQAH",`, 15) + `"XQAFAEkAAQAH"]}`, codec.ErrLimit, update + "epsBearerSetup"},
		{"forward buffered data", `{"forwardingFTeid":"VwAJAJc="}`, codec.ErrTruncated, update + "forwardingFTeid"},
		{"revoke EBIs", `{"revokeEbiList":[5.5]}`, codec.ErrInvalid, update + "revokeEbiList[0]"},
		{"retrieve", `{"notToTransferEbiList":[5,16]}`, codec.ErrInvalid, "SmContextRetrieveData.notToTransferEbiList[1]"},
		{"retrieve", `{"targetMmeCap":{"nonIpSupported":1}}`, codec.ErrInvalid, "SmContextRetrieveData.targetMmeCap.nonIpSupported"},
		{"release", `{"vsmfReleaseOnly":"yes"}`, codec.ErrInvalid, "SmContextReleaseData.vsmfReleaseOnly"},
		{"assign EBIs", `{"arpList":[{"priorityLevel":1}]}`, codec.ErrMissing, "AssignEbiData.arpList[0].preemptCap"},
	} {
		step, err := readEdited(c.sample, c.changes)
		wantFault(t, err, c.kind, c.path)
		if step != nil {
			t.Errorf("%s: a step comes with the error", c.path)
		}
	}
}

func TestFaultyResponses(t *testing.T) {
	const created, updated = "SmContextCreatedData.", "SmContextUpdatedData."
	const bearer = `{"epsBearerId":6,"arp":{"priorityLevel":1,"preemptCap":"NOT_PREEMPT","preemptVuln":"PREEMPTABLE"}}`
	for _, c := range []struct {
		sample, changes string
		kind            codec.Kind
		path            string
	}{
		{"create", `{"pduSessionId":null}`, codec.ErrMissing, created + "pduSessionId"},
		{"create", `{"sNssai":{"sst":256}}`, codec.ErrInvalid, created + "sNssai.sst"},
		{"create", `{"allocatedEbiList":[]}`, codec.ErrMissing, created + "allocatedEbiList"},
		{"create", `{"allocatedEbiList":[` + bearer + `,` + bearer + `]}`, codec.ErrRepeated, created + "allocatedEbiList[1].epsBearerId"},
		{"create", `{"allocatedEbiList":[{"epsBearerId":6}]}`, codec.ErrMissing, created + "allocatedEbiList[0].arp"},
		{"create", `{"n2SmInfo":null, "n2SmInfoType":null}`, codec.ErrMissing, created + "n2SmInfo"},
		{"create", `{"hoState":"NONE"}`, codec.ErrInvalid, created + "hoState"},
		{"create idle", `{"upCnxState":"ACTIVATING"}`, codec.ErrMissing, created + "n2SmInfo"},
		{"retrieve", `{"ueEpsPdnConnection":""}`, codec.ErrMissing, "SmContextRetrievedData.ueEpsPdnConnection"},
		{"forward", `{"n2SmInfoType":"HANDOVER_PREP_FAIL"}`, codec.ErrInvalid, updated + "n2SmInfoType"},
		{"prepare", `{"epsBearerSetup":null}`, codec.ErrMissing, updated + "epsBearerSetup"},
		{"complete", `{"hoState":"CANCELLED"}`, codec.ErrInvalid, updated + "hoState"},
		{"activate", `{"upCnxState":"DEACTIVATED"}`, codec.ErrInvalid, updated + "upCnxState"},
	} {
		e := nsmftest.Named(c.sample)
		response := must(e.Respond())
		response.Body = edited(response.Body, c.changes)
		_, err := e.Result(response)
		wantFault(t, err, c.kind, c.path)
	}
}

func TestAPartThatIsAbsentEmptyOrTooLarge(t *testing.T) {
	damaged := func(b nsmf.Body) map[codec.Kind][][]nsmf.Part {
		id := b.Parts[0].ContentID
		return map[codec.Kind][][]nsmf.Part{
			codec.ErrMissing: {nil, {{ContentID: id}}},
			codec.ErrLimit:   {{{ContentID: id, Data: make([]byte, 1<<16+1)}}},
		}
	}
	each := func(b nsmf.Body, read func(nsmf.Body) error) {
		if len(b.Parts) == 0 {
			return
		}
		path := b.Schema + "." + b.Parts[0].ContentID
		for kind, cases := range damaged(b) {
			for _, parts := range cases {
				b.Parts = parts
				wantFault(t, read(b), kind, path)
				_, _, err := b.Encode()
				wantFault(t, err, kind, path)
			}
		}
	}
	for _, e := range nsmftest.Exchanges() {
		each(must(e.Step.Request()).Body, func(b nsmf.Body) error {
			_, err := nsmf.ReadRequest(nsmf.Request{Operation: e.Operation, Body: b}, 1)
			return err
		})
		each(must(e.Respond()).Body, func(b nsmf.Body) error {
			_, err := e.Result(nsmf.Response{Status: e.Status, Body: b})
			return err
		})
	}
}

func TestWhatCannotBeWritten(t *testing.T) {
	create := func(change func(*nsmf.Create)) nsmf.Step {
		c := nsmftest.Named("create").Step.(nsmf.Create)
		change(&c)
		return c
	}
	for _, c := range []struct {
		step nsmf.Step
		kind codec.Kind
		path string
	}{
		{create(func(c *nsmf.Create) { c.AMF.ID = "amf-1" }), codec.ErrInvalid, "SmContextCreateData.servingNfId"},
		{create(func(c *nsmf.Create) { c.AMF.GUAMI.AMFSetID = 1 << 10 }), codec.ErrInvalid, "SmContextCreateData.guami"},
		{create(func(c *nsmf.Create) { c.Target.ID = 1 << 22 }), codec.ErrInvalid, "SmContextCreateData.targetId.ranNodeId"},
		{create(func(c *nsmf.Create) { c.Target.AreaCode = 1 << 24 }), codec.ErrInvalid, "SmContextCreateData.targetId.tai"},
		{create(func(c *nsmf.Create) { c.PDNConnection = n26.PDNConnection{} }), codec.ErrInvalid, "SmContextCreateData.ueEpsPdnConnection"},
		{create(func(c *nsmf.Create) { c.HomeSMF = "http://smf.example" }), codec.ErrMissing, "SmContextCreateData.sNssai"},
		{create(func(c *nsmf.Create) { c.Subscriber.IMSI, c.Subscriber.MEI = ident.IMSI{}, "1" }), codec.ErrInvalid, "SmContextCreateData.pei"},
		{nsmf.CreateExisting{}, codec.ErrMissing, "SmContextCreateData.pduSessionId"},
		{nsmf.Prepare{}, codec.ErrMissing, "SmContextUpdateData.n2SmInfo"},
		{nsmf.Prepare{Admitted: []byte{1}, Failed: []byte{1}}, codec.ErrRepeated, "SmContextUpdateData.n2SmInfo"},
		{nsmf.Forward{}, codec.ErrMissing, "SmContextUpdateData.epsBearerSetup"},
		{nsmf.Forward{Bearers: []n26.BearerSetup{{EBI: new(gtpv2.EBI(16))}}}, codec.ErrInvalid, "SmContextUpdateData.epsBearerSetup"},
		{nsmf.ForwardBuffered{}, codec.ErrMissing, "SmContextUpdateData.forwardingBearerContexts"},
		{nsmf.RevokeEBIs{}, codec.ErrMissing, "SmContextUpdateData.revokeEbiList"},
		{nsmf.Retrieve{NotToTransfer: mapping.EBIs(0)}, codec.ErrInvalid, "SmContextRetrieveData.notToTransferEbiList"},
		{nsmf.AssignEBIs{Session: 1, ARPs: []mapping.ARP{{}}}, codec.ErrInvalid, "AssignEbiData.arpList"},
	} {
		_, err := c.step.Request()
		wantFault(t, err, c.kind, c.path)
		if status := nsmf.Refuse(nsmf.UpdateSMContext, err).Status; status != 500 {
			t.Errorf("%v: the node's own fault has status %d", err, status)
		}
	}
}

func TestRefusals(t *testing.T) {
	_, missing := readEdited("create", `{"targetId":{}}`)
	_, incorrect := readEdited("retrieve", `{"notToTransferEbiList":[0]}`)
	_, tooMany := readEdited("revoke EBIs", `{"revokeEbiList":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1]}`)
	_, syntax := nsmf.ReadBody("application/json", strings.NewReader(`{"hoState":PREPARED}`))
	_, media := nsmf.ReadBody("text/html", strings.NewReader("<p>"))
	_, noContinuity := n26.SMF{}.CreateResponse(&n26.SMFContext{}, n26.CreateRequest{})
	_, notFound := n26.SMF{}.PDNConnection(&n26.SMFContext{}, n26.RetrieveRequest{Session: 1})
	for _, c := range []struct {
		sample string
		err    error
		schema string
		want   nsmf.Problem
	}{
		{"create", missing, "SmContextCreateError", nsmf.Problem{Status: 400, Cause: "MANDATORY_IE_MISSING", Detail: missing.Error(), InvalidParams: []string{"/targetId/ranNodeId"}}},
		{"retrieve", incorrect, "ProblemDetails", nsmf.Problem{Status: 400, Cause: "MANDATORY_IE_INCORRECT", Detail: incorrect.Error(), InvalidParams: []string{"/notToTransferEbiList/0"}}},
		{"revoke EBIs", tooMany, "ProblemDetails", nsmf.Problem{Status: 413, Detail: tooMany.Error(), InvalidParams: []string{"/revokeEbiList"}}},
		{"prepare", syntax, "SmContextUpdateError", nsmf.Problem{Status: 400, Cause: "INVALID_MSG_FORMAT", Detail: syntax.Error(), InvalidParams: []string{"/hoState"}}},
		{"create", media, "ProblemDetails", nsmf.Problem{Status: 415, Detail: media.Error(), InvalidParams: []string{"header Content-Type"}}},
		{"create", noContinuity, "SmContextCreateError", nsmf.Problem{Status: 403, Cause: "NO_EPS_5GS_CONTINUITY", Detail: noContinuity.Error()}},
		{"retrieve", fmt.Errorf("wrapped: %w", notFound), "ProblemDetails", nsmf.Problem{Status: 404, Cause: "CONTEXT_NOT_FOUND", Detail: notFound.Error()}},
		{"forward", &nsmf.Problem{Cause: "UPF_NOT_RESPONDING", Remote: true}, "SmContextUpdateError", nsmf.Problem{Status: 504, Cause: "UPF_NOT_RESPONDING", Remote: true}},
		{"assign EBIs", mapping.ErrNoEBI, "ProblemDetails", nsmf.Problem{Status: 403, Cause: "EBI_EXHAUSTED"}},
		{"release", errors.New("the database's password is wrong"), "ProblemDetails", nsmf.Problem{Status: 500, Cause: "SYSTEM_FAILURE"}},
		{"complete", (*n26.Error)(nil), "SmContextUpdateError", nsmf.Problem{Status: 500, Cause: "SYSTEM_FAILURE"}},
		{"complete", (*nsmf.Problem)(nil), "SmContextUpdateError", nsmf.Problem{Status: 500, Cause: "SYSTEM_FAILURE"}},
		{"complete", nil, "SmContextUpdateError", nsmf.Problem{Status: 500, Cause: "SYSTEM_FAILURE"}},
	} {
		e := nsmftest.Named(c.sample)
		response := nsmf.Refuse(e.Operation, c.err)
		same(t, "schema", response.Body.Schema, c.schema)
		contentType, _, _ := response.Body.Encode()
		same(t, "whether it is problem+json", contentType == "application/problem+json", c.schema == "ProblemDetails")
		response.Body = overHTTP(t, response.Body)
		_, err := e.Result(response)
		got, _ := errors.AsType[*nsmf.Problem](err)
		same(t, "problem", got, &c.want)
	}
}

func TestTheStatusAloneRefuses(t *testing.T) {
	for _, e := range nsmftest.Exchanges() {
		for _, response := range []nsmf.Response{{}, {Status: 307}, {Status: 502, Body: nsmf.Body{JSON: []byte(`{"cause":[`)}}} {
			_, err := e.Result(response)
			got, _ := errors.AsType[*nsmf.Problem](err)
			same(t, e.Name, got, &nsmf.Problem{Status: response.Status})
		}
	}
}

func TestNoDataForwardingIsNoError(t *testing.T) {
	refusal := nsmf.Refuse(nsmf.UpdateSMContext, &n26.Error{NsmfCause: "NO_DATA_FORWARDING"})
	same(t, "result", must(nsmf.Forward{Session: 3}.Result(refusal)), n26.ForwardingResponse{Session: 3})
}

func TestAPeersTextStaysText(t *testing.T) {
	_, member := nsmf.ReadBody("application/json", strings.NewReader(`{"\u001b[2J\n":`))
	_, value := readEdited("create", `{"hoState":"\u001b[2J\n"}`)
	for _, err := range []error{member, value, &nsmf.Problem{Cause: "\x1b[2J\n", Detail: "\x1b[2J\n"}} {
		if strings.ContainsAny(err.Error(), "\x1b\n") {
			t.Errorf("%q", err)
		}
	}
}
