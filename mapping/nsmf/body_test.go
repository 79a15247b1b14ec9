package nsmf_test

import (
	"bytes"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/textproto"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/nsmftest"
	"github.com/interwork/interwork/mapping/nsmf"
)

const ngapType = "application/vnd.3gpp.ngap"

// awkward has parts that begin or end as a delimiter does.
func awkward() nsmf.Body {
	body := nsmf.Body{JSON: []byte(`{"a":"--b"}`)}
	for i, data := range []string{"\r", "\r\n", "\n--b-", "\r\n--bb\r\n", "\x00\xff--", "Content-Id: x\r\n\r\n"} {
		body.Parts = append(body.Parts, nsmf.Part{ContentID: string(rune('p' + i)), ContentType: ngapType, Data: []byte(data)})
	}
	return body
}

func TestTheStandardLibraryReadsOurMultipart(t *testing.T) {
	body := awkward()
	contentType, content, err := body.Encode()
	if err != nil {
		t.Fatal(err)
	}
	media, parameters, err := mime.ParseMediaType(contentType)
	if err != nil || media != "multipart/related" || parameters["type"] != "application/json" {
		t.Fatalf("%s: %v", contentType, err)
	}
	var got []nsmf.Part
	for r := multipart.NewReader(bytes.NewReader(content), parameters["boundary"]); ; {
		p, err := r.NextPart()
		if errors.Is(err, io.EOF) {
			break
		}
		got = append(got, nsmf.Part{ContentID: must(p, err).Header.Get("Content-ID"), ContentType: p.Header.Get("Content-Type"), Data: must(io.ReadAll(p))})
	}
	same(t, "parts", got, append([]nsmf.Part{{ContentType: "application/json", Data: body.JSON}}, body.Parts...))
}

func TestWeReadTheStandardLibrarysMultipart(t *testing.T) {
	body := awkward()
	var content bytes.Buffer
	w := multipart.NewWriter(&content)
	must(0, w.SetBoundary("b"))
	must(must(w.CreatePart(textproto.MIMEHeader{"Content-Type": {"application/json; charset=utf-8"}})).Write(body.JSON))
	for _, p := range body.Parts {
		must(must(w.CreatePart(textproto.MIMEHeader{"Content-Type": {p.ContentType}, "Content-Id": {p.ContentID}})).Write(p.Data))
	}
	must(0, w.Close())
	same(t, "body", must(nsmf.ReadBody(`multipart/related; boundary="b"`, &content)), body)
}

const (
	jsonPart   = "--b\r\nContent-Type: application/json\r\n\r\n{}\r\n"
	binaryPart = "--b\r\nContent-Id: n2\r\n\r\n\x01\r\r\n"
	closing    = "--b--\r\n"
	related    = "multipart/related; boundary=b"
)

func TestMultipartAsOthersWriteIt(t *testing.T) {
	for why, c := range map[string][2]string{
		"an unquoted type":        {"Multipart/Related;type=application/json;Boundary=b", jsonPart + binaryPart + closing},
		"a semicolon in quotes":   {`multipart/related; x="a;boundary=c"; flag; boundary = "b" ;`, jsonPart + binaryPart + closing},
		"an equals sign":          {`multipart/related; boundary="=-b=="`, strings.ReplaceAll(jsonPart+binaryPart+closing, "--b", "--=-b==")},
		"preamble and epilogue":   {related, "first\r\n" + jsonPart + binaryPart + closing + "last"},
		"no last line end":        {related, jsonPart + binaryPart + "--b--"},
		"padding":                 {related, strings.ReplaceAll(jsonPart+binaryPart+closing, "--b\r", "--b \t\r")},
		"line feeds alone":        {related, strings.ReplaceAll(jsonPart+binaryPart+closing, "\r\n", "\n")},
		"a folded header":         {related, jsonPart + "--b\r\ncontent-id:\r\n <n2>\r\nContent-Transfer-Encoding: BINARY\r\n\r\n\x01\r\r\n" + closing},
		"a part with no headers":  {related, jsonPart + "--b\r\n\r\nx\r\n" + binaryPart + closing},
		"the root is named, last": {related + `; start="<j>"`, binaryPart + "--b\r\nContent-Id: <j>\r\nContent-Type: application/json\r\n\r\n{}\r\n" + closing},
	} {
		body, err := nsmf.ReadBody(c[0], strings.NewReader(c[1]))
		if err != nil || string(body.JSON) != "{}" || string(body.Part("n2")) != "\x01\r" || len(body.Parts) != 1 {
			t.Errorf("%s: %q, %v", why, body, err)
		}
	}
}

