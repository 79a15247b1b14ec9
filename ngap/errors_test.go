package ngap_test

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	. "github.com/interwork/interwork/internal/test/aptest"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/ngap"
)

func modification(ies ...[]byte) []byte { return PDU(0, 40, Reject, ies...) }

func TestWhatIsDue(t *testing.T) {
	const (
		syntax  = "transfer-syntax-error"
		reject  = "abstract-syntax-error-reject"
		notify  = "abstract-syntax-error-ignore-and-notify"
		falsely = "abstract-syntax-error-falsely-constructed-message"
	)
	rejected, notified := IE(9000, Reject, 0), IE(9001, Notify, 0)
	type outcome struct {
		Kind         codec.Kind
		Proceed      bool
		Due          ngap.Due
		Reply, Cause string
	}
	for clause, c := range map[string]struct {
		pdu  []byte
		want outcome
	}{
		"10.2 cut short":                  {modification(amfID, ranID)[:18], outcome{codec.ErrTruncated, false, ngap.DueErrorIndication, "ErrorIndication", syntax}},
		"10.2 out of range":               {handoverCancel(amfID, ranID, IE(15, Ignore, 0xe0)), outcome{codec.ErrInvalid, false, ngap.DueErrorIndication, "ErrorIndication", syntax}},
		"10.3.4.1 reject":                 {PDU(0, 250, Reject), outcome{codec.ErrUnknown, false, ngap.DueErrorIndication, "ErrorIndication", reject}},
		"10.3.4.1 notify":                 {PDU(0, 250, Notify), outcome{codec.ErrUnknown, false, ngap.DueErrorIndication, "ErrorIndication", notify}},
		"10.3.4.1A":                       {[]byte{0x80, 1, 0}, outcome{codec.ErrUnknown, false, ngap.DueErrorIndication, "ErrorIndication", reject}},
		"10.3.4.2 reject, failure":        {modification(amfID, ranID, rejected), outcome{codec.ErrUnknown, false, ngap.DueFailure, "UEContextModificationFailure", reject}},
		"10.3.4.2 reject, no failure":     {handoverCancel(amfID, ranID, cancelled, rejected), outcome{codec.ErrUnknown, false, ngap.DueErrorIndication, "ErrorIndication", reject}},
		"10.3.4.2 reject in a response":   {PDU(1, 40, Reject, amfID, ranID, rejected), outcome{codec.ErrUnknown, false, ngap.DueNothing, "", reject}},
		"10.3.4.2 notify, class 1":        {modification(amfID, ranID, notified), outcome{codec.ErrUnknown, true, ngap.DueInResponse, "", notify}},
		"10.3.4.2 notify, class 2":        {PDU(0, 42, Ignore, amfID, ranID, cancelled, notified), outcome{codec.ErrUnknown, true, ngap.DueErrorIndication, "ErrorIndication", notify}},
		"10.3.4.2 notify in a response":   {PDU(1, 40, Reject, amfID, ranID, notified), outcome{codec.ErrUnknown, true, ngap.DueErrorIndication, "ErrorIndication", notify}},
		"10.3.5 too little for a failure": {modification(amfID), outcome{codec.ErrMissing, false, ngap.DueErrorIndication, "ErrorIndication", reject}},
		"10.3.6 request":                  {modification(amfID, ranID, ranID), outcome{codec.ErrRepeated, false, ngap.DueFailure, "UEContextModificationFailure", falsely}},
		"10.3.6 response":                 {PDU(1, 40, Reject, amfID, ranID, ranID), outcome{codec.ErrRepeated, false, ngap.DueNothing, "", falsely}},
		"10.3.1 logical range":            {PDU(0, 0, Reject, IE(1, Reject, 0, 0, '\n')), outcome{codec.ErrInvalid, false, ngap.DueFailure, "AMFConfigurationUpdateFailure", reject}},
		"10.5 in an Error Indication":     {PDU(0, 9, Ignore, rejected), outcome{codec.ErrUnknown, false, ngap.DueNothing, "", reject}},
		"10.5 Error Indication cut short": {PDU(0, 9, Ignore, amfID)[:9], outcome{codec.ErrTruncated, false, ngap.DueNothing, "", syntax}},
		"10.5 the gravest cause":          {modification(amfID, ranID, notified, rejected), outcome{codec.ErrUnknown, false, ngap.DueFailure, "UEContextModificationFailure", reject}},
		"10.5 with a bad envelope":        {[]byte{0, 9, 0xc0}, outcome{codec.ErrInvalid, false, ngap.DueNothing, "", syntax}},
		"a name in Latin-1":               {PDU(0, 35, Reject, IE(82, Ignore, 0, 0, 0xe9)), outcome{codec.ErrInvalid, true, ngap.DueNothing, "", ""}},
		"an IE that the count leaves out": {slices.Concat([]byte{0, 9, Ignore, 15, 0, 0, 1}, amfID, ranID), outcome{codec.ErrTrailing, true, ngap.DueNothing, "", ""}},
		"octets after the PDU":            {append(modification(amfID, ranID), 1), outcome{codec.ErrTrailing, true, ngap.DueNothing, "", ""}},
	} {
		t.Run(clause, func(t *testing.T) {
			_, e := decodeError(t, c.pdu)
			got := outcome{Kind: e.Faults[0].Kind, Proceed: e.Proceed, Due: e.Due}
			if e.Reply != nil {
				got.Reply = e.Reply.MessageName()
			}
			if e.Cause.Protocol != nil {
				got.Cause = e.Cause.Protocol.String()
			}
			Same(t, "outcome", c.want, got)
			Same(t, "errors.Is", true, errors.Is(e, c.want.Kind))
			suite.Properties(t, c.pdu)
		})
	}
}

