package sbi

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/test/nsmftest"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nsmf"
)

const nsmfFile, commonFile = "TS29502_Nsmf_PDUSession.yaml", "TS29571_CommonData.yaml"

var loaded = map[string]*openapi3.T{}

func load(t *testing.T, file string) *openapi3.T {
	dir := reference.Path(t, "spec/openapi")
	if loaded[file] == nil {
		loader := openapi3.NewLoader()
		loader.IsExternalRefsAllowed = true
		loader.ReadFromURIFunc = func(_ *openapi3.Loader, uri *url.URL) ([]byte, error) {
			text, err := os.ReadFile(filepath.Join(dir, path.Base(uri.Path)))
			if errors.Is(err, fs.ErrNotExist) {
				return standIn(dir, path.Base(uri.Path)), nil
			}
			return text, err
		}
		loaded[file] = must(loader.LoadFromFile(filepath.Join(dir, file)))
	}
	return loaded[file]
}

// standIn replaces a file of another service, to which the two refer. Of its schemas we
// write only NgRanTargetId, which is a pair of types of TS 29.571. The others take nothing.
func standIn(dir, file string) []byte {
	const target = `{"type":"object", "required":["ranNodeId","tai"], "properties":{
		"ranNodeId":{"$ref":"` + commonFile + `#/components/schemas/GlobalRanNodeId"},
		"tai":{"$ref":"` + commonFile + `#/components/schemas/Tai"}}}`
	schemas := map[string]json.RawMessage{}
	pattern := regexp.MustCompile(regexp.QuoteMeta(file) + `#/components/schemas/(\w+)`)
	for _, referrer := range []string{nsmfFile, commonFile} {
		for _, match := range pattern.FindAllSubmatch(must(os.ReadFile(filepath.Join(dir, referrer))), -1) {
			schemas[string(match[1])] = []byte(`{"not":{}}`)
		}
	}
	if schemas["NgRanTargetId"] != nil {
		schemas["NgRanTargetId"] = []byte(target)
	}
	return fmt.Appendf(nil, `{"openapi":"3.0.0", "components":{"schemas":%s}}`, must(json.Marshal(schemas)))
}

func schemaNamed(t *testing.T, name string) *openapi3.Schema {
	if s := load(t, nsmfFile).Components.Schemas[name]; s != nil {
		return s.Value
	}
	return load(t, commonFile).Components.Schemas[name].Value
}

func validate(s *openapi3.Schema, text []byte) error {
	uuid := openapi3.WithStringFormatValidator("uuid", openapi3.NewRegexpFormatValidator(openapi3.FormatOfStringForUUIDOfRFC4122))
	v := tree(text)
	return errors.Join(s.VisitJSON(v, openapi3.EnableFormatValidation(), uuid), declared(s, v))
}

// declared closes what the schemas leave open for later releases: a misspelt member, or a
// misspelt value of an enumeration, is valid.
func declared(s *openapi3.Schema, v any) error {
	var errs []error
	switch v := v.(type) {
	case map[string]any:
		properties := openapi3.Schemas{}
		maps.Copy(properties, s.Properties)
		for _, part := range s.AllOf {
			maps.Copy(properties, part.Value.Properties)
		}
		for name, member := range v {
			if properties[name] == nil {
				return fmt.Errorf("the schema has no member %q", name)
			}
			errs = append(errs, declared(properties[name].Value, member))
		}
	case []any:
		for _, item := range v {
			if s.Items != nil {
				errs = append(errs, declared(s.Items.Value, item))
			}
		}
	case string:
		if len(s.AnyOf) > 0 {
			return s.AnyOf[0].Value.VisitJSON(v)
		}
	}
	return errors.Join(errs...)
}

func TestBodiesAreValid(t *testing.T) {
	eachBody(t, func(t *testing.T, b nsmf.Body) {
		if strings.HasPrefix(b.Schema, "Assign") {
			t.Skip("its schema is in TS 29.518, which the reference folder lacks")
		}
		if err := validate(schemaNamed(t, b.Schema), b.JSON); err != nil {
			t.Errorf("%s\n%v", b.JSON, err)
		}
	})
}

