package nsmf_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/nsmftest"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nsmf"
)

func wantKind(t *testing.T, what string, err error, kind codec.Kind) {
	t.Helper()
	if !errors.Is(err, kind) {
		t.Errorf("%s: got %v, want %v", what, err, kind)
	}
}

func TestTextOfAProblem(t *testing.T) {
	for want, p := range map[string]nsmf.Problem{
		`nsmf: refused with 500`:                   {Status: 500},
		`nsmf: refused with 404 CONTEXT_NOT_FOUND`: {Status: 404, Cause: "CONTEXT_NOT_FOUND"},
		`nsmf: refused with 403 "A B": "one\ntwo"`: {Status: 403, Cause: "A B", Detail: "one\ntwo"},
		`nsmf: refused with 403 "A\nB"`:            {Status: 403, Cause: "A\nB"},
	} {
		same(t, "text", p.Error(), want)
	}
	longest := strings.Repeat("A", 64)
	same(t, "the longest cause", (&nsmf.Problem{Status: 403, Cause: longest}).Error(), "nsmf: refused with 403 "+longest)
	same(t, "a longer one", (&nsmf.Problem{Status: 403, Cause: longest + "B"}).Error(), `nsmf: refused with 403 "`+longest+`"...`)
}

func TestStatusAndSchemaOfARefusal(t *testing.T) {
	const wrapped, plain = "SmContextUpdateError", "ProblemDetails"
	for _, c := range []struct {
		given  int
		cause  string
		status int
		schema string
	}{
		{0, "INVALID_MSG_FORMAT", 400, wrapped},
		{0, "MANDATORY_IE_MISSING", 400, wrapped},
		{0, "MANDATORY_IE_INCORRECT", 400, wrapped},
		{0, "CONTEXT_NOT_FOUND", 404, wrapped},
		{0, "UE_IN_CM_IDLE_STATE", 409, plain},
		{0, "DNN_CONGESTION", 503, wrapped},
		{399, "", 500, wrapped},
		{400, "", 400, wrapped},
		{599, "", 599, plain},
		{600, "", 500, wrapped},
	} {
		r := nsmf.Refuse(nsmf.UpdateSMContext, &nsmf.Problem{Status: c.given, Cause: c.cause})
		_, isWrapped := tree(r.Body.JSON)["error"]
		if r.Status != c.status || r.Body.Schema != c.schema || isWrapped != (c.schema == wrapped) {
			t.Errorf("%d %s: got %d with %s %s", c.given, c.cause, r.Status, r.Body.Schema, r.Body.JSON)
		}
	}
	for _, err := range []error{(*nsmf.Problem)(nil), &n26.Error{}} {
		r := nsmf.Refuse(nsmf.ReleaseSMContext, err)
		same(t, "an error that says nothing", string(r.Body.JSON), `{"status":500,"cause":"SYSTEM_FAILURE"}`)
	}
}

func TestAnswersNameTheirSchema(t *testing.T) {
	schemas := map[nsmf.Operation]string{
		nsmf.CreateSMContext:   "SmContextCreatedData",
		nsmf.UpdateSMContext:   "SmContextUpdatedData",
		nsmf.RetrieveSMContext: "SmContextRetrievedData",
		nsmf.ReleaseSMContext:  "SmContextReleasedData",
		nsmf.EBIAssignment:     "AssignedEbiData",
	}
	for _, e := range nsmftest.Exchanges() {
		want, known := schemas[e.Operation]
		if !known || e.Status >= 400 {
			continue
		}
		response := must(e.Respond())
		if len(response.Body.JSON) > 0 {
			same(t, e.Name, response.Body.Schema, want)
		}
		response.Body = nsmf.Body{JSON: []byte(`{"twice":1,"twice":2}`)}
		if _, err := e.Result(response); err != nil {
			wantFault(t, err, codec.ErrRepeated, want+".twice")
		}
	}
}

func TestOnlyBearerIDsAreAssigned(t *testing.T) {
	assign := func(ebi mapping.EBI) error {
		assigned := []mapping.AssignedEBI{{EBI: ebi, ARP: mapping.ARP{Priority: 1}}}
		return second(nsmf.AssignEBIs{}.Respond(mapping.EBIAssignment{Session: 1, Assigned: assigned}))
	}
	if err := errors.Join(assign(1), assign(15)); err != nil {
		t.Error(err)
	}
	wantFault(t, assign(0), codec.ErrInvalid, "AssignedEbiData.assignedEbiList")
	wantFault(t, assign(16), codec.ErrInvalid, "AssignedEbiData.assignedEbiList")
}

func TestCreationsThatCannotBeSent(t *testing.T) {
	create := nsmftest.Named("create idle").Step.(nsmf.Create)
	created := nsmftest.Named("create idle").Answer.(n26.CreateResponse)
	create.Activate, created.Bearers = []mapping.SessionID{0}, 0
	wantFault(t, second(create.Request()), codec.ErrInvalid, "SmContextCreateData.pduSessionsActivateList")
	wantFault(t, second(create.Respond(created)), codec.ErrMissing, "SmContextCreatedData.allocatedEbiList")

	existing := nsmftest.Named("create existing").Step.(nsmf.CreateExisting)
	existing.N1 = make([]byte, nsmf.MaxSize)
	wantFault(t, second(existing.Request()), codec.ErrLimit, "SmContextCreateData.n1SmMsg")
	existing.DNN, existing.N1 = "", []byte{1}
	wantFault(t, second(existing.Request()), codec.ErrMissing, "SmContextCreateData.dnn")
	wantFault(t, second(readEdited("create existing", `{"servingNfId":null}`)), codec.ErrMissing, "SmContextCreateData.servingNfId")
}