func TestErrorIndicationAsTsharkReadsIt(t *testing.T) {
	_, e := decodeError(t, handoverCancel(amfID, IE(9000, Notify, 0), cancelled))
	b, err := e.Reply.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	packet := reference.Dissect(t, "ngap", b)[0]
	for field, want := range map[string][]string{
		"procedureCode": {"9", "10"}, "triggeringMessage": {"0"}, "procedureCriticality": {"0"},
		"AMF_UE_NGAP_ID": {"1"}, "RAN_UE_NGAP_ID": nil, "protocol": {"1"},
		"iE_ID": {"9000", "85"}, "iECriticality": {"2", "0"}, "typeOfError": {"0", "1"},
	} {
		Same(t, field, want, packet.Values("ngap."+field))
	}
}

func TestFailureNamesOnlyTheIEs(t *testing.T) {
	_, e := decodeError(t, modification(slices.Concat([][]byte{amfID, ranID}, slices.Repeat([][]byte{IE(9000, Reject, 0)}, 300))...))
	Same(t, "faults", 300, len(e.Faults))
	Same(t, "diagnostics", &ngap.CriticalityDiagnostics{
		IEsCriticalityDiagnostics: slices.Repeat(ngap.CriticalityDiagnosticsIEList{{IEID: 9000}}, 256),
	}, e.Reply.(*ngap.UEContextModificationFailure).CriticalityDiagnostics)
}

func TestEveryRequestWithAFailureGetsIt(t *testing.T) {
	failures := map[ngap.ProcedureCode]string{}
	for _, name := range ngap.MessageNames() {
		m, _ := ngap.NewMessage(name)
		if code, outcome := m.Procedure(); outcome == ngap.TriggeringMessageUnsuccessfulOutcome {
			failures[code] = name
		}
	}
	for _, v := range reference.Vectors(t, "../testdata/ngap.jsonl.gz", "ngap") {
		view, _ := ngap.Parse(v.Bytes)
		if want, ok := failures[view.ProcedureCode()]; ok && view.Type() == ngap.TriggeringMessageInitiatingMessage {
			ies := [][]byte{IE(9000, Reject, 0)}
			for ie := range view.IEs() {
				ies = append(ies, IE(uint16(ie.ID), byte(ie.Criticality)<<6, ie.Value...))
			}
			_, e := decodeError(t, PDU(0, byte(view.ProcedureCode()), Reject, ies...))
			Same(t, "reply to "+v.Message, want, e.Reply.MessageName())
		}
	}
}

