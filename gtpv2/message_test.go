package gtpv2_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/internal/test/tlvtest"
)

func TestEveryMessageType(t *testing.T) { wire.Messages(t) }

func TestHeader(t *testing.T) {
	m := decodeAs[*gtpv2.ModifyBearerRequest](t, tlvtest.Hex("5c 22 0008 01020304 050607 90"))
	want := gtpv2.Header{TEID: 0x01020304, SequenceNumber: 0x050607, Priority: new(uint8(9)), Piggybacking: true}
	if diff := cmp.Diff(want, m.Header); diff != "" {
		t.Error(diff)
	}
	// Without MP the priority bits mean nothing, and spare bits never do.
	spare, err := gtpv2.Unmarshal(tlvtest.Hex("4b 22 0008 01020304 050607 9f"))
	if err != nil || spare.MessageHeader().Priority != nil {
		t.Errorf("%+v, %v", spare, err)
	}
	decodeAs[*gtpv2.EchoRequest](t, tlvtest.Hex("40 01 0009 000002 00"+hexRecovery))
}

func TestPiggybacking(t *testing.T) {
	first := &gtpv2.CreateBearerResponse{Header: gtpv2.Header{TEID: 1, SequenceNumber: 2}, Cause: gtpv2.Cause{Value: 64}}
	second := &gtpv2.ModifyBearerRequest{Header: gtpv2.Header{TEID: 1, SequenceNumber: 3, Priority: new(uint8(4)), Piggybacking: true}}
	b, err := gtpv2.AppendDatagram([]byte{0xee}, first, second)
	if want := tlvtest.Hex("ee 58 60 000e 00000001 00000200" + hexRejected + "4c 22 0008 00000001 00000340"); err != nil || !bytes.Equal(b, want) {
		t.Fatalf("%x, %v; want %x", b, err, want)
	}
	b = b[1:]

	first.Piggybacking, second.Piggybacking = true, false
	var got []gtpv2.Message
	for m, err := range gtpv2.UnmarshalDatagram(b) {
		if got = append(got, m); err != nil {
			t.Error(err)
		}
	}
	if diff := cmp.Diff([]gtpv2.Message{first, second}, got); diff != "" {
		t.Error(diff)
	}

	want := verdict{Readable: true, Proceed: true, Faults: []string{"CreateBearerResponse 18 trailing octets"}}
	if diff := cmp.Diff(want, receive(t, b)); diff != "" {
		t.Errorf("Unmarshal must not drop the second message in silence: %s", diff)
	}

	var causes []gtpv2.CauseValue
	for _, err := range gtpv2.UnmarshalDatagram(append(slices.Clone(b), 0)) {
		if e, ok := errors.AsType[*gtpv2.DecodeError](err); ok {
			causes = append(causes, e.Cause.Value)
		}
	}
	if !slices.Equal(causes, []gtpv2.CauseValue{105}) {
		t.Errorf("a datagram of the wrong length gives %v, want Invalid overall length (7.7.3)", causes)
	}

	for _, messages := range [][]gtpv2.Message{{first, second, second}, {first, nil}} {
		if out, err := gtpv2.AppendDatagram(nil, messages...); !errors.Is(err, codec.ErrInvalid) || out != nil {
			t.Errorf("%x, %v", out, err)
		}
	}

	packet := reference.Dissect(t, "gtpv2", b)[0]
	for field, want := range map[string][]string{"gtpv2.message_type": {"96", "34"}, "gtpv2.p": {"1", "0"}, "gtpv2.mp": {"0", "1"}} {
		if got := packet.Values(field); len(got) < 2 || !slices.Equal(got[:2], want) {
			t.Errorf("tshark reads %s as %v, want %v", field, got, want)
		}
	}
}