func TestCreationWithoutForwardingFlags(t *testing.T) {
	step := must(readEdited("create", `{"directForwardingFlag":null,"indirectForwardingFlag":null}`))
	same(t, "forwarding", step.(nsmf.Create).Forwarding, n26.NoForwarding)
}

func TestMediaTypesOfParts(t *testing.T) {
	for name, want := range map[string]string{"create existing": "application/vnd.3gpp.5gnas", "prepare": "application/vnd.3gpp.ngap"} {
		same(t, name, must(nsmftest.Named(name).Step.Request()).Body.Parts[0].ContentType, want)
	}
}

func TestValuesOneBeyondTheirRange(t *testing.T) {
	for text, v := range map[string]any{
		`{"plmnId":` + plmnJSON + `,"amfId":"0cafe00"}`: new(nsmf.GUAMI),
		`{"plmnId":` + plmnJSON + `,"tac":"00001"}`:     new(nsmf.TAI),
		`{"sst":1,"sd":"0000001"}`:                      new(nsmf.SNSSAI),
	} {
		wantKind(t, text, json.Unmarshal([]byte(text), v), codec.ErrInvalid)
	}
	const arp = `{"priorityLevel":16,"preemptCap":"NOT_PREEMPT","preemptVuln":"PREEMPTABLE"}`
	wantKind(t, arp, json.Unmarshal([]byte(arp), new(nsmf.ARP)), codec.ErrInvalid)
	wantKind(t, "16 digits", second(nsmf.ParseGPSI("msisdn-1555555010012345")), codec.ErrInvalid)
	same(t, "5 digits", must(nsmf.ParseGPSI("msisdn-15555")), "15555")
}

func TestMergeKeepsOddNamesAndEmptyBodies(t *testing.T) {
	for _, name := range []string{"a b~", "a\x1fb", "a\x7fb", `a"b`, `a\b`, "é"} {
		other := nsmf.Body{JSON: must(json.Marshal(map[string]bool{name: true}))}
		same(t, name, tree(must(nsmf.Body{}.Merge(other)).JSON), map[string]any{name: true})
	}
	same(t, "nothing", must(nsmf.Body{}.Merge(nsmf.Body{})).JSON, nil)
	same(t, "an empty object", string(must(nsmf.Body{JSON: []byte("{}")}.Merge(nsmf.Body{})).JSON), "{}")
	faulty := nsmf.Body{JSON: []byte(`{"a":1,"a":2}`)}
	wantKind(t, "its own", second(faulty.Merge(nsmf.Body{})), codec.ErrRepeated)
	wantKind(t, "the other's", second(nsmf.Body{}.Merge(faulty)), codec.ErrRepeated)
}

func encodeAndRead(b nsmf.Body) (nsmf.Body, error) {
	contentType, content, err := b.Encode()
	if err != nil {
		return nsmf.Body{}, err
	}
	return nsmf.ReadBody(contentType, bytes.NewReader(content))
}

func TestBodiesAtTheirLimits(t *testing.T) {
	if contentType, content, err := (nsmf.Body{}).Encode(); contentType != "" || content != nil || err != nil {
		t.Errorf("no body encodes as %q, %q, %v", contentType, content, err)
	}
	for _, c := range []struct {
		what string
		most int
		body func(n int) nsmf.Body
	}{
		{"octets", nsmf.MaxSize, func(n int) nsmf.Body {
			return nsmf.Body{JSON: []byte("{}" + strings.Repeat(" ", n-2))}
		}},
		{"members", 1024, func(n int) nsmf.Body {
			members := map[int]bool{}
			for i := range n {
				members[i] = true
			}
			return nsmf.Body{JSON: must(json.Marshal(members))}
		}},
		{"parts", 8, func(n int) nsmf.Body {
			b := nsmf.Body{JSON: []byte("{}")}
			for i := range n {
				b.Parts = append(b.Parts, nsmf.Part{ContentID: fmt.Sprint("~ ", i), ContentType: "a/b", Data: []byte{1}})
			}
			return b
		}},
	} {
		read, err := encodeAndRead(c.body(c.most))
		if err != nil || !bytes.Equal(read.JSON, c.body(c.most).JSON) {
			t.Errorf("%d %s: %v", c.most, c.what, err)
		}
		_, _, err = c.body(c.most + 1).Encode()
		wantKind(t, c.what, err, codec.ErrLimit)
	}
	_, _, err := nsmf.Body{JSON: []byte("{}"), Parts: []nsmf.Part{{ContentID: "a\x7fb", ContentType: "a/b"}}}.Encode()
	wantKind(t, "DEL in a header", err, codec.ErrInvalid)
}

// A boundary that did not depend on the content could be put into it.
func TestBoundaryDependsOnAllContent(t *testing.T) {
	contentType := func(text string, data byte) string {
		b := nsmf.Body{JSON: []byte(text), Parts: []nsmf.Part{{ContentID: "a", ContentType: "a/b", Data: []byte{data}}}}
		contentType, _, _ := b.Encode()
		return contentType
	}
	if first := contentType("{}", 1); first == contentType("{}", 2) || first == contentType(`{"a":1}`, 1) {
		t.Errorf("other content has the same %s", first)
	}
}