func TestIDsOfAnUnreadableMessage(t *testing.T) {
	for name, b := range map[string][]byte{
		"cut short":   handoverCancel(amfID, ranID, cancelled)[:22],
		"bad cause":   handoverCancel(IE(15, Ignore, 0xe0), amfID, ranID),
		"UE-NGAP-IDs": PDU(0, 41, Reject, IE(114, Reject, 0x00, 0x01, 0x00, 0x02), IE(15, Ignore, 0xe0)),
	} {
		m, e := decodeError(t, b)
		if m != nil || e.AMFUENGAPID == nil || *e.AMFUENGAPID != 1 || e.RANUENGAPID == nil || *e.RANUENGAPID != 2 {
			t.Errorf("%s: got %v with IDs %v and %v", name, m, e.AMFUENGAPID, e.RANUENGAPID)
		}
	}
}

func TestPathAndOffset(t *testing.T) {
	nas := IE(38, Reject, Open(make([]byte, 70000))...)
	long := PDU(0, 4, Ignore, amfID, ranID, nas, IE(0, Reject, 0x20, 0x01))
	for want, b := range map[string][]byte{
		"ngap: at octet 0: truncated": nil,
		"ngap: HandoverCancel at octet 4: truncated: length of 21 octets, and 6 remain":                     handoverCancel(amfID, ranID, cancelled)[:10],
		"ngap: HandoverCancel.Cause.RadioNetwork at octet 24: invalid: 63 is outside 0..44":                 handoverCancel(amfID, ranID, IE(15, Ignore, 0x0f, 0xc0)),
		"ngap: HandoverCancel.IE9000 at octet 25: unknown: criticality reject":                              handoverCancel(amfID, ranID, cancelled, IE(9000, Reject)),
		"ngap: DownlinkNASTransport.AllowedNSSAI[1].SNSSAI.SD at octet 32: truncated":                       PDU(0, 4, Ignore, amfID, ranID, IE(38, Reject, 0), IE(0, Reject, 0x20, 0x01, 0x10, 0x08, 0x00, 0x00)),
		"ngap: DownlinkNASTransport.AllowedNSSAI at octet 70034: truncated: 2 items cannot fit in 2 octets": long,
	} {
		_, e := decodeError(t, b)
		Same(t, "error", want, e.Error())
	}
	Same(t, "the octet that the last error names", []byte{0x20, 0x01}, long[70034:])
}

func TestRepeatedIEIsKeptButNotEncoded(t *testing.T) {
	m, _ := decodeError(t, handoverCancel(amfID, ranID, IE(85, Reject, 0x00, 0x09), cancelled))
	cancel := m.(*ngap.HandoverCancel)
	Same(t, "the first", 2, cancel.RANUENGAPID)
	Same(t, "the second", []ngap.UnknownIE{{Index: 2, ID: 85, Value: []byte{0, 9}}}, cancel.Unknown.IEs)
	if _, err := m.MarshalBinary(); !errors.Is(err, codec.ErrRepeated) {
		t.Errorf("encoding gives %v", err)
	}
}

func TestUnmarshalBinaryOfAnotherMessage(t *testing.T) {
	err := new(ngap.HandoverRequest).UnmarshalBinary(handoverCancel(amfID, ranID, cancelled))
	Same(t, "error", "ngap: HandoverRequest at octet 0: wrong message: the PDU holds HandoverCancel", err.Error())
}

