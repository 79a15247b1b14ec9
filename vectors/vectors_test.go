package vectors_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
	"github.com/interwork/interwork/vectors"
)

func Example() {
	for _, v := range vectors.Golden() {
		if v.Name != "5gs-to-eps/amf-mme/forward-relocation-request" {
			continue
		}
		var request gtpv2.ForwardRelocationRequest
		if err := request.UnmarshalBinary(v.Bytes); err != nil {
			panic(err)
		}
		fmt.Println(v.Clause, request.IMSI, request.PDNConnections[0].APN)
	}
	// Output: TS 29.274 7.3.1 999123000000001 internet.mnc123.mcc999.gprs
}

func newMessage(v vectors.Vector) (codec.Message, bool) {
	switch v.Protocol {
	case "ngap":
		return ngap.NewMessage(v.Message)
	case "s1ap":
		return s1ap.NewMessage(v.Message)
	case "gtpv2":
		return gtpv2.NewMessage(v.Message)
	case "pfcp":
		return pfcp.NewMessage(v.Message)
	case "gtpu":
		return gtpu.NewMessage(v.Message)
	}
	return nil, false
}

func TestBytesAndValueAgree(t *testing.T) {
	for _, v := range vectors.Golden() {
		t.Run(v.Name, func(t *testing.T) {
			decoded, ok := newMessage(v)
			if !ok {
				t.Fatalf("%s has no %s", v.Protocol, v.Message)
			}
			if err := decoded.UnmarshalBinary(v.Bytes); err != nil {
				t.Fatal(err)
			}
			if value, err := json.Marshal(decoded); err != nil || !bytes.Equal(value, v.Value) {
				t.Errorf("the bytes decode to %s, %v\nwant %s", value, err, v.Value)
			}
			read, _ := newMessage(v)
			if err := json.Unmarshal(v.Value, read); err != nil {
				t.Fatal(err)
			}
			if octets, err := read.MarshalBinary(); err != nil || !bytes.Equal(octets, v.Bytes) {
				t.Errorf("the value encodes to %x, %v\nwant %x", octets, err, []byte(v.Bytes))
			}
		})
	}
}

// Other projects' tests refer to vectors by name, so testdata/names.txt may only grow.
func TestNamesAreUniqueAndStable(t *testing.T) {
	published, err := os.ReadFile("testdata/names.txt")
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, v := range vectors.Golden() {
		names = append(names, v.Name)
	}
	slices.Sort(names)
	if diff := cmp.Diff(slices.Compact(strings.Fields(string(published))), names); diff != "" {
		t.Errorf("(-published +now):\n%s", diff)
	}
}

func TestResultIsTheCallers(t *testing.T) {
	changed := vectors.Golden()[0]
	changed.Bytes[0]++
	changed.Value[0]++
	if again := vectors.Golden()[0]; bytes.Equal(again.Bytes, changed.Bytes) || bytes.Equal(again.Value, changed.Value) {
		t.Error("a change shows in the next call's result")
	}
}

func TestClauseHasTheMessageAsItsHeading(t *testing.T) {
	plain := func(s string) string { return strings.ToLower(strings.Join(strings.Fields(s), "")) }
	headings := map[string]string{}
	for _, number := range []string{"38.413", "36.413", "29.274", "29.280", "29.244", "29.281"} {
		text, err := os.ReadFile(reference.Path(t, "spec/"+strings.ReplaceAll(number, ".", "")+".md"))
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(text)) {
			if heading, ok := strings.CutPrefix(line, "#"); ok {
				clause, title, _ := strings.Cut(strings.TrimLeft(heading, "# "), " ")
				headings["TS "+number+" "+clause] = plain(title)
			}
		}
	}
	for _, v := range vectors.Golden() {
		want := plain(v.Message)
		if v.Message == "G-PDU" { // which is only a header before the user's packet
			want = plain("General format")
		}
		if headings[v.Clause] != want {
			t.Errorf("%s: %s is headed %q", v.Name, v.Clause, headings[v.Clause])
		}
	}
}
