package gtpv2_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/test/tlvtest"
)

// verdict is what a receiver learns from Unmarshal.
type verdict struct {
	Readable, Proceed bool
	Cause             gtpv2.Cause
	// Faults has each fault's path, offset and kind.
	Faults []string
}

func receive(t *testing.T, b []byte) verdict {
	t.Helper()
	m, err := gtpv2.Unmarshal(b)
	// An IE that overruns its scope is the one thing that cannot be sent again.
	overran := err != nil && (strings.Contains(err.Error(), "octets left") || strings.Contains(err.Error(), "IE header of"))
	if m != nil && !overran {
		if changes := wire.Changes(b, wire.RoundTrip(t, m), nil); changes != nil {
			t.Errorf("encoding it again: %q", changes)
		}
	}
	if err == nil {
		return verdict{Readable: m != nil, Proceed: true}
	}
	e, ok := errors.AsType[*gtpv2.DecodeError](err)
	if !ok {
		t.Fatalf("%T: %v", err, err)
	}
	return verdict{m != nil, e.Proceed, e.Cause, tlvtest.Places(e.Faults)}
}

func blame(value gtpv2.CauseValue, ieType gtpv2.IEType, instance uint8) gtpv2.Cause {
	return gtpv2.Cause{Value: value, OffendingIE: &gtpv2.OffendingIE{Type: ieType, Instance: instance}}
}

func inBearer(c gtpv2.Cause) gtpv2.Cause {
	c.BCE = true
	return c
}

