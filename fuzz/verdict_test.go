package fuzz

import (
	"bytes"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
)

// wantedVerdict is that of every case with this damage and path whose detail has these words.
type wantedVerdict struct {
	damage      Damage
	path, words string
	expect      Expectation
	clause      string
	value       string
}

func TestVerdicts(t *testing.T) {
	const header, accepted = `{"header":{"sequenceNumber":0}`, `,"cause":{"value":"RequestAccepted"}`
	const ids, cancelled = `{"AMF-UE-NGAP-ID":1,"RAN-UE-NGAP-ID":2`, `,"Cause":{"radioNetwork":"handover-cancelled"}}`
	const nodeID = `,"nodeID":{"addr":"192.0.2.1"}`
	address := netip.MustParseAddr("192.0.2.1")
	bearers := []gtpv2.CreateSessionResponseBearerContext{{EBI: 5, Cause: gtpv2.Cause{Value: 16}}}
	for _, c := range []struct {
		message codec.Message
		want    []wantedVerdict
	}{
		{&gtpv2.EchoRequest{Recovery: 7}, []wantedVerdict{
			{Dropped, ".Recovery", "", Either, "TS 29.274 7.7.6", ""},
			{Repeated, ".Recovery", "", Accept, "TS 29.274 7.7.10", header + `,"recovery":7}`},
			{OutOfRange, "", "version", Reject, "TS 29.274 7.7.2", ""},
		}},
		{&gtpv2.DeleteBearerRequest{EBIs: []gtpv2.EBI{6, 7}, PTI: new(gtpv2.PTI(1))}, []wantedVerdict{
			{Dropped, ".EBIs[0]", "", Accept, "TS 29.274 7.7.6", header + `,"ebis":[7],"pti":1}`},
			{Reordered, ".EBIs[0]", "", Accept, "TS 29.274 8.1", header + `,"ebis":[7,6],"pti":1}`},
			{WrongInstance, ".PTI", "", Accept, "TS 29.274 7.7.9", header + `,"ebis":[6,7]}`},
			{SpareBits, ".EBIs[1]", "in the value", Accept, "TS 29.274 8.8", header + `,"ebis":[6,7],"pti":1}`},
			{Grown, ".PTI", "", Accept, "TS 29.274 7.7.7", header + `,"ebis":[6,7],"pti":1}`},
			{Truncated, ".PTI", "", Either, "TS 29.274 7.7.7", ""}, // it is conditional
			{WrongLength, "", "", Reject, "TS 29.274 7.7.3", ""},
		}},
		{&gtpv2.CreateSessionResponse{Cause: gtpv2.Cause{Value: 16}, BearerContexts: bearers}, []wantedVerdict{
			{Dropped, ".BearerContexts[0]", "", Reject, "TS 29.274 7.7.6", ""},
			{Truncated, ".BearerContexts[0].EBI", "", Reject, "TS 29.274 7.7.7", ""},
			{OutOfRange, ".Cause", "", Reject, "TS 29.274 7.7.8", ""},
		}},
		{&gtpv2.CreateSessionResponse{Cause: gtpv2.Cause{Value: 64}, BearerContexts: bearers}, []wantedVerdict{
			{Dropped, ".BearerContexts[0]", "", Accept, "TS 29.274 6.1.1", header + `,"cause":{"value":"ContextNotFound"}}`},
			{Dropped, ".Cause", "", Reject, "TS 29.274 7.7.6", ""},
		}},
		{&gtpv2.ModifyBearerRequest{Indication: &gtpv2.Indication{DAF: true, NoN26: true}}, []wantedVerdict{
			{OlderRelease, ".Indication", "after 2 of", Accept, "TS 29.274 8.12", header + `,"indication":{"daf":true}}`},
		}},
		{&gtpv2.DeleteSessionResponse{Cause: gtpv2.Cause{Value: 16}, Indication: &gtpv2.Indication{DAF: true}}, []wantedVerdict{
			{Truncated, ".Indication", "to 0 of", Accept, "TS 29.274 7.7.7", header + accepted + "}"}, // it is conditional-optional
		}},
		{&pfcp.HeartbeatRequest{RecoveryTimeStamp: time.Unix(0, 0)}, []wantedVerdict{
			{Dropped, ".RecoveryTimeStamp", "", Either, "TS 29.244 7.6.6", ""},
			{WrongLength, "", "", Reject, "TS 29.244 7.6.3", ""},
		}},
		{&pfcp.AssociationReleaseRequest{NodeID: pfcp.NodeID{Addr: address}}, []wantedVerdict{
			{Dropped, ".NodeID", "", Reject, "TS 29.244 7.6.6", ""},
			{Repeated, ".NodeID", "", Accept, "TS 29.244 7.6.10", header + nodeID + "}"},
			{UnexpectedIE, "", "", Accept, "TS 29.244 7.6.9", header + nodeID + "}"},
		}},
		{&ngap.HandoverCancel{AMFUENGAPID: 1, RANUENGAPID: 2, Cause: ngap.Cause{RadioNetwork: new(ngap.CauseRadioNetworkHandoverCancelled)}}, []wantedVerdict{
			{Dropped, ".AMFUENGAPID", "", Reject, "TS 38.413 10.3.5", ""},
			{Dropped, ".Cause", "", Accept, "TS 38.413 10.3.5", ids + "}"},
			{Repeated, ".Cause", "", Reject, "TS 38.413 10.3.6", ""},
			{Reordered, ".AMFUENGAPID", "", Either, "TS 38.413 10.3.6", ids + cancelled},
			{UnknownIE, "*", "reject, after", Reject, "TS 38.413 10.3.4.2", ""},
			{UnknownIE, "*", "notify, after", Accept, "TS 38.413 10.3.4.2", ids + cancelled},
			{OutOfRange, ".Cause", "", Reject, "TS 38.413 10.2", ""},
			{Grown, "", "", Accept, "X.691 18.9", ids + cancelled},
		}},
		{&gtpu.ErrorIndication{TEIDDataI: 1, PeerAddress: address}, []wantedVerdict{
			{Dropped, ".PeerAddress", "", Reject, "TS 29.281 6.2", ""},
			{Repeated, ".TEIDDataI", "", Accept, "TS 29.281 9.1", `{"teid":0,"teidDataI":1,"peerAddress":"192.0.2.1"}`},
		}},
	} {
		var cases []Case
		for seed := range int64(30) {
			cases = append(cases, damaged(t, New(seed), c.message, 0)...)
		}
		for _, want := range c.want {
			checkVerdict(t, cases, want)
		}
	}
}

