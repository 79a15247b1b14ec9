package nsmf_test

import (
	"fmt"
	"testing"

	"github.com/interwork/interwork/internal/test/nsmftest"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/mapping/nsmf"
)

// tshark picks a part's NGAP type by following the JSON's n2SmInfo and n2SmInfoType, so a
// field of the right transfer shows that the JSON, the headers and the part agree.
func TestTsharkReadsTheParts(t *testing.T) {
	cases := []struct {
		body         nsmf.Body
		field, value string
	}{
		{must(nsmftest.Named("create").Respond()).Body, "ngap.e_RAB_ID", "6"},
		{must(nsmftest.Named("forward").Respond()).Body, "ngap.qosFlowToBeForwardedList", "1"},
		{must(nsmftest.Named("prepare").Step.Request()).Body, "ngap.qosFlowSetupResponseList", "1"},
		{must(nsmftest.Named("prepare failed").Step.Request()).Body, "ngap.radioNetwork", "22"},
		{must(nsmftest.Named("activate").Step.Request()).Body, "ngap.associatedQosFlowList", "1"},
		{must(nsmftest.Named("create existing").Step.Request()).Body, "nas_5gs.sm.message_type", "0xc1"},
	}
	var messages [][]byte
	for _, c := range cases {
		contentType, content, err := c.body.Encode()
		message := fmt.Appendf(nil, "POST / HTTP/1.1\r\nContent-Type: %s\r\nContent-Length: %d\r\n\r\n%s", contentType, len(content), content)
		messages = append(messages, must(message, err))
	}
	for i, packet := range reference.Dissect(t, "http", messages...) {
		if packet.Malformed() {
			t.Errorf("tshark calls malformed %q", messages[i])
		}
		same(t, cases[i].field, packet.Values(cases[i].field), []string{cases[i].value})
	}
}
