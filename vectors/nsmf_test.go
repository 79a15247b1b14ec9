package vectors_test

import (
	"strings"
	"testing"

	"github.com/interwork/interwork/mapping/nsmf"
	"github.com/interwork/interwork/vectors"
)

// The checks by other software are in internal/test/sbi and examples/handover.
func TestEachNsmfRequestIsAStep(t *testing.T) {
	operations := map[string]nsmf.Operation{
		"SmContextCreateData":   nsmf.CreateSMContext,
		"SmContextUpdateData":   nsmf.UpdateSMContext,
		"SmContextRetrieveData": nsmf.RetrieveSMContext,
		"SmContextReleaseData":  nsmf.ReleaseSMContext,
	}
	names, used := map[string]bool{}, map[nsmf.Operation]bool{}
	for _, v := range vectors.Nsmf() {
		if names[v.Name] {
			t.Errorf("%s is there twice", v.Name)
		}
		names[v.Name] = true
		if !strings.Contains(v.Name, "/amf-smf/") {
			continue
		}
		request := nsmf.Request{Operation: operations[v.Schema], Body: nsmf.Body{JSON: v.JSON}}
		for id, data := range v.Parts {
			request.Body.Parts = append(request.Body.Parts, nsmf.Part{ContentID: id, Data: data})
		}
		if _, err := nsmf.ReadRequest(request, 1); err != nil {
			t.Errorf("%s: %v", v.Name, err)
		}
		used[request.Operation] = true
	}
	if len(used) != len(operations) {
		t.Errorf("the requests are only of %v", used)
	}
}
