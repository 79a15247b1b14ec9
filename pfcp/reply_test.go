package pfcp_test

import (
	"encoding/hex"
	"errors"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/interwork/interwork/pfcp"
)

var replyingNode = pfcp.NodeID{Addr: netip.MustParseAddr("192.0.2.1")}

func TestEachRequestHasItsResponseAndRejection(t *testing.T) {
	for _, name := range pfcp.MessageNames() {
		request, _ := pfcp.NewMessage(name)
		request.MessageHeader().SequenceNumber = 7
		stem, isRequest := strings.CutSuffix(name, "Request")
		replyType, ok := request.MessageType().ReplyType()
		if request.MessageType().IsRequest() != isRequest || ok != isRequest || replyType.Answers(request.MessageType()) != isRequest {
			t.Errorf("%s: whether it is a request should be %t", name, isRequest)
		}
		if ok && replyType.String() != stem+"Response" {
			t.Errorf("%s is answered by %v", name, replyType)
		}

		response := pfcp.Reject(request, replyingNode, pfcp.CauseSystemFailure, nil)
		if want := isRequest && name != "PFCP Heartbeat Request"; (response != nil) != want {
			t.Errorf("%s: the rejection is %v", name, response)
		}
		if response == nil {
			continue
		}
		b, err := response.MarshalBinary()
		if err != nil {
			t.Fatal(err)
		}
		read, err := pfcp.Unmarshal(b)
		if err != nil || read.MessageType() != replyType || read.MessageHeader().SequenceNumber != 7 || !strings.Contains(hex.EncodeToString(b), "001300014d") {
			t.Errorf("%s: the rejection is %x: %v", name, b, err)
		}
	}
}

func TestRejectionHasTheSendersSEID(t *testing.T) {
	request := &pfcp.SessionModificationRequest{CPFSEID: &pfcp.FSEID{SEID: 5}}
	for cause, want := range map[pfcp.Cause]uint64{pfcp.CauseSystemFailure: 5, pfcp.CauseSessionContextNotFound: 0} {
		if got := pfcp.Reject(request, replyingNode, cause, nil).MessageHeader().SEID; got != want {
			t.Errorf("%v: the SEID is %d, want %d", cause, got, want)
		}
	}
	if got := pfcp.Reject(request, replyingNode, pfcp.CauseRequestAccepted, nil); got != nil {
		t.Errorf("rejected with an acceptance: %v", got)
	}
}

func TestReplyToADecodeError(t *testing.T) {
	for _, c := range []struct{ name, received, want string }{
		{"7.6.2 later version", "40010004 00000700", "200b0004 00000000"},
		{"7.6.2 earlier version", "00010004 00000700", "200b0004 00000000"},
		{"7.6.3 short header", "2136000c 00000000", ""},
		{"7.6.3 request too short", "2136000d 0000000000000001 00000700", "21370011 0000000000000000 00000700 0013000144"},
		{"7.6.3 response too short", "2137000d 0000000000000001 00000700", ""},
		{"7.6.3 Heartbeat too short", "2001000c 00000700", "2002000c 00000700 0060000483aa7e80"},
		{"7.6.4 unknown type", "2063000c 00000700", ""},
		{"7.6.6 no Node ID", "200e0004 00000700", "200f0018 00000700 003c000500c0000201 0013000142 00280002003c"},
		{"7.6.6 Heartbeat goes on", "20010004 00000700", ""},
	} {
		b, err := hex.DecodeString(strings.ReplaceAll(c.received, " ", ""))
		if err != nil {
			t.Fatal(err)
		}
		_, err = pfcp.Unmarshal(b)
		fault, ok := errors.AsType[*pfcp.DecodeError](err)
		if !ok {
			t.Fatalf("%s: the error is %v", c.name, err)
		}
		var got []byte
		if reply := fault.Reply(replyingNode, time.Unix(0, 0)); reply != nil {
			if got, err = reply.MarshalBinary(); err != nil {
				t.Fatal(err)
			}
		}
		if want := strings.ReplaceAll(c.want, " ", ""); hex.EncodeToString(got) != want {
			t.Errorf("%s: got %x, want %s", c.name, got, want)
		}
	}
}
