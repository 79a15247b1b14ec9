package gtpv2_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/test/tlvtest"
)

// mmContext returns an Identification Response with an EPS context, given what follows its key.
func mmContext(head, rest string) []byte {
	return wire.Message(129, hexAccepted, wire.IE(107, 0, head, "000008 00000c", strings.Repeat("11", 32), rest))
}

// modifyBearer returns a Modify Bearer Request, whose first IE is at octet 12.
func modifyBearer(ies ...string) []byte { return wire.Message(34, ies...) }

func TestOddFieldsAreForgiven(t *testing.T) {
	const (
		tai, ecgi = "993921 0001", "993921 00000002"
		key       = `"kasme":"1111111111111111111111111111111111111111111111111111111111111111"`
	)
	at := func(places ...string) []string { return places }
	context := func(name string) []string { return at("IdentificationResponse.MMContext.EPS" + name + " 18 invalid") }
	withAPN := func(apn string) []byte { return wire.Message(32, wire.IE(71, 0, apn), hexRAT, hexFTEID(0), hexBearer) }
	type forgiven = tlvtest.Forgiven
	wire.Forgives(t, map[string]forgiven{
		"nothing": {Message: createSession(hexBearer)},

		"an IMEI of 14 digits":  {Message: mmContext("820022", "02e060 00 07 00214365000010 00"), JSON: `"mei":"00123456000001"`, Found: context(".UE.MEI")},
		"an IMEI with a letter": {Message: mmContext("820022", "02e060 00 08 0021436500001a00 00"), JSON: key + `,"ue":{"networkCapability":"e060"}`, Found: context(".UE.MEI")},
		"an IMEI of two digits": {Message: mmContext("820022", "00 00 01 21 01"), JSON: `"ue":{"accessRestriction":{"una":true}}`, Found: context(".UE.MEI")},
		"another security mode": {Message: mmContext("020022", "00 00 00"), JSON: key, Found: context("")},
		"a late part that overruns": {
			Message: mmContext("820022", "00 00 00 00 00 0000 00 00 04 e060"), JSON: `"endsBefore":"NRSecurityCapability"`, Found: context(".NRSecurityCapability"),
		},
		"a faulty rate control": {
			Message: mmContext("820022", "00 00 00 00 00 0000 00 00 00 0004 0002 0000 04 00000002"), JSON: `"coreNetworkRestrictions":2`,
			Found: context(".APNRateControl[0].Status"),
		},
		"restrictions of one octet": {
			Message: mmContext("820022", "00 00 00 00 00 0000 00 00 00 0000 01 02"), JSON: `"coreNetworkRestrictions":2`, Found: context(".CoreNetworkRestrictions"),
		},
		"six vectors": {
			Message: mmContext("821822", strings.Repeat(strings.Repeat("22", 16)+"00 00"+strings.Repeat("33", 32), 6)+"00 00 00"), JSON: key, Found: context(".Quadruplets"),
		},

		"an APN as dotted text": {Message: withAPN("696d732e6f72"), JSON: `"apn":"ims.or"`, Found: at("CreateSessionRequest.APN 12 invalid")},
		"an APN in one label":   {Message: withAPN("06 696d732e6f72"), JSON: `"apn":"ims.or"`, Found: at("CreateSessionRequest.APN 12 invalid")},
		"an APN with a space":   {Message: withAPN("03 612062"), JSON: `"apn":"a b"`, Found: at("CreateSessionRequest.APN 12 invalid")},
		"an IMSI padded to eight octets": {
			Message: modifyBearer(wire.IE(1, 0, "991932000000f1ff")), JSON: `"imsi":"9991230000001"`, Found: at("ModifyBearerRequest.IMSI 12 invalid"),
		},
		"fillers for one identity of a ULI": {
			Message: modifyBearer(wire.IE(86, 0, "19 ffffff ffff ffff", tai, ecgi)), JSON: `"uli":{"tai":`, Found: at("ModifyBearerRequest.ULI.PLMN 12 invalid"),
		},
		"a UCI with Leave and fillers": {Message: modifyBearer(wire.IE(145, 0, "ffffff ffffffff c2")), JSON: `"leave":true`},
		"a UCI with Leave and zeros":   {Message: modifyBearer(wire.IE(145, 0, "000000 00000000 02")), JSON: `"leave":true`},
		"a container of type 0": {
			Message: wire.Message(137, wire.IE(118, 0, "00 aa")), JSON: `"data":"aa"`, Found: at("ForwardAccessContextNotification.EUTRANTransparentContainer 12 invalid"),
		},
		"an NF Instance ID that has grown": {
			Message: wire.Message(134, hexAccepted, wire.IE(220, 0, strings.Repeat("61", 36), "ff")), JSON: strings.Repeat("a", 36) + `"`,
			Found: at("ForwardRelocationResponse.AMFIdentifier 18 unknown"),
		},

		"unknown, repeated, grown and faulty IEs": {
			Message: modifyBearer(wire.IE(240, 0, "aa"), hexRAT, hexRAT, wire.IE(3, 0, "07 ff"), wire.IE(126, 1, "01")),
			Found: at("ModifyBearerRequest 12 unknown", "ModifyBearerRequest.RATType 22 repeated", "ModifyBearerRequest.Recovery 27 unknown",
				"ModifyBearerRequest.UEUDPPort 33 truncated"),
		},
		"a spare value": {Message: modifyBearer(wire.IE(82, 0, "c8")), Found: at("ModifyBearerRequest.RATType 12 unknown")},
		"EBI 0":         {Message: modifyBearer(wire.IE(93, 0, wire.IE(73, 0, "00"))), Found: at("ModifyBearerRequest.BearerContexts[0].EBI 16 invalid")},
		"a bearer with no cause": {
			Message: wire.Message(33, hexAccepted, wire.IE(93, 0, hexEBI)), Found: at("CreateSessionResponse.BearerContexts[0].Cause 27 missing"),
		},
		"bearers numbered by instance": {
			Message: wire.Message(166, wire.IE(93, 1, hexEBI)), Found: at("CreateIndirectDataForwardingTunnelRequest.BearerContexts[0] 12 invalid"),
		},
		"an unknown message": {Message: wire.Message(250), Found: at("UnknownMessage 1 unknown")},
	})
}