func TestPitfallEveryBearerContextSurvives(t *testing.T) {
	bearer := func(instance int, ebi string) string { return wire.IE(93, instance, wire.IE(73, 0, ebi)) }
	m, err := gtpv2.Unmarshal(wire.Message(34, bearer(0, "05"), bearer(1, "07"), bearer(0, "06")))
	want := &gtpv2.ModifyBearerRequest{
		Header:                 gtpv2.Header{TEID: 1, SequenceNumber: 2},
		BearerContexts:         []gtpv2.ModifyBearerRequestBearerContext{{EBI: 5}, {EBI: 6}},
		BearerContextsToRemove: []gtpv2.ModifyBearerRequestBearerToRemove{{EBI: 7}},
	}
	if diff := cmp.Diff(gtpv2.Message(want), m); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestPitfallInstanceMeansWhatItsTableSays(t *testing.T) {
	b := tlvtest.Hex(wire.IE(93, 0, hexEBI, hexFTEID(1), hexQoS))
	var create gtpv2.CreateSessionRequestBearerContext
	var modify gtpv2.ModifyBearerRequestBearerContext
	var relocate gtpv2.ForwardRelocationResponseBearerContext
	if err := errors.Join(create.UnmarshalBinary(b), modify.UnmarshalBinary(b), relocate.UnmarshalBinary(b)); err != nil {
		t.Fatal(err)
	}
	// Tables 7.2.1-2, 7.2.7-2 and 7.3.2-2.
	if create.S4USGSNFTEID == nil || modify.S5USGWFTEID == nil || relocate.ENodeBUplinkFTEID == nil {
		t.Errorf("%+v\n%+v\n%+v", create, modify, relocate)
	}
}

// TS 29.502 carries the whole IE, from the type octet that its table begins with.
func TestPDNConnectionAlone(t *testing.T) {
	b := tlvtest.Hex(wire.IE(109, 0, hexAPN, hexEBI, hexFTEID(0), wire.IE(93, 0, hexEBI, hexFTEID(0), hexQoS), hexAMBR))
	var pdn gtpv2.ForwardRelocationRequestPDNConnection
	if err := pdn.UnmarshalBinary(b); err != nil || pdn.APN != "ims" || pdn.BearerContexts[0].EBI != 5 {
		t.Fatalf("%+v, %v", pdn, err)
	}
	if got, err := pdn.MarshalBinary(); err != nil || !bytes.Equal(got, b) {
		t.Errorf("%x, %v; want %x", got, err, b)
	}
	for want, bad := range map[codec.Kind][]byte{
		codec.ErrWrongMessage: b[4:],
		codec.ErrTruncated:    b[:len(b)-1],
		codec.ErrTrailing:     append(slices.Clone(b), 0),
		codec.ErrMissing:      tlvtest.Hex(wire.IE(109, 0, hexEBI)),
	} {
		err := pdn.UnmarshalBinary(bad)
		if _, ok := errors.AsType[*gtpv2.DecodeError](err); !ok || !errors.Is(err, want) || pdn.APN != "" {
			t.Errorf("want %s and nothing left of before: %v, APN %q", want, err, pdn.APN)
		}
	}
}

func TestUnknownKeepsEverything(t *testing.T) {
	b := wire.Message(99,
		wire.IE(240, 3, "aa"),
		wire.IE(73, 1, "05"), wire.IE(73, 1, "06 bbcc"),
		wire.IE(73, 0x79, "07"),
		wire.IE(100, 0, "01 dd"),
		wire.IE(255, 2, "0001 ee"),
		wire.IE(100, 0, "02"))
	m := decodeAs[*gtpv2.DeleteBearerRequest](t, b)
	want := &gtpv2.Unknown{
		IEs: []gtpv2.UnknownIE{
			{RawIE: gtpv2.RawIE{Type: 240, Instance: 3, Value: []byte{0xaa}}, Before: 1},
			{RawIE: gtpv2.RawIE{Type: 73, Instance: 9, Spare: 7, Value: []byte{7}}, Before: 3},
			{RawIE: gtpv2.RawIE{Type: 100, Value: []byte{2}}},
		},
		Extensions: []gtpv2.Extension{{Type: 73, Instance: 1, Index: 1, Octets: []byte{0xbb, 0xcc}}, {Type: 100, Octets: []byte{0xdd}}},
	}
	if diff := cmp.Diff(want, m.Unknown); diff != "" || *m.PTI != 1 || m.PrivateExtensions[0].Instance != 2 {
		t.Errorf("%s%+v", diff, m)
	}

	m.PTI, m.EBIs, m.PrivateExtensions, m.Unknown.IEs = nil, m.EBIs[:1], nil, nil
	if got, err := m.MarshalBinary(); err != nil || !bytes.Equal(got, wire.Message(99, wire.IE(73, 1, "05"))) {
		t.Errorf("an extension outlives its IE: %x, %v", got, err)
	}
}

// Table 7.2.2-5 allows ten APNs, and 7.7.10 has the receiver ignore any more.
func TestRepetitionsBeyondTheMostAreKept(t *testing.T) {
	b := tlvtest.Hex(wire.IE(180, 0, wire.IE(183, 0, "00000001"), wire.IE(182, 0, "32"), wire.IE(156, 0, "01"), strings.Repeat(hexAPN, 11)))
	var overload gtpv2.OverloadControlWithAPNs
	if err := overload.UnmarshalBinary(b); err != nil || len(overload.APNs) != 10 || len(overload.Unknown.IEs) != 1 {
		t.Fatalf("%+v, %v", overload, err)
	}
	overload.APNs = append(overload.APNs, "ims")
	if _, err := overload.MarshalBinary(); err == nil || err.Error() != "gtpv2: OverloadControlWithAPNs.APNs: invalid: 11 IEs, want at most 10" {
		t.Error(err)
	}
}

func TestMissingFieldIsWrittenOnceSet(t *testing.T) {
	var m gtpv2.EchoRequest
	if err := m.UnmarshalBinary(wire.Message(1)); !errors.Is(err, codec.ErrMissing) {
		t.Fatal(err)
	}
	m.Recovery = 7
	if got, err := m.MarshalBinary(); err != nil || !bytes.Equal(got, wire.Message(1, hexRecovery)) {
		t.Errorf("%x, %v", got, err)
	}
}

func TestUnknownMessage(t *testing.T) {
	s101 := decodeAs[*gtpv2.UnknownMessage](t, tlvtest.Hex("48 04 000d 00000000 00000200"+hexEBI))
	want := &gtpv2.UnknownMessage{Type: 4, HasTEID: true, Header: gtpv2.Header{SequenceNumber: 2}, IEs: []gtpv2.RawIE{{Type: 73, Value: []byte{5}}}}
	if diff := cmp.Diff(want, s101); diff != "" {
		t.Error(diff)
	}
	if err := s101.UnmarshalBinary(createSession()); err != nil || s101.Type != 32 || len(s101.IEs) != 3 {
		t.Errorf("a known message read raw: %+v, %v", s101, err)
	}
	if err := new(gtpv2.EchoRequest).UnmarshalBinary(createSession()); !errors.Is(err, codec.ErrWrongMessage) {
		t.Error(err)
	}
}

func TestEncodingRefuses(t *testing.T) {
	with := func(u gtpv2.Unknown) gtpv2.Message {
		return &gtpv2.DeleteBearerRequest{EBIs: []gtpv2.EBI{5, 6}, Unknown: &u}
	}
	for want, m := range map[string]gtpv2.Message{
		"EchoRequest.Header.SequenceNumber -1 invalid":                 &gtpv2.EchoRequest{Header: gtpv2.Header{SequenceNumber: 1 << 24}},
		"EchoRequest.Header.Priority -1 invalid":                       &gtpv2.EchoRequest{Header: gtpv2.Header{Priority: new(uint8(16))}},
		"EchoRequest.PrivateExtensions[0].Instance -1 invalid":         &gtpv2.EchoRequest{PrivateExtensions: []gtpv2.PrivateExtension{{Instance: 16}}},
		"DeleteBearerCommand.BearerContexts -1 missing":                &gtpv2.DeleteBearerCommand{},
		"ModifyBearerRequest.BearerContextsToRemove[1].EBI -1 invalid": &gtpv2.ModifyBearerRequest{BearerContextsToRemove: []gtpv2.ModifyBearerRequestBearerToRemove{{EBI: 5}, {EBI: 16}}},
		"DeleteBearerRequest.PCO -1 over the limit":                    &gtpv2.DeleteBearerRequest{PCO: make([]byte, 1<<16)},
		"DeleteBearerRequest -1 over the limit":                        &gtpv2.DeleteBearerRequest{EPCO: make([]byte, 1<<16-12)},
		"DeleteBearerRequest.Unknown.IEs[0].Instance -1 invalid":       with(gtpv2.Unknown{IEs: []gtpv2.UnknownIE{{RawIE: gtpv2.RawIE{Instance: 16}}}}),
		"DeleteBearerRequest.Unknown.IEs[0] -1 invalid":                with(gtpv2.Unknown{IEs: []gtpv2.UnknownIE{{Before: -1}}}),
		"DeleteBearerRequest.Unknown.Extensions[1] -1 invalid":         with(gtpv2.Unknown{Extensions: []gtpv2.Extension{{Type: 73, Instance: 1, Index: 1}, {Type: 73, Instance: 1}}}),
		"UnknownMessage.IEs[0].Spare -1 invalid":                       &gtpv2.UnknownMessage{IEs: []gtpv2.RawIE{{Spare: 16}}},
	} {
		tlvtest.WantRefusal(t, m, want)
	}
}

func TestJSONForm(t *testing.T) {
	m := decodeAs[*gtpv2.DeleteBearerRequest](t, wire.Message(99, wire.IE(73, 1, "05"), wire.IE(73, 1, "06 ff"), wire.IE(240, 0, "aa")))
	const want = `{"header":{"teid":1,"sequenceNumber":2},"ebis":[5,6],"unknown":{"ies":[{"type":240,"value":"aa"}],` +
		`"extensions":[{"type":73,"instance":1,"index":1,"octets":"ff"}]}}`
	if got, err := json.Marshal(m); err != nil || string(got) != want {
		t.Errorf("%s, %v", got, err)
	}
	for want, text := range map[codec.Kind]string{
		codec.ErrUnknown: `{"header":{"sequenceNumber":2},"recovery":1,"recover":1}`,
		codec.ErrMissing: `{"header":{"sequenceNumber":2}}`,
		codec.ErrInvalid: `{"header":{"sequenceNumber":2},"recovery":256}`,
	} {
		if err := json.Unmarshal([]byte(text), new(gtpv2.EchoRequest)); !errors.Is(err, want) {
			t.Errorf("%s: %v, want %s", text, err, want)
		}
	}
}

func TestDecodingKeepsNoReference(t *testing.T) {
	b := wire.Message(99, wire.IE(78, 0, "80"), wire.IE(197, 0, "81"))
	m := decodeAs[*gtpv2.DeleteBearerRequest](t, b)
	clear(b)
	if m.PCO = append(m.PCO, make([]byte, 8)...); m.PCO[0] != 0x80 || m.EPCO[0] != 0x81 {
		t.Errorf("%x, %x", m.PCO, m.EPCO)
	}
}