func checkVerdict(t *testing.T, cases []Case, want wantedVerdict) {
	t.Helper()
	isFound := false
	for _, c := range cases {
		_, below, _ := strings.Cut(c.Path, ".")
		isThere := want.path == "*" || strings.TrimPrefix(want.path, ".") == below
		if c.Damage != want.damage || !isThere || !strings.Contains(c.Detail, want.words) {
			continue
		}
		if isFound = true; c.Expect != want.expect || c.Clause != want.clause || string(c.Value) != want.value {
			t.Errorf("%v: got %s by %s with %s, want %s by %s with %s", c, c.Expect, c.Clause, c.Value, want.expect, want.clause, want.value)
			return
		}
	}
	if !isFound {
		t.Errorf("%s has no case of %v", cases[0].Message.MessageName(), want)
	}
}

func TestRepeatedASN1IEDiffers(t *testing.T) {
	const ie = "\x00\x0a\x00\x02\x00\x01" // AMF UE NGAP ID 1
	m := &ngap.HandoverCancel{AMFUENGAPID: 1, RANUENGAPID: 2, Cause: ngap.Cause{Misc: new(ngap.CauseMiscUnspecified)}}
	for seed := range int64(50) {
		for _, c := range damaged(t, New(seed), m, 0, Repeated) {
			if n := bytes.Count(c.Bytes, []byte(ie)); n != 1 {
				t.Fatalf("%v: %x has the first %d times", c, c.Bytes, n)
			}
		}
	}
}

func TestIrregularMessagePromisesLittle(t *testing.T) {
	m := &gtpv2.EchoResponse{Unknown: &gtpv2.Unknown{Missing: []string{"Recovery"}}}
	for _, c := range damaged(t, New(1), m, 0) {
		if c.Expect == Accept || c.Value != nil {
			t.Errorf("%v: %s with %s", c, c.Expect, c.Value)
		}
	}
}