func TestFaultyContent(t *testing.T) {
	huge := strings.Repeat("A", nsmf.MaxSize)
	for _, c := range []struct {
		contentType, content string
		kind                 codec.Kind
		path                 string
	}{
		{"", `{}`, codec.ErrUnknown, "Content-Type"},
		{"application/json", `[]`, codec.ErrInvalid, ""},
		{"application/json", `{}{}`, codec.ErrTrailing, ""},
		{"application/json", `{"a":1,}`, codec.ErrInvalid, ""},
		{"application/json", `{"a":1`, codec.ErrTruncated, ""},
		{"application/json", `{"a":1,"targetId":{"tai":`, codec.ErrTruncated, "targetId"},
		{"application/json", `{"hoState":"NONE","hoState":"PREPARED"}`, codec.ErrRepeated, "hoState"},
		{"application/json", `{"deep":` + strings.Repeat("[", 20000), codec.ErrInvalid, "deep"},
		{"application/json", `{"ueEpsPdnConnection":"` + huge + `"}`, codec.ErrLimit, "ueEpsPdnConnection"},
		{"multipart/related", jsonPart + closing, codec.ErrMissing, "Content-Type"},
		{related + strings.Repeat("b", 70), jsonPart + closing, codec.ErrInvalid, "Content-Type"},
		{related + "c", jsonPart + closing, codec.ErrMissing, ""},
		{related, closing, codec.ErrMissing, ""},
		{related, binaryPart + closing, codec.ErrMissing, ""},
		{related, jsonPart + binaryPart, codec.ErrTruncated, `part "n2"`},
		{related, jsonPart + binaryPart + binaryPart + closing, codec.ErrRepeated, `part "n2"`},
		{related, jsonPart + strings.Repeat(binaryPart, 9) + closing, codec.ErrLimit, ""},
		{related, jsonPart + "--b\r\nContent-Id: n2\r\n\x01\r\n" + closing, codec.ErrInvalid, `part "n2"`},
		{related, jsonPart + "--b\r\n" + strings.Repeat("Content-Id: n2\r\n", 40) + closing, codec.ErrLimit, `part "n2"`},
		{related, jsonPart + "--b\r\nContent-Id: n2\r\nContent-Transfer-Encoding: base64\r\n\r\nAQ==\r\n" + closing, codec.ErrInvalid, `part "n2"`},
		{related, jsonPart + "--b\r\nContent-Id: n2\r\n\r\n" + huge + "\r\n" + closing, codec.ErrLimit, `part "n2"`},
		{related, strings.Replace(jsonPart, "{}", `{"supi":"`+huge+`"}`, 1) + closing, codec.ErrLimit, "supi"},
		{related, strings.Replace(jsonPart, "{}", `{"supi":imsi}`, 1) + closing, codec.ErrInvalid, "supi"},
	} {
		_, err := nsmf.ReadBody(c.contentType, strings.NewReader(c.content))
		wantFault(t, err, c.kind, c.path)
	}
}

func TestReadBodyStopsAtTheLimit(t *testing.T) {
	const excess = 100
	r := strings.NewReader("{}" + strings.Repeat(" ", nsmf.MaxSize-2+excess))
	_, err := nsmf.ReadBody("application/json", r)
	wantFault(t, err, codec.ErrLimit, "")
	same(t, "octets left", r.Len(), excess-1)

	if _, err := nsmf.ReadBody("application/json", iotest.ErrReader(io.ErrClosedPipe)); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("the reader's error came back as %v", err)
	}
}

func TestMerge(t *testing.T) {
	ours := must(nsmftest.Named("prepare").Step.Request()).Body
	theirs := nsmf.Body{
		JSON: []byte(`{"hoState":"NONE", "big":18446744073709551616, "n1SmMsg":{"contentId":"n1"}}`),
		Parts: []nsmf.Part{
			{ContentID: "n2SmInfo", ContentType: ngapType, Data: []byte{9}},
			{ContentID: "n1", ContentType: "application/vnd.3gpp.5gnas", Data: []byte{1}},
		},
	}
	same(t, "merged", must(ours.Merge(theirs)), nsmf.Body{
		Schema: "SmContextUpdateData",
		JSON:   []byte(`{"hoState":"PREPARED","n2SmInfo":{"contentId":"n2SmInfo"},"n2SmInfoType":"HANDOVER_REQ_ACK","big":18446744073709551616,"n1SmMsg":{"contentId":"n1"}}`),
		Parts:  []nsmf.Part{ours.Parts[0], theirs.Parts[1]},
	})
	same(t, "nothing with nothing", must(nsmf.Body{}.Merge(nsmf.Body{})), nsmf.Body{})

	_, err := ours.Merge(nsmf.Body{JSON: []byte(`{"pei":}`)})
	wantFault(t, err, codec.ErrInvalid, "SmContextUpdateData.pei")
}

func TestTheCallerMayNameTheAMF(t *testing.T) {
	create := nsmftest.Named("create").Step.(nsmf.Create)
	create.AMF = nsmf.AMF{}
	body := must(create.Request()).Body
	_, _, err := body.Encode()
	wantFault(t, err, codec.ErrMissing, "SmContextCreateData.servingNetwork")

	theirs := `{"servingNfId":"x", "servingNetwork":` + plmnJSON + `, "smContextStatusUri":"http://amf.example"}`
	overHTTP(t, must(body.Merge(nsmf.Body{JSON: []byte(theirs)})))
}

func TestBodiesThatCannotBeEncoded(t *testing.T) {
	part := nsmf.Part{ContentID: "a", ContentType: ngapType}
	for _, c := range []struct {
		parts []nsmf.Part
		kind  codec.Kind
		path  string
	}{
		{[]nsmf.Part{{ContentID: "a\r\nX: y", ContentType: ngapType}}, codec.ErrInvalid, "Parts[0].ContentID"},
		{[]nsmf.Part{{ContentID: "a"}}, codec.ErrInvalid, "Parts[0].ContentType"},
		{[]nsmf.Part{part, part}, codec.ErrRepeated, "Parts[1].ContentID"},
		{make([]nsmf.Part, 9), codec.ErrLimit, "Parts"},
		{[]nsmf.Part{{ContentID: "a", ContentType: ngapType, Data: make([]byte, nsmf.MaxSize)}}, codec.ErrLimit, `part "a"`},
	} {
		_, _, err := nsmf.Body{JSON: []byte("{}"), Parts: c.parts}.Encode()
		wantFault(t, err, c.kind, c.path)
	}
}
