package pfcp_test

import (
	"encoding/hex"
	"encoding/json"
	"strings"
	"testing"

	"github.com/interwork/interwork/pfcp"
)

// valueOfLastIE returns the hex of the value that m ends with.
func valueOfLastIE(t *testing.T, m pfcp.Message) string {
	t.Helper()
	b, err := m.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	view, err := pfcp.Parse(b)
	if err != nil {
		t.Fatal(err)
	}
	var last pfcp.RawIE
	for ies := view.IEs(); ; ies = last.IEs() {
		for ie, err := range ies {
			if err != nil {
				t.Fatal(err)
			}
			last = ie
		}
		if !last.Type.IsGrouped() {
			return hex.EncodeToString(last.Value)
		}
	}
}

func updateFAR(a pfcp.ApplyAction) pfcp.Message {
	return &pfcp.SessionModificationRequest{UpdateFARs: []pfcp.UpdateFAR{{FARID: 1, ApplyAction: &a}}}
}

// The lengths are those of the figures in TS 29.244 8.2.
func TestLiteralsHaveTheLengthOfThePresentFigure(t *testing.T) {
	node := pfcp.NodeID{FQDN: "a"}
	for want, m := range map[string]pfcp.Message{
		"0200":   updateFAR(pfcp.ApplyAction{FORW: true}),
		"02":     updateFAR(pfcp.ApplyAction{FORW: true, Length: 1}),
		"0402":   updateFAR(pfcp.ApplyAction{BUFF: true, BDPN: true, Length: 1}),
		"010000": &pfcp.SessionModificationRequest{UpdateURRs: []pfcp.UpdateURR{{ReportingTriggers: &pfcp.ReportingTriggers{PERIO: true}}}},
		"800000": &pfcp.SessionReportRequest{
			ReportType:   pfcp.ReportType{USAR: true},
			UsageReports: []pfcp.UsageReport{{UsageReportTrigger: pfcp.UsageReportTrigger{IMMER: true}}},
		},
		"020000":                        &pfcp.AssociationUpdateRequest{NodeID: node, CPFunctionFeatures: &pfcp.CPFunctionFeatures{OVRL: true}},
		"10" + strings.Repeat("00", 11): &pfcp.AssociationUpdateRequest{NodeID: node, UPFunctionFeatures: &pfcp.UPFunctionFeatures{FTUP: true}},
	} {
		if got := valueOfLastIE(t, m); got != want {
			t.Errorf("%s: got %s, want %s", m.MessageName(), got, want)
		}
		text, err := json.Marshal(m)
		back, _ := pfcp.NewMessage(m.MessageName())
		if err != nil || json.Unmarshal(text, back) != nil || valueOfLastIE(t, back) != want {
			t.Errorf("%s does not give %s: %v", text, want, err)
		}
	}
}

// The first release wrote a length only where it was not the shortest.
func TestStoredFlagsKeepTheirOctets(t *testing.T) {
	for far, want := range map[string]string{
		`"applyAction":{"forw":true}`:                                       "02",
		`"applyAction":{"forw":true,"length":2}`:                            "0200",
		`"applyAction":{"buff":true,"bdpn":true}`:                           "0402",
		`"applyAction":{},"unknown":{"tolerated":["ApplyAction"]}`:          "00",
		`"applyAction":{},"unknown":{"missing":["ApplyAction"]}`:            "00000007",
		`"applyAction":{"forw":true},"unknown":{"missing":["ApplyAction"]}`: "02",
	} {
		stored := `{"header":{"sequenceNumber":0},"createFARs":[{"farID":7,` + far + `}]}`
		var m pfcp.SessionModificationRequest
		if err := json.Unmarshal([]byte(stored), &m); err != nil {
			t.Fatal(err)
		}
		if got := valueOfLastIE(t, &m); got != want {
			t.Errorf("%s: got %s, want %s", far, got, want)
		}
		if again, err := json.Marshal(&m); err != nil || string(again) != stored {
			t.Errorf("%s is written back as %s, %v", stored, again, err)
		}
	}
}
