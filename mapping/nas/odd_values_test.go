package nas_test

import (
	"encoding/hex"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
)

func TestLongerValuesAreRead(t *testing.T) {
	ambr := nas.SessionAMBR(both(mbps))
	same(t, "Session-AMBR", must(decode[nas.SessionAMBR](unhex("06 0001 06 0001 00"))), ambr)
	same(t, "in a PCO", must(decode[nas.DownlinkPCO](unhex("80 001d 07 060001 060001 00"))), nas.DownlinkPCO{SessionAMBR: &ambr})
	same(t, "from a UE", must(decode[nas.UplinkPCO](unhex("80 001a 02 0500 0022 02 5300 0023 01 00"))),
		nas.UplinkPCO{PDUSessionID: 5, Cause: new(uint8(83)), Support: nas.Support{LongQoSRules: true}})
	same(t, "parameters of a flow", must(decode[nas.QoSFlowDescriptions](unhex("01 20 42 01 02 0900 04 04 060001ff"))),
		nas.QoSFlowDescriptions{{QFI: 1, Operation: nas.Create, FiveQI: new(mapping.FiveQI(9)), MFBRUplink: new(mbps)}})
	same(t, "parameters of a bearer", must(decode[nas.MappedEPSBearerContexts](unhex("50 000a 51 04 07 0102 0000 0000 ff"))),
		nas.MappedEPSBearerContexts{{EBI: 5, Operation: nas.Create, APNAMBR: &nas.APNAMBR{Downlink: kbps, Uplink: 2 * kbps}}})

	var q nas.EPSQoS
	same(t, "error", q.Unmarshal(unhex("01 01020304 00000000 00000000 ff"), unhex("07 0014 0000 07 0000 0000 ff")), nil)
	same(t, "EPS QoS", q, nas.EPSQoS{QCI: 1, MBR: mapping.BitRates{Uplink: 20 * gbps, Downlink: 2 * kbps}, GBR: mapping.BitRates{Uplink: 3 * kbps, Downlink: 4 * kbps}})
	var a nas.APNAMBR
	same(t, "error", a.Unmarshal(unhex("0102 0000 0000 00"), unhex("07 0064 07 0000 ff")), nil)
	same(t, "APN-AMBR", a, nas.APNAMBR{Downlink: 100 * gbps, Uplink: 2 * kbps})
}

func TestMediaStreamsOfALaterRelease(t *testing.T) {
	filter := nas.PacketFilter{ID: 1, Direction: nas.Bidirectional, Protocol: new(uint8(17)), Media: []nas.MediaStream{{PayloadType: new(uint8(127))}}}
	same(t, "rules", must(decode[nas.QoSRules](unhex("02 0010 21 31 0b 3011 91 02 02 0280 03 027fff 0a 03"))), nas.QoSRules{rule(2, 10, 3, filter)})
	fails(t, second(decode[nas.QoSRules](unhex("02 000c 21 31 07 3011 91 01 02 0280 0a 03"))), codec.ErrInvalid, "Media")
}

func TestEPSQoSFromAUE(t *testing.T) {
	for octets, want := range map[string]nas.EPSQoS{
		"01 00004040": {QCI: 1, GBR: both(64 * kbps), Subscribed: nas.SubscribedRates{MBRUplink: true, MBRDownlink: true}},
		"01 00ff40ff": {QCI: 1, GBR: mapping.BitRates{Uplink: 64 * kbps}, Subscribed: nas.SubscribedRates{MBRUplink: true}},
		"01 ff00ff00": {QCI: 1, Subscribed: nas.SubscribedRates{MBRDownlink: true, GBRDownlink: true}},
		"82 404000ff": {QCI: 130, MBR: both(64 * kbps), Subscribed: nas.SubscribedRates{GBRUplink: true}},
		"00":          {},
	} {
		var got nas.EPSQoS
		same(t, "error", got.Unmarshal(unhex(octets), nil), nil)
		same(t, "decoded", got, want)
		basic, _, err := want.Marshal()
		same(t, "encoded", must(basic, err), unhex(octets))
	}

	var got nas.EPSQoS
	same(t, "a GBR beside a non-GBR QCI", got.Unmarshal(unhex("09 ffff4040"), nil), nil)
	same(t, "zeros beside a non-GBR QCI", got.Unmarshal(unhex("09 00000000"), nil), nil)
	same(t, "which ask for nothing", got, nas.EPSQoS{QCI: 9})
}