func TestEncodingRefuses(t *testing.T) {
	for want, spoil := range map[string]func(*ngap.HandoverRequest){
		".Cause: missing: no alternative is set":                            func(m *ngap.HandoverRequest) { m.Cause = ngap.Cause{} },
		".Cause: invalid: 2 alternatives are set":                           func(m *ngap.HandoverRequest) { m.Cause.Misc = new(ngap.CauseMiscUnspecified) },
		".AllowedNSSAI: missing: size 0 is outside 1..8":                    func(m *ngap.HandoverRequest) { m.AllowedNSSAI = nil },
		".AllowedNSSAI: invalid: size 9 is outside 1..8":                    func(m *ngap.HandoverRequest) { m.AllowedNSSAI = make(ngap.AllowedNSSAI, 9) },
		".GUAMI.AMFSetID: invalid: 0x400 does not fit in 10 bits":           func(m *ngap.HandoverRequest) { m.GUAMI.AMFSetID = 1024 },
		".SecurityContext.NextHopChainingCount: invalid: 8 is outside 0..7": func(m *ngap.HandoverRequest) { m.SecurityContext.NextHopChainingCount = 8 },
		".UESecurityCapabilities.NRencryptionAlgorithms: missing: size 0 is outside 16..16": func(m *ngap.HandoverRequest) {
			m.UESecurityCapabilities.NRencryptionAlgorithms = codec.Bits{}
		},
		".PDUSessionResourceSetupListHOReq[0].HandoverRequestTransfer: missing: no encoded value": func(m *ngap.HandoverRequest) {
			m.PDUSessionResourceSetupListHOReq[0].HandoverRequestTransfer = nil
		},
		": missing: GUAMI, as Unknown.Missing says": func(m *ngap.HandoverRequest) { m.Unknown = &ngap.Unknown{Missing: []string{"GUAMI"}} },
		".GUAMI: invalid: Unknown.Alternative is set, and this type has no place for it": func(m *ngap.HandoverRequest) {
			m.GUAMI.Unknown = &ngap.Unknown{Alternative: new(ngap.UnknownMember)}
		},
		".GUAMI: invalid: Unknown.Members has index 1 out of order or past MemberCount 1": func(m *ngap.HandoverRequest) {
			m.GUAMI.Unknown = &ngap.Unknown{Members: []ngap.UnknownMember{{Index: 1}}, MemberCount: 1}
		},
		": invalid: 3 is outside 0..2": func(m *ngap.HandoverRequest) {
			m.Unknown = &ngap.Unknown{IEs: []ngap.UnknownIE{{ID: 9000, Criticality: 3}}}
		},
	} {
		m, err := handoverRequest()
		if err != nil {
			t.Fatal(err)
		}
		spoil(m)
		b, err := m.AppendBinary([]byte{0xee})
		if err == nil || err.Error() != "ngap: HandoverRequest"+want || !bytes.Equal(b, []byte{0xee}) {
			t.Errorf("got %x and %v, want ee and %s", b, err, want)
		}
	}
	if _, err := (*ngap.HandoverRequest)(nil).MarshalBinary(); !errors.Is(err, codec.ErrInvalid) {
		t.Errorf("a nil message gives %v", err)
	}
}

func TestCheckLooksInsideTransfers(t *testing.T) {
	required := func(transfer byte) []byte {
		return PDU(0, 12, Reject, IE(61, Reject, 0x00, 0x00, 0x01, 0x01, transfer))
	}
	const want = "ngap: HandoverRequired.PDUSessionResourceListHORqd[0].HandoverRequiredTransfer at octet 15: invalid: padding bits are not zero"
	Same(t, "departure", want, ngap.Check(required(0x01))[0].Error())
	Same(t, "findings without it", len(ngap.Check(required(0x01)))-1, len(ngap.Check(required(0x00))))
}

func TestCheckKnowsTheConditions(t *testing.T) {
	command := func(handoverType byte, more ...[]byte) []byte {
		return PDU(1, 12, Reject, slices.Concat([][]byte{amfID, ranID, IE(29, Reject, handoverType)}, more, [][]byte{IE(106, Reject, 0)})...)
	}
	const intra, toEPS = 0x00, 0x20
	parameters := IE(39, Reject, 1, 7)
	Same(t, "to EPS with parameters", nil, ngap.Check(command(toEPS, parameters)))
	Same(t, "within 5GS without", nil, ngap.Check(command(intra)))
	Same(t, "to EPS without", codec.ErrMissing, ngap.Check(command(toEPS))[0].Kind)
	Same(t, "within 5GS with", codec.ErrInvalid, ngap.Check(command(intra, parameters))[0].Kind)
}