func TestTheValidatorRefuses(t *testing.T) {
	good := string(must(nsmftest.Named("create").Step.Request()).Body.JSON)
	for _, change := range [][2]string{
		{`"anType":"3GPP_ACCESS",`, ``}, {"hoState", "hostate"}, {"PREPARING", "PREPARE"}, {"5a0b7c1e-", ""},
		{`"00002a"`, `"0002a"`}, {`"bitLength":22`, `"bitLength":21`}, {`"ueEpsPdnConnection":"`, `"ueEpsPdnConnection":"*`},
	} {
		if validate(schemaNamed(t, "SmContextCreateData"), []byte(strings.Replace(good, change[0], change[1], 1))) == nil {
			t.Errorf("valid with %q for %q", change[1], change[0])
		}
	}
}

func post(t *testing.T, op nsmf.Operation) *openapi3.Operation {
	const root = "/nsmf-pdusession/v1"
	base := root + "/sm-contexts/{smContextRef}"
	if op == nsmf.CreateSMContext {
		base = ""
	}
	return load(t, nsmfFile).Paths.Value(strings.TrimPrefix(op.URL(base), root)).Post
}

// wantAllowed checks that an operation has a body's media type, and its schema for that type.
func wantAllowed(t *testing.T, name string, content openapi3.Content, b nsmf.Body) {
	t.Helper()
	contentType, _, _ := b.Encode()
	if contentType == "" && len(content) == 0 {
		return
	}
	media, _, _ := strings.Cut(contentType, ";")
	if content[media] == nil {
		t.Errorf("%s: %q is not allowed", name, media)
		return
	}
	schema := content[media].Schema
	if media == "multipart/related" {
		schema = schema.Value.Properties["jsonData"]
	}
	// An ExtProblemDetails is a ProblemDetails with one more optional member.
	if strings.TrimPrefix(path.Base(schema.Ref), "Ext") != b.Schema {
		t.Errorf("%s: %s, want %s", name, b.Schema, schema.Ref)
	}
}

func TestPathsStatusesAndMediaTypes(t *testing.T) {
	wantResponse := func(name string, op nsmf.Operation, r nsmf.Response) {
		wantAllowed(t, name, post(t, op).Responses.Status(r.Status).Value.Content, r.Body)
	}
	for _, e := range nsmftest.Exchanges() {
		if e.Operation == nsmf.EBIAssignment {
			continue
		}
		wantAllowed(t, e.Name, post(t, e.Operation).RequestBody.Value.Content, must(e.Step.Request()).Body)
		wantResponse(e.Name, e.Operation, must(e.Respond()))
	}
	for _, op := range operations {
		for _, r := range refusals(op) {
			wantResponse(fmt.Sprint(op, " ", r.Status), op, r)
		}
	}
}

func TestValuesAreValid(t *testing.T) {
	plmn := ident.MustParsePLMN("001-01")
	node := func(kind mapping.TargetKind, bits uint8) nsmf.RANNode {
		return nsmf.RANNode{Kind: kind, PLMN: plmn, ID: 1, IDBits: bits}
	}
	gnb, ngenb, enb := mapping.TargetGNB, mapping.TargetNgENB, mapping.TargetENB
	for name, values := range map[string][]any{
		"Ambr":            {nsmf.AMBR{Uplink: 64500, Downlink: 4000 * mapping.Gbps}, nsmf.AMBR{Uplink: mapping.Kbps}},
		"Tai":             {nsmf.TAI{PLMN: plmn}, nsmf.TAI5G{PLMN: plmn}},
		"Guami":           {nsmf.GUAMI{PLMN: plmn}},
		"Snssai":          {nsmf.SNSSAI{}, nsmf.SNSSAI{HasSD: true}},
		"Arp":             {nsmf.ARP{Priority: 1}, nsmf.ARP{Priority: 15, MayPreempt: true, Preemptable: true}},
		"GlobalRanNodeId": {node(gnb, 22), node(gnb, 32), node(ngenb, 18), node(ngenb, 20), node(ngenb, 21), node(enb, 18), node(enb, 20), node(enb, 21), node(enb, 28)},
	} {
		for _, v := range values {
			if err := validate(schemaNamed(t, name), must(json.Marshal(v))); err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}
