package pfcp_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/tlvtest"
	"github.com/interwork/interwork/pfcp"
)

// verdict is what a receiver learns from Unmarshal.
type verdict struct {
	Readable, Proceed bool
	Cause             pfcp.Cause
	// Offending is 0 for none.
	Offending pfcp.OffendingIE
	// Faults has each fault's path, offset and kind.
	Faults []string
}

func receive(t *testing.T, b []byte) verdict {
	t.Helper()
	m, err := pfcp.Unmarshal(b)
	got := verdict{Readable: m != nil, Proceed: err == nil}
	if e, ok := errors.AsType[*pfcp.DecodeError](err); ok {
		got.Proceed, got.Cause, got.Faults = e.Proceed, e.Cause, tlvtest.Places(e.Faults)
		if e.OffendingIE != nil {
			got.Offending = *e.OffendingIE
		}
	}
	// An IE that overruns its scope is the one thing that cannot be sent again.
	overran := err != nil && (strings.Contains(err.Error(), "octets left") || strings.Contains(err.Error(), "IE header of"))
	if m != nil && !overran {
		if changes := wire.Changes(b, wire.RoundTrip(t, m), nil); changes != nil {
			t.Errorf("encoding it again: %q", changes)
		}
	}
	return got
}

// The cause values are those of TS 29.244 table 8.2.1-1.
func TestReceiverRules(t *testing.T) {
	good := verdict{Readable: true, Proceed: true}
	whole := establish(hexPDR, hexFAR)
	for name, c := range map[string]struct {
		b    []byte
		want verdict
	}{
		"7.6.2 another version":          {tlvtest.Hex("40 01 0004 00000200"), verdict{Faults: []string{"Header 0 unsupported version"}}},
		"7.6.3 too short for its header": {whole[:15], verdict{Faults: []string{"Header 15 truncated"}}},
		"7.6.3 shorter than its length":  {whole[:len(whole)-1], verdict{Cause: 68, Faults: []string{"Header 2 truncated"}}},
		"7.6.3 longer than its length": {
			append(establish(hexPDR, hexFAR), 0),
			verdict{Readable: true, Cause: 68, Faults: []string{"SessionEstablishmentRequest 78 trailing octets"}},
		},
		"7.6.4 an unknown type": {wire.Message(99, hexPDRID), good},
		"7.6.6 a missing list": {
			establish(hexPDR), verdict{Readable: true, Cause: 66, Offending: 3, Faults: []string{"SessionEstablishmentRequest.CreateFARs 61 missing"}},
		},
		"7.6.6 a Heartbeat Request is still answered": {
			wire.Message(1), verdict{Readable: true, Proceed: true, Faults: []string{"HeartbeatRequest.RecoveryTimeStamp 8 missing"}},
		},
		"7.2.3.2 missing from a mandatory group": {
			establish(hexIE(1, hexPDRID, hexIE(2)), hexFAR),
			verdict{Readable: true, Cause: 66, Offending: 20, Faults: []string{"SessionEstablishmentRequest.CreatePDRs[0].PDI.SourceInterface 56 missing"}},
		},
		"7.2.3.2 missing from a conditional group": {
			wire.Message(52, hexPDR, hexIE(1, hexPDI)),
			verdict{Readable: true, Cause: 67, Offending: 56, Faults: []string{"SessionModificationRequest.CreatePDRs[1].PDRID 48 missing"}},
		},
		"7.2.3.2 missing from an optional group": {wire.Message(53, hexAccepted, hexIE(51, hexIE(53, "32"))), good},
		"7.6.7 an IE overruns its group": {
			establish(hexIE(1, hexPDI, "0038 0003 0001"), hexFAR),
			verdict{Readable: true, Cause: 68, Offending: 56, Faults: []string{"SessionEstablishmentRequest.CreatePDRs[0] 55 truncated"}},
		},
		"7.6.7 a mandatory IE of null length": {
			establish(hexIE(1, hexIE(56), hexPDI), hexFAR),
			verdict{Readable: true, Cause: 68, Offending: 56, Faults: []string{"SessionEstablishmentRequest.CreatePDRs[0].PDRID 46 truncated"}},
		},
		"7.6.7 a conditional IE too short": {
			wire.Message(52, hexIE(9, hexPDRID, hexIE(109, "00000001"), hexIE(109, "02"))),
			verdict{Readable: true, Proceed: true, Cause: 68, Offending: 109, Faults: []string{"SessionModificationRequest.UpdatePDRs[0].QERIDs[1] 34 truncated"}},
		},
		"7.6.8 a reserved value": {
			wire.Message(53, hexIE(19, "00")),
			verdict{Readable: true, Cause: 69, Offending: 19, Faults: []string{"SessionModificationResponse.Cause 16 invalid"}},
		},
		"7.6.8 a faulty optional IE":       {establish(hexPDR, hexFAR, hexIE(117, "01")), good},
		"7.6.9 unknown and unexpected IEs": {establish(hexPDR, hexIE(32000, "ff"), hexAccepted, hexIE(0x8001, "7ed9"), hexFAR), good},
		"7.6.10 a repeated IE":             {establish(hexPDR, hexFAR, hexNodeID), good},
	} {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(c.want, receive(t, c.b)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestPitfallRejectionNeedsOnlyItsCause(t *testing.T) {
	rejection := decodeAs[*pfcp.AssociationSetupResponse](t, wire.Message(6, hexNodeID, hexRejected))
	if rejection.Unknown != nil {
		t.Errorf("Unknown = %+v", rejection.Unknown)
	}
	rejection.Cause = pfcp.CauseRequestAccepted
	if _, err := rejection.MarshalBinary(); !errors.Is(err, codec.ErrMissing) {
		t.Errorf("encoding an acceptance without a time stamp: %v", err)
	}
	if got := receive(t, wire.Message(6, hexNodeID, hexAccepted)); got.Offending != 96 {
		t.Errorf("an acceptance without a time stamp: %+v", got)
	}
	// The sender owes a Node ID, but 7.6.6 has the receiver check nothing in a rejection.
	decodeAs[*pfcp.SessionEstablishmentResponse](t, wire.Message(51, hexRejected))
}

// Sxa has no Precedence, and only N4mb has MBS Session N4mb Control Information.
func TestPitfallConditionalIEIsNotDemanded(t *testing.T) {
	decodeAs[*pfcp.SessionEstablishmentRequest](t, establish(hexPDR, hexFAR))
	decodeAs[*pfcp.SessionEstablishmentResponse](t, wire.Message(51, hexNodeID, hexAccepted))
}
