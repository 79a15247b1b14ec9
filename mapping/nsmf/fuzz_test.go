package nsmf_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/nsmftest"
	"github.com/interwork/interwork/mapping/nsmf"
)

func wantOurs(t *testing.T, err error) {
	t.Helper()
	if e, ok := errors.AsType[*codec.Error](err); !ok || e.Protocol != "nsmf" {
		t.Fatalf("%T is no error of the package: %v", err, err)
	}
}

// wantRefusable checks that the sender of a bad request can be told so.
func wantRefusable(t *testing.T, op nsmf.Operation, err error) {
	t.Helper()
	wantOurs(t, err)
	refusal := nsmf.Refuse(op, err)
	if refusal.Status/100 != 4 {
		t.Fatalf("%v has status %d", err, refusal.Status)
	}
	overHTTP(t, refusal.Body)
}

func bodyOf(text, part []byte) nsmf.Body {
	return nsmf.Body{JSON: text, Parts: []nsmf.Part{{ContentID: "n1SmMsg", Data: part}, {ContentID: "n2SmInfo", Data: part}}}
}

// FuzzReadBody checks that a body that is read and encoded again stays the same.
func FuzzReadBody(f *testing.F) {
	for _, e := range nsmftest.Exchanges() {
		contentType, content, _ := must(e.Step.Request()).Body.Encode()
		f.Add(contentType, content)
	}
	f.Add(related, []byte(jsonPart+binaryPart+closing))
	f.Fuzz(func(t *testing.T, contentType string, content []byte) {
		body, err := nsmf.ReadBody(contentType, bytes.NewReader(content))
		if err != nil {
			wantRefusable(t, nsmf.UpdateSMContext, err)
			return
		}
		if _, _, err := body.Encode(); err != nil {
			wantOurs(t, err)
			return
		}
		again := overHTTP(t, body)
		same(t, "JSON", string(again.JSON), string(body.JSON))
		for _, p := range body.Parts {
			same(t, "part", string(again.Part(p.ContentID)), string(p.Data))
		}
	})
}

// FuzzReadRequest checks that a step that is read has a request that reads as itself.
func FuzzReadRequest(f *testing.F) {
	for _, e := range nsmftest.Exchanges() {
		f.Add(string(e.Operation), []byte(e.RequestJSON), e.RequestPart)
	}
	f.Fuzz(func(t *testing.T, op string, text, part []byte) {
		step, err := nsmf.ReadRequest(nsmf.Request{Operation: nsmf.Operation(op), Body: bodyOf(text, part)}, 1)
		if err != nil {
			wantRefusable(t, nsmf.Operation(op), err)
			return
		}
		// Reading forgives more than writing does.
		request, err := step.Request()
		if err != nil {
			wantOurs(t, err)
			return
		}
		again, err := nsmf.ReadRequest(request, 1)
		if err != nil {
			t.Fatalf("%s: %v", request.Body.JSON, err)
		}
		same(t, "request", must(again.Request()), request)
	})
}

// FuzzResult gives any response to any step.
func FuzzResult(f *testing.F) {
	exchanges := nsmftest.Exchanges()
	for i, e := range exchanges {
		f.Add(uint8(i), e.Status, []byte(e.ResponseJSON), e.ResponsePart)
	}
	f.Fuzz(func(t *testing.T, which uint8, status int, text, part []byte) {
		_, err := exchanges[int(which)%len(exchanges)].Result(nsmf.Response{Status: status, Body: bodyOf(text, part)})
		if problem, ok := errors.AsType[*nsmf.Problem](err); ok {
			same(t, "status", problem.Status, status)
		} else if err != nil {
			wantOurs(t, err)
		}
	})
}

// FuzzMerge holds the package's own splitting of JSON against encoding/json's.
func FuzzMerge(f *testing.F) {
	f.Add([]byte(` { "a\"}" : [ "]\\", {"b":-1e3} ] , "\u00e9" : null,"c":true } `))
	f.Fuzz(func(t *testing.T, text []byte) {
		var want, got map[string]json.RawMessage
		wantErr := json.Unmarshal(text, &want)
		merged, err := nsmf.Body{JSON: text}.Merge(nsmf.Body{})
		if len(text) == 0 || errors.Is(err, codec.ErrRepeated) || errors.Is(err, codec.ErrLimit) {
			return
		}
		if isObject := wantErr == nil && want != nil; isObject != (err == nil) {
			t.Fatalf("got %v, and encoding/json %v", err, wantErr)
		}
		if err == nil {
			must(0, json.Unmarshal(merged.JSON, &got))
			same(t, "members", got, want)
		}
	})
}

func rewrites[T comparable](t *testing.T, text string) {
	var first, again T
	if json.Unmarshal([]byte(text), &first) != nil || first == again {
		return
	}
	written, err := json.Marshal(first)
	if err != nil || json.Unmarshal(written, &again) != nil || again != first {
		t.Errorf("%+v is written as %s, %v", first, written, err)
	}
}

// FuzzValues checks that every value that is read is written, and reads the same again.
func FuzzValues(f *testing.F) {
	const tai = `{"plmnId":` + plmnJSON + `,"tac":"002a","amfId":"cafe55","gNbId":{"bitLength":22,"gNBValue":"000101"}}`
	for _, seed := range []string{
		"64.5 Kbps", "imsi-00101", "imei-012345678901234", "msisdn-12345", tai, `{"ranNodeId":` + tai + `,"tai":` + tai + `}`,
		`{"sst":1,"sd":"00007b","priorityLevel":2,"preemptCap":"MAY_PREEMPT","preemptVuln":"PREEMPTABLE","uplink":"1 bps","downlink":"2 Gbps"}`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if rate, err := nsmf.ParseBitRate(text); err == nil {
			same(t, "rate", must(nsmf.ParseBitRate(nsmf.FormatBitRate(rate))), rate)
		}
		if imsi, err := nsmf.ParseSUPI(text); err == nil {
			same(t, "SUPI", nsmf.FormatSUPI(imsi), text)
		}
		if mei, err := nsmf.ParsePEI(text); err == nil {
			same(t, "PEI", must(nsmf.FormatPEI(mei)), text)
		}
		if msisdn, err := nsmf.ParseGPSI(text); err == nil {
			same(t, "GPSI", must(nsmf.FormatGPSI(msisdn)), text)
		}
		for _, check := range []func(*testing.T, string){
			rewrites[nsmf.PLMN], rewrites[nsmf.GUAMI], rewrites[nsmf.TAI], rewrites[nsmf.TAI5G], rewrites[nsmf.SNSSAI],
			rewrites[nsmf.ARP], rewrites[nsmf.AMBR], rewrites[nsmf.RANNode], rewrites[nsmf.Target],
		} {
			check(t, text)
		}
	})
}
