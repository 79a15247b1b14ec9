package main

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/internal/test/reference"
)

// testNsmf checks that tshark finds each message's headers and JSON, and decodes each binary part.
func (c captures) testNsmf(t *testing.T) {
	parts := 0
	for name, packets := range c {
		for i, r := range sent(t, name) {
			m, ok := r.Message.(*sim.Nsmf)
			if !ok {
				continue
			}
			p, where := packets[i], fmt.Sprintf("%s, frame %d, %s", name, i+1, m.MessageName())
			want := fields{"http2.headers.status": strconv.Itoa(m.Status), "http2.headers.location": m.Location}
			if m.Status == 0 {
				want = fields{"http2.headers.path": m.URL[strings.Index(m.URL, "/nsmf-pdusession/v1/"):]}
			}
			want.check(t, where, p)

			body := must(m.Body())
			parts += len(body.Parts)
			if hasJSON := p.Find("json") != nil; hasJSON != (body.JSON != nil) {
				t.Errorf("%s: read as %s", where, p.Values("frame.protocols"))
			}
			if decoded := transfersIn(p) + len(p.Find("nas_5gs.sm.message_type")); decoded != len(body.Parts) {
				t.Errorf("%s: tshark decodes %d parts of %d", where, decoded, len(body.Parts))
			}
		}
	}
	if parts == 0 {
		t.Error("no body has a part")
	}
}

// transfersIn counts the fields such as ngap.HandoverCommandTransfer_element.
func transfersIn(f reference.Field) (count int) {
	if strings.HasPrefix(f.Name, "ngap.") && strings.HasSuffix(f.Name, "Transfer_element") {
		return 1
	}
	for _, inner := range f.Children {
		count += transfersIn(inner)
	}
	return count
}
