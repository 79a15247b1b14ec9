package sbi

import (
	"encoding/json"
	"testing"

	"github.com/interwork/interwork/internal/test/nsmftest"
	"github.com/interwork/interwork/mapping/nsmf"
	"github.com/interwork/interwork/vectors"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func tree(text []byte) (v any) {
	if err := json.Unmarshal(text, &v); err != nil {
		panic(err)
	}
	return v
}

// refusals returns a response with each status for which the package has a cause, and with
// those of a body that it cannot take.
func refusals(op nsmf.Operation) (all []nsmf.Response) {
	for _, p := range []nsmf.Problem{
		{Cause: "MANDATORY_IE_MISSING", Detail: "no target", InvalidParams: []string{"/targetId"}},
		{Cause: "NO_EPS_5GS_CONTINUITY"}, {Cause: "CONTEXT_NOT_FOUND"}, {Cause: "SYSTEM_FAILURE"}, {Cause: "DNN_CONGESTION"},
		{Status: 413}, {Status: 415},
	} {
		all = append(all, nsmf.Refuse(op, &p))
	}
	if op == nsmf.CreateSMContext || op == nsmf.UpdateSMContext {
		all = append(all, nsmf.Refuse(op, &nsmf.Problem{Cause: "PEER_NOT_RESPONDING", Remote: true}))
	}
	return all
}

var operations = []nsmf.Operation{nsmf.CreateSMContext, nsmf.UpdateSMContext, nsmf.RetrieveSMContext, nsmf.ReleaseSMContext}

// eachBody runs check on every body of the golden vectors, the samples and the refusals.
func eachBody(t *testing.T, check func(*testing.T, nsmf.Body)) {
	run := func(name string, b nsmf.Body) {
		if b.JSON != nil {
			t.Run(name, func(t *testing.T) { check(t, b) })
		}
	}
	golden := vectors.Nsmf()
	if len(golden) == 0 {
		t.Fatal("there are no golden bodies")
	}
	for _, v := range golden {
		body := nsmf.Body{Schema: v.Schema, JSON: v.JSON}
		for id, data := range v.Parts {
			media := map[string]string{"n1SmMsg": "application/vnd.3gpp.5gnas", "n2SmInfo": "application/vnd.3gpp.ngap"}[id]
			body.Parts = append(body.Parts, nsmf.Part{ContentID: id, ContentType: media, Data: data})
		}
		run(v.Name, body)
	}
	for _, e := range nsmftest.Exchanges() {
		run(e.Name+"/request", must(e.Step.Request()).Body)
		run(e.Name+"/response", must(e.Respond()).Body)
	}
	for _, op := range operations {
		for _, r := range refusals(op) {
			run(string(op)+"/refusal", r.Body)
		}
	}
}
