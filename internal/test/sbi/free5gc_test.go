package sbi

import (
	"bytes"
	"encoding/json"
	"maps"
	"net/netip"
	"reflect"
	"strings"
	"testing"

	"github.com/free5gc/openapi"
	"github.com/free5gc/openapi/models"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/interwork/interwork/internal/test/nsmftest"
	"github.com/interwork/interwork/mapping/nsmf"
)

// createdWithPart is models.PostSmContextsResponse201 with the multipart tags that it lacks.
type createdWithPart struct {
	JsonData *models.SmfPduSessionSmContextCreatedData `multipart:"contentType:application/json"`
	N2       []byte                                    `multipart:"contentType:application/vnd.3gpp.ngap,ref:JsonData.N2SmInfo.ContentId"`
}

// modelOf returns free5GC's struct for a schema's JSON, and that for its multipart form.
func modelOf(schema string) (plain, withParts any) {
	both := map[string][2]any{
		"SmContextCreateData":    {&models.SmfPduSessionSmContextCreateData{}, &models.PostSmContextsRequest{}},
		"SmContextCreatedData":   {&models.SmfPduSessionSmContextCreatedData{}, &createdWithPart{}},
		"SmContextCreateError":   {&models.SmContextCreateError{}},
		"SmContextUpdateData":    {&models.SmfPduSessionSmContextUpdateData{}, &models.UpdateSmContextRequest{}},
		"SmContextUpdatedData":   {&models.SmContextUpdatedData{}, &models.UpdateSmContextResponse200{}},
		"SmContextUpdateError":   {&models.SmContextUpdateError{}},
		"SmContextRetrieveData":  {&models.SmContextRetrieveData{}},
		"SmContextRetrievedData": {&models.SmContextRetrievedData{}},
		"SmContextReleaseData":   {&models.SmfPduSessionSmContextReleaseData{}},
		"AssignEbiData":          {&models.AssignEbiData{}},
		"AssignedEbiData":        {&models.AssignedEbiData{}},
		"ProblemDetails":         {&models.ProblemDetails{}},
	}[schema]
	return both[0], both[1]
}

// rewritten returns a body after free5GC has read it from our octets and written its own.
func rewritten(t *testing.T, b nsmf.Body) nsmf.Body {
	t.Helper()
	contentType, content, err := b.Encode()
	if err != nil {
		t.Fatal(err)
	}
	if content == nil {
		return b
	}
	model, withParts := modelOf(b.Schema)
	multipart := strings.HasPrefix(contentType, "multipart/")
	if multipart {
		model = withParts
	}
	if err := openapi.Deserialize(model, content, contentType); err != nil {
		t.Fatalf("%s: %v", content, err)
	}
	if multipart {
		content, contentType, err = openapi.MultipartSerialize(model)
	} else {
		content, err = json.Marshal(model)
	}
	return must(nsmf.ReadBody(contentType, bytes.NewReader(must(content, err))))
}

// withoutZeros drops the members that are false or an empty list, which free5GC's models
// cannot tell from absent ones.
func withoutZeros(text []byte) map[string]any {
	members := tree(text).(map[string]any)
	maps.DeleteFunc(members, func(_ string, v any) bool { return v == false || reflect.DeepEqual(v, []any{}) })
	return members
}

func same(t *testing.T, what string, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateComparable(netip.Addr{})); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestFree5GCKeepsEveryMemberAndPart(t *testing.T) {
	eachBody(t, func(t *testing.T, b nsmf.Body) {
		again := rewritten(t, b)
		same(t, "JSON", tree(again.JSON), withoutZeros(b.JSON))
		same(t, "parts", again.Parts, b.Parts)
	})
}

func TestStepsMeanTheSameAfterFree5GC(t *testing.T) {
	for _, e := range nsmftest.Exchanges() {
		request, response := must(e.Step.Request()), must(e.Respond())
		request.Body, response.Body = rewritten(t, request.Body), rewritten(t, response.Body)
		same(t, e.Name, must(nsmf.ReadRequest(request, nsmftest.Session)), e.Step)
		same(t, e.Name, must(e.Result(response)), e.Answer)
	}
}

// This is the merge of docs/free5gc.md.
func TestMergingIntoAFree5GCStruct(t *testing.T) {
	e := nsmftest.Named("prepare")
	request := must(e.Step.Request())
	data := models.SmfPduSessionSmContextUpdateData{UeTimeZone: "+01:00"}
	if err := json.Unmarshal(request.Body.JSON, &data); err != nil {
		t.Fatal(err)
	}
	same(t, "its own member", data.UeTimeZone, "+01:00")
	same(t, "our member", data.HoState, models.HoState_PREPARED)
	same(t, "our part", request.Body.Part(data.N2SmInfo.ContentId), e.RequestPart)
}