func TestFaultyUnitCostsOnlyItself(t *testing.T) {
	for _, c := range []struct {
		unit string
		kind codec.Kind
		text string
	}{
		{"001a 01 10", codec.ErrInvalid, "UplinkPCO.Unread.PDUSessionID at octet 3"},
		{"001a 01 02", codec.ErrRepeated, "PDUSessionID at octet 3"},
		{"0022 00", codec.ErrTruncated, "Unread.Cause"},
	} {
		got := must(decode[nas.UplinkPCO](unhex("80 001a0101" + c.unit + "000d00")))
		same(t, "uplink", got, nas.UplinkPCO{PDUSessionID: 1, Other: []nas.Container{{ID: 0x0d}}, Unread: unhex(c.unit)})
		fails(t, got.Check(), c.kind, c.text)
		inverts(t, got)
	}

	sound := must(fullPCO().MarshalBinary())
	same(t, "a sound one", fullPCO().Check(), nil)
	for _, c := range []struct {
		units string
		kind  codec.Kind
		text  string
	}{
		{"001b 06 010203 993921", codec.ErrInvalid, "DownlinkPCO.Unread.Slice at octet 3"},
		{"001b 04 01 9a3921", codec.ErrInvalid, "Slice.PLMN at octet 4"},
		{"001d 06 060001060001", codec.ErrRepeated, "SessionAMBR"},
		{"001c 08 02000140 030001e0", codec.ErrInvalid, "QoSRules[1].Operation"},
		{"001f 01 01 001b 00", codec.ErrTruncated, "QoSFlowDescriptions[0]"},
		{"000d 04 c000", codec.ErrTruncated, "2 octets, want at least 4"},
		{"00", codec.ErrTruncated, "Unread at octet 0"},
	} {
		want := fullPCO()
		want.Unread = unhex(c.units)
		codes(t, want, hex.EncodeToString(sound)+c.units)
		fails(t, want.Check(), c.kind, c.text)
	}
}

func TestUnsetIdentifiersAreNotSent(t *testing.T) {
	fails(t, second(nas.NewQoSFlowDescription(0, voiceQoS(), 5)), codec.ErrInvalid, "QFI")
	fails(t, second(nas.NewQoSFlowDescription(1, mapping.FlowQoS{FiveQI: 1}, 5)), codec.ErrInvalid, "zero in both")
	fails(t, second(nas.MappedEPSBearerContexts{{Operation: nas.Create, QoS: &nas.EPSQoS{QCI: 9}}}.MarshalBinary()), codec.ErrMissing, "[0].EBI")
	for path, p := range map[string]nas.DownlinkPCO{
		"QoSRules[1].ID":             {QoSRules: nas.QoSRules{defaultRule(), rule(0, 1, 1, udp(1, 1))}},
		"QoSRules[0].QFI":            {QoSRules: nas.QoSRules{rule(1, 1, 0, udp(1, 1))}},
		"QoSFlowDescriptions[0].QFI": {QoSFlowDescriptions: nas.QoSFlowDescriptions{{Operation: nas.Delete}}},
	} {
		fails(t, second(p.MarshalBinary()), codec.ErrMissing, path)
		fails(t, p.Check(), codec.ErrMissing, path)
	}
	inverts(t, nas.DownlinkPCO{QoSRules: nas.QoSRules{{ID: 1, Operation: nas.DeleteRule}, {ID: 2, Operation: nas.ModifyRule, OmitQFI: true}}})

	ofAnAMF := must(mapping.NewBearerTable(mapping.Bearer{EBI: 5, Session: 1, Default: true}))
	fails(t, second(nas.QoSRulesFromTFTs(nil, &ofAnAMF, 1)), codec.ErrInvalid, "TFTs[5]")
}

func TestTFTsKeepTheirMeaningThereAndBack(t *testing.T) {
	down, shut := udp(1, 53), udp(2, 9)
	down.Direction = nas.DownlinkOnly
	shut.Direction, shut.RemoteAddress = nas.UplinkOnly, prefix("127.0.0.1/32")
	shutLast := shut
	shutLast.ID = 0
	voice := tft(at(2, udp(1, 1)))
	for name, want := range map[string]tfts{
		"a default bearer for some of the downlink": {6: tft(at(1, down)), 7: voice},
		"the same with no uplink":                   {6: tft(at(1, down), at(255, shutLast)), 7: voice},
		"a default bearer that is shut":             {6: tft(at(1, shut)), 7: voice},
		"a dedicated bearer that is shut":           {7: tft(at(1, shut))},
	} {
		same(t, name, toEPS(t, 2, must(nas.QoSRulesFromTFTs(want, bearers(), 2))...), want)
	}

	// A default rule for the uplink alone does not in itself limit the downlink.
	uplink := defaultRule()
	uplink.Filters[0].Direction = nas.UplinkOnly
	same(t, "no other rule", toEPS(t, 1, uplink), tfts{})
	same(t, "a rule for both ways", toEPS(t, 1, uplink, rule(2, 1, 2, down), rule(3, 2, 2, udp(1, 1))), tfts{})
	same(t, "a default rule for both ways", toEPS(t, 1, defaultRule(), rule(2, 1, 2, down)), tfts{})
}
