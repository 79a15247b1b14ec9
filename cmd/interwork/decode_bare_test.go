package main

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
)

const (
	bareTransferFile = "testdata/inputs/bare-transfer.hex"
	bareTransfer     = "000003008b000a01f0c00002040000000100860001000088000700010000092000"
	bareTransferType = "PDUSessionResourceSetupRequestTransfer"
)

func TestBareTransfer(t *testing.T) {
	got := interwork("", "decode", "-text", "-t", bareTransferType, bareTransferFile)
	expectText(t, got, "NGAP "+bareTransferType, "TransportLayerAddress: 192.0.2.4, GTPTEID: 0x00000001", "QosFlowIdentifier: 1", "FiveQI: 9")
}

func TestBareValueInEverySpelling(t *testing.T) {
	b, _ := hex.DecodeString(bareTransfer)
	want := interwork("", "decode", "-t", bareTransferType, bareTransferFile)
	if want.Status != 0 || !strings.HasPrefix(want.Stdout, `{"protocol":"ngap","type":"`+bareTransferType+`","value":{`) {
		t.Fatalf("%+v", want)
	}
	signed := make([]string, len(b))
	for i, octet := range b {
		signed[i] = fmt.Sprint(int8(octet))
	}
	for _, text := range []string{
		fmt.Sprintf("% x", b), fmt.Sprintf("%d", b), fmt.Sprintf("%#v", b), fmt.Sprintf("%+q", b), hex.Dump(b),
		"[" + strings.Join(signed, ", ") + "]", base64.StdEncoding.EncodeToString(b),
		`transfer, _ := hex.DecodeString("` + bareTransfer + `")`,
		bareTransfer[:32] + "\n" + bareTransfer[32:64] + "\n" + bareTransfer[64:],
	} {
		expect(t, interwork(text, "decode", "-t", bareTransferType), want)
		expect(t, interwork("", "decode", "-t", bareTransferType, text), want)
	}
	expect(t, interwork("", append([]string{"decode", "-t", bareTransferType}, strings.Fields(fmt.Sprintf("% x", b))...)...), want)
	log := "12:00:01 smf: started\n12:00:02 smf: n2SmInfo=" + bareTransfer + " sent\n"
	expect(t, interwork(log, "decode", "-log", "-t", bareTransferType), want)
}

func TestBareValuesEncodeAgain(t *testing.T) {
	for name, octets := range map[string]string{
		bareTransferType:      bareTransfer,
		"s1ap.Cause":          "0080",
		"Remove PDR":          "000f0006003800020001",
		"gtpv2.FTEID":         "570009008a00000001c0000201",
		"TFT":                 "21310a023011",
		"UplinkPCO":           "80000d00",
		"QoSRules":            "01000631310101ff01",
		"ngap.HandoverCancel": handoverCancel,
	} {
		decoded := interwork(octets, "decode", "-t", name)
		if got := interwork(decoded.Stdout, "encode"); got != (result{Stdout: octets + "\n"}) {
			t.Errorf("%s: %+v, then %+v", name, decoded, got)
		}
	}
}

func TestErrorsAdviseOnTheType(t *testing.T) {
	const advice = "with -t ngap." + bareTransferType + `"`
	capture := tempFile(t, "a.pcap", endMarkerCapture())
	for _, c := range []struct {
		args   string
		status int
		want   string
	}{
		{bareTransferFile, 1, advice},
		{"-p ngap " + bareTransferFile, 1, advice},
		{"-t HandoverCommandTransfer " + bareTransferFile, 1, advice},
		{"-t " + bareTransferType + " " + bareTransfer[:40], 1, "truncated"},
		{"-t HandoverCommandTransfer " + handoverCancel, 1, "a whole HandoverCancel: leave out -t"},
		{"-t TFT " + capture, 1, "a capture holds whole messages"},
		{"-t Cause 0140", 2, "ngap.Cause or s1ap.Cause"},
		{"-t list -p pfcp", 0, "pfcp.CreatePDR\n"},
	} {
		got := interwork("", append([]string{"decode"}, strings.Fields(c.args)...)...)
		if got.Status != c.status || !strings.Contains(got.Stdout+got.Stderr, c.want) {
			t.Errorf("%s: want %q, got %+v", c.args, c.want, got)
		}
	}
}