// The cause values are those of TS 29.274 table 8.4-1.
func TestReceiverRules(t *testing.T) {
	good := verdict{Readable: true, Proceed: true}
	whole := createSession(hexBearer)
	for name, c := range map[string]struct {
		b    []byte
		want verdict
	}{
		"7.7.2 a later version": {
			tlvtest.Hex("60 01 0004 00000200"), verdict{Faults: []string{"Header 0 unsupported version"}},
		},
		"7.7.3 too short for its header": {whole[:11], verdict{Faults: []string{"Header 11 truncated"}}},
		"7.7.3 shorter than its length": {
			whole[:len(whole)-1], verdict{Cause: gtpv2.Cause{Value: 67}, Faults: []string{"Header 2 truncated"}},
		},
		"7.7.3 a length that ends in the header": {
			tlvtest.Hex("48 20 0007 00000001 00000200"), verdict{Cause: gtpv2.Cause{Value: 67}, Faults: []string{"Header 2 invalid"}},
		},
		"7.7.3 longer than its length": {
			append(createSession(hexBearer), 0),
			verdict{Readable: true, Cause: gtpv2.Cause{Value: 67}, Faults: []string{"CreateSessionRequest 73 trailing octets"}},
		},
		"7.7.4 an unknown type": {wire.Message(250, hexEBI), good},
		"7.7.6 every missing IE is listed": {
			wire.Message(32, hexRAT, hexAPN),
			verdict{Readable: true, Cause: blame(70, 87, 0), Faults: []string{
				"CreateSessionRequest.SenderFTEID 25 missing", "CreateSessionRequest.BearerContexts 25 missing",
			}},
		},
		"7.7.6 the instance is named": {
			wire.Message(179, wire.IE(74, 0, "c0000201")),
			verdict{Readable: true, Cause: blame(70, 74, 1), Faults: []string{"PGWRestartNotification.SGWAddress 20 missing"}},
		},
		"7.7.6 an Echo Request is still answered": {
			wire.Message(1), verdict{Readable: true, Proceed: true, Faults: []string{"EchoRequest.Recovery 8 missing"}},
		},
		"6.1.1 missing from a mandatory group": {
			createSession(hexBearer, wire.IE(93, 0, hexQoS)),
			verdict{Readable: true, Cause: inBearer(blame(70, 73, 0)), Faults: []string{"CreateSessionRequest.BearerContexts[1].EBI 103 missing"}},
		},
		"6.1.1 missing from a conditional group": {
			wire.Message(131, hexAccepted, wire.IE(109, 0, hexAPN, hexEBI, hexFTEID(0), wire.IE(93, 0, hexQoS), hexAMBR)),
			verdict{Readable: true, Cause: gtpv2.Cause{Value: 103, PCE: true, BCE: true, OffendingIE: &gtpv2.OffendingIE{Type: 73}},
				Faults: []string{"ContextResponse.PDNConnections[0].BearerContexts[0].EBI 78 missing"}},
		},
		"6.1.1 missing from an optional group": {createSession(hexBearer, wire.IE(180, 0)), good},
		"7.7.7 an IE overruns the message": {
			createSession(hexBearer, "03 0002 00 07"),
			verdict{Readable: true, Cause: blame(67, 3, 0), Faults: []string{"CreateSessionRequest 73 truncated"}},
		},
		"7.7.7 an IE overruns its group": {
			createSession(wire.IE(93, 0, hexQoS, "49 0002 00 05"), hexRecovery),
			verdict{Readable: true, Cause: inBearer(blame(67, 73, 0)), Faults: []string{"CreateSessionRequest.BearerContexts[0] 68 truncated"}},
		},
		"7.7.7 half an IE header": {
			createSession(hexBearer, "0300"), verdict{Readable: true, Cause: gtpv2.Cause{Value: 67}, Faults: []string{"CreateSessionRequest 73 truncated"}},
		},
		"7.7.7 a mandatory IE too short": {
			wire.Message(32, wire.IE(82, 0), hexFTEID(0), hexAPN, hexBearer),
			verdict{Readable: true, Cause: blame(67, 82, 0), Faults: []string{"CreateSessionRequest.RATType 12 truncated"}},
		},
		"7.7.7 a conditional IE too short": {
			createSession(hexBearer, wire.IE(3, 0)),
			verdict{Readable: true, Proceed: true, Cause: blame(67, 3, 0), Faults: []string{"CreateSessionRequest.Recovery 73 truncated"}},
		},
		"7.7.8 a reserved value": {
			wire.Message(32, wire.IE(82, 0, "00"), hexFTEID(0), hexAPN, hexBearer),
			verdict{Readable: true, Cause: blame(69, 82, 0), Faults: []string{"CreateSessionRequest.RATType 12 invalid"}},
		},
		"7.7.8 a spare value":        {wire.Message(32, wire.IE(82, 0, "c8"), hexFTEID(0), hexAPN, hexBearer), good},
		"7.7.8 a faulty optional IE": {createSession(hexBearer, wire.IE(126, 0, "01")), good},
		"7.7.1 missing goes before incorrect": {
			wire.Message(32, wire.IE(82, 0, "00"), hexFTEID(0), hexBearer),
			verdict{Readable: true, Cause: blame(70, 71, 0), Faults: []string{
				"CreateSessionRequest.RATType 12 invalid", "CreateSessionRequest.APN 65 missing",
			}},
		},
		"7.7.9 unknown and unexpected IEs": {createSession(hexBearer, wire.IE(240, 0, "ff"), hexFTEID(9)), good},
		"7.7.10 a repeated IE":             {createSession(hexBearer, hexRAT), good},
	} {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(c.want, receive(t, c.b)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestDecodeErrorHasWhatTheReplyNeeds(t *testing.T) {
	m, err := gtpv2.Unmarshal(createSession("49 00ff 00"))
	e, _ := errors.AsType[*gtpv2.DecodeError](err)
	if m == nil || e.Proceed || e.MessageType != gtpv2.MessageTypeCreateSessionRequest || !errors.Is(err, codec.ErrTruncated) {
		t.Fatalf("%v, %#v", m, err)
	}
	reply := gtpv2.CreateSessionResponse{Header: gtpv2.Header{TEID: 1, SequenceNumber: e.Header.SequenceNumber}, Cause: e.Cause}
	got, err := reply.MarshalBinary()
	if want := wire.Message(33, wire.IE(2, 0, "4300 49000000")); err != nil || !cmp.Equal(got, want) {
		t.Errorf("%x, %v; want %x", got, err, want)
	}

	for _, version := range []byte{1, 3} {
		_, err := gtpv2.Unmarshal([]byte{version << 5, 1, 0, 4, 0, 0, 0, 0})
		if e, _ := errors.AsType[*gtpv2.DecodeError](err); !errors.Is(err, codec.ErrVersion) || e.Version != version {
			t.Errorf("version %d: %#v", version, err)
		}
	}
}

func TestPitfallRejectionNeedsOnlyItsCause(t *testing.T) {
	rejection := decodeAs[*gtpv2.CreateSessionResponse](t, wire.Message(33, hexRejected))
	if rejection.Unknown != nil {
		t.Errorf("Unknown = %+v", rejection.Unknown)
	}
	rejection.Cause.Value = gtpv2.CauseRequestAccepted
	if _, err := rejection.MarshalBinary(); !errors.Is(err, codec.ErrMissing) {
		t.Errorf("encoding an acceptance without bearers: %v", err)
	}
	if got := receive(t, wire.Message(33, hexAccepted)); got.Proceed {
		t.Errorf("an acceptance without bearers: %+v", got)
	}

	// A bearer that is refused needs nothing else, and nor does any bearer of a refused request.
	decodeAs[*gtpv2.CreateBearerResponse](t, wire.Message(96, hexAccepted, wire.IE(93, 0, hexRejected)))
	decodeAs[*gtpv2.CreateBearerResponse](t, wire.Message(96, hexRejected, wire.IE(93, 0, hexEBI)))
	if got := receive(t, wire.Message(96, hexAccepted, wire.IE(93, 0, hexAccepted), wire.IE(93, 0, hexRejected))); len(got.Faults) != 1 {
		t.Errorf("one bearer's rejection excuses another: %+v", got)
	}
}

func TestPitfallConditionalIEIsNotDemanded(t *testing.T) {
	decodeAs[*gtpv2.CreateSessionRequest](t, createSession(hexBearer))
	decodeAs[*gtpv2.ModifyBearerRequest](t, wire.Message(34))
}

func TestAbsentBearerCauseIsForgivenButShown(t *testing.T) {
	m := decodeAs[*gtpv2.CreateSessionResponse](t, wire.Message(33, hexAccepted, wire.IE(93, 0, hexEBI)))
	if diff := cmp.Diff(&gtpv2.Unknown{Missing: []string{"Cause"}}, m.BearerContexts[0].Unknown); diff != "" {
		t.Error(diff)
	}
}
