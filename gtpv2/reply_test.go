package gtpv2_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"strings"
	"testing"

	"github.com/interwork/interwork/gtpv2"
)

// replyNameOf applies the rules by which TS 29.274 4.2.5 names each reply.
func replyNameOf(name string) string {
	switch name {
	case "Downlink Data Notification", "PGW Restart Notification":
		return name + " Acknowledge"
	case "Context Response":
		return "Context Acknowledge"
	}
	for ending, replyEnding := range map[string]string{"Request": "Response", "Notification": "Acknowledge", "Command": "Failure Indication"} {
		if stem, ok := strings.CutSuffix(name, ending); ok {
			return stem + replyEnding
		}
	}
	return ""
}

func TestReplyTypesFollowTheNames(t *testing.T) {
	// The types that table 6.1-1 calls initial and 4.2.5 leaves without a reply.
	oneWay := []byte{70, 71, 72, 73, 141, 151, 152, 157}
	for _, name := range gtpv2.MessageNames() {
		m, _ := gtpv2.NewMessage(name)
		messageType := m.MessageType()
		want := replyNameOf(name)
		reply, ok := messageType.ReplyType()
		if ok != (want != "") || ok && (reply.String() != want || !reply.Answers(messageType)) {
			t.Errorf("%s: the reply is %v, %t, want %q", name, reply, ok, want)
		}
		isRequest := want != "" && name != "Context Response"
		if messageType.IsRequest() != isRequest {
			t.Errorf("%s: IsRequest is not %t", name, isRequest)
		}
		if isInitial := isRequest || bytes.Contains(oneWay, []byte{byte(messageType)}); messageType.IsInitial() != isInitial {
			t.Errorf("%s: IsInitial is not %t", name, isInitial)
		}
		if messageType.IsCommand() != strings.HasSuffix(name, "Command") {
			t.Errorf("%s: IsCommand is %t", name, messageType.IsCommand())
		}
	}
}

func TestWhatAnswersACommand(t *testing.T) {
	for command, want := range map[gtpv2.MessageType][]byte{64: {65, 97, 99}, 66: {67, 99}, 68: {69, 95, 97, 99}, 0: nil, 33: nil, 31: {240}} {
		var got []byte
		for reply := range 256 {
			if gtpv2.MessageType(reply).Answers(command) {
				got = append(got, byte(reply))
			}
		}
		if !bytes.Equal(got, want) {
			t.Errorf("%v is answered by %d, want %d", command, got, want)
		}
	}
}

func replyHex(t *testing.T, reply gtpv2.Message) string {
	t.Helper()
	if reply == nil {
		return ""
	}
	b, err := reply.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return hex.EncodeToString(b)
}

func TestEveryRequestCanBeRejected(t *testing.T) {
	for _, name := range gtpv2.MessageNames() {
		request, _ := gtpv2.NewMessage(name)
		*request.MessageHeader() = gtpv2.Header{TEID: 9, SequenceNumber: 0x812345}
		reply := gtpv2.Reject(request, gtpv2.Cause{Value: gtpv2.CauseSystemFailure})
		replyType, ok := request.MessageType().ReplyType()
		want := ""
		if ok && name != "Echo Request" {
			want = "48" + hex.EncodeToString([]byte{byte(replyType)}) + "000e" + "00000000" + "81234500" + "020002004800"
		}
		if got := replyHex(t, reply); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestRejectRepeatsWhatTheRequestSays(t *testing.T) {
	sender := gtpv2.FTEID{TEID: 0xcafe}
	for _, c := range []struct {
		name    string
		request gtpv2.Message
		cause   gtpv2.CauseValue
		want    string
	}{
		{"sender", &gtpv2.CreateSessionRequest{SenderFTEID: sender}, 72, "4821000e 0000cafe 00000000 020002004800"},
		{"priority", &gtpv2.DeleteSessionRequest{Header: gtpv2.Header{Priority: new(uint8(3))}}, 72, "4c25000e 00000000 00000030 020002004800"},
		{"unknown TEID", &gtpv2.ModifyBearerRequest{Header: gtpv2.Header{TEID: 1}, SenderFTEID: &sender}, 64, "4823000e 00000000 00000000 020002004000"},
		{"unknown UE", &gtpv2.ContextRequest{SenderFTEID: &sender}, 64, "4883000e 0000cafe 00000000 020002004000"},
		{"EBI and PTI", &gtpv2.BearerResourceCommand{LinkedEBI: 5, PTI: 7}, 72, "48450018 00000000 00000000 020002004800 4900010005 6400010007"},
		{"bearers", &gtpv2.DeleteBearerCommand{BearerContexts: []gtpv2.DeleteBearerCommandBearerContext{{EBI: 6}}}, 72,
			"4843001d 00000000 00000000 020002004800 5d000b00 4900010006 020002004800"},
		{"acceptance", &gtpv2.DeleteSessionRequest{}, 16, ""},
		{"nil", nil, 72, ""},
	} {
		if got, want := replyHex(t, gtpv2.Reject(c.request, gtpv2.Cause{Value: c.cause})), strings.ReplaceAll(c.want, " ", ""); got != want {
			t.Errorf("%s: got %s, want %s", c.name, got, want)
		}
	}
}

func TestReplyToADecodeError(t *testing.T) {
	for _, c := range []struct{ name, received, want string }{
		{"7.7.2 later version", "68200008 00000000 00000700", "40030004 00000000"},
		{"7.7.2 GTPv1", "32010004 00000000 00070000", ""},
		{"7.7.3 short header", "48200008 00000000", ""},
		{"7.7.3 request too short", "48240009 00000001 00000700", "4825000e 00000000 00000700 020002004300"},
		{"7.7.3 response too short", "48250009 00000001 00000700", ""},
		{"7.7.3 Echo too short", "40010009 00000700", "40020009 00000700 0300010009"},
		{"7.7.4 unknown type", "48fa0009 00000001 00000700", ""},
		{"7.7.6 no Linked EBI", "485f0008 00000001 00000700", "48600012 00000000 00000700 02000600460049000000"},
		{"7.7.6 Echo goes on", "40010004 00000700", ""},
		{"7.7.6 one that has no reply", "488d0008 00000000 00000700", ""},
	} {
		b, err := hex.DecodeString(strings.ReplaceAll(c.received, " ", ""))
		if err != nil {
			t.Fatal(err)
		}
		_, err = gtpv2.Unmarshal(b)
		fault, ok := errors.AsType[*gtpv2.DecodeError](err)
		if !ok {
			t.Fatalf("%s: the error is %v", c.name, err)
		}
		if got, want := replyHex(t, fault.Reply(9)), strings.ReplaceAll(c.want, " ", ""); got != want {
			t.Errorf("%s: got %s, want %s", c.name, got, want)
		}
	}
}