func TestCheckFindsSpareBitsAndHeaders(t *testing.T) {
	for octets, want := range map[string][]string{
		"48 22 000d 00000001 00000200 80 0001 00 fc":       {"ModifyBearerRequest 12 unknown"},
		"48 63 000d 00000001 00000200 49 0001 10 f5":       {"DeleteBearerRequest.LinkedEBIs[0] 12 invalid", "DeleteBearerRequest.LinkedEBIs[0] 12 invalid"},
		"49 22 0008 00000001 00000201":                     {"ModifyBearerRequest.Header 0 invalid", "ModifyBearerRequest.Header 11 invalid"},
		"50 22 0004 00000200":                              {"ModifyBearerRequest.Header 0 invalid", "ModifyBearerRequest.Header 0 invalid"},
		"58 22 0008 00000001 00000200 40 01 0004 00000200": {"EchoRequest.Recovery 20 missing"},
		"": {"Header 0 truncated"},
	} {
		if diff := cmp.Diff(want, tlvtest.Places(gtpv2.Check(tlvtest.Hex(octets)))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", octets, diff)
		}
	}
}

func TestAChangedFieldOutdatesItsOriginal(t *testing.T) {
	m := decodeAs[*gtpv2.IdentificationResponse](t, mmContext("820022", "00 00 01 21"))
	if text := fmt.Sprintf("%v %+v", m.LogValue(), m.MMContext); strings.Contains(text, "1111") {
		t.Errorf("the key shows in %s", text)
	}
	m.MMContext.EPS.KSI = 3
	if got, err := m.MarshalBinary(); err != nil || !bytes.Equal(got, mmContext("830022", "00 00 00")) {
		t.Errorf("got %x, %v", got, err)
	}
}

func TestAUCIWithLeaveNeedsNothingElse(t *testing.T) {
	b, err := (&gtpv2.ModifyBearerRequest{UCI: &gtpv2.UCI{Leave: true}}).MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	if got := decodeAs[*gtpv2.ModifyBearerRequest](t, b); *got.UCI != (gtpv2.UCI{Leave: true}) || got.Unknown != nil {
		t.Errorf("%x is read as %+v, %+v", b, got.UCI, got.Unknown)
	}
}

func TestAWrongLengthLeavesTheIEsBeforeIt(t *testing.T) {
	var m gtpv2.CreateSessionRequest
	err := m.UnmarshalBinary(createSession(wire.IE(93, 0, hexEBI, "50 00ff 00 61"), hexRecovery, "4b 00ff 00"))
	if !errors.Is(err, codec.ErrTruncated) || m.APN != "ims" || m.BearerContexts[0].EBI != 5 || *m.Recovery != 7 {
		t.Errorf("%+v, %v", m, err)
	}
}

func TestA14DigitIMEIKeepsTheKeysAndCanBePassedOn(t *testing.T) {
	b := tlvtest.Hex(`
		4885007c00000001000007000100080099193200000000f157000900a800000001c00002026b00570092002200000800000c
		1111111111111111111111111111111111111111111111111111111111111111222222222222222222222222222222222222
		22222222222222222222222222220202e06000070021436500001000`)
	m, err := gtpv2.Unmarshal(b)
	if err != nil {
		t.Fatal(err)
	}
	context := m.(*gtpv2.ForwardRelocationRequest).MMContext.EPS
	if context.UE.MEI != "00123456000001" || context.KASME[0] != 0x11 || context.NextHop.NH[0] != 0x22 {
		t.Errorf("read %v", context)
	}
	if _, err := (&gtpv2.ModifyBearerRequest{MEI: &context.UE.MEI}).MarshalBinary(); err != nil {
		t.Error(err)
	}
}
