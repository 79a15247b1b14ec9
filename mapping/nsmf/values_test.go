package nsmf_test

import (
	"encoding/json"
	"errors"
	"math"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nsmf"
)

func TestBitRates(t *testing.T) {
	for text, rate := range map[string]mapping.BitRate{
		"0 bps": 0, "64500 bps": 64500, "1 Kbps": 1e3, "200 Mbps": 2e8, "1 Gbps": 1e9, "4000 Tbps": 4e15,
		"18446744073709551615 bps": math.MaxUint64,
	} {
		same(t, text, must(nsmf.ParseBitRate(text)), rate)
		same(t, text, nsmf.FormatBitRate(rate), text)
	}
	for text, rate := range map[string]mapping.BitRate{
		"64.5 Kbps": 64500, "64.5 kbps": 64500, "0.1 bps": 1, "1.000 bps": 1, "1.0000000001 Gbps": 1e9 + 1, "007 Mbps": 7e6,
		"9007.199254740993 Tbps": 1<<53 + 1,
	} {
		same(t, text, must(nsmf.ParseBitRate(text)), rate)
	}
	for kind, texts := range map[codec.Kind][]string{
		codec.ErrInvalid: {"", "1", "1Gbps", "1  Gbps", "-1 bps", "+1 bps", ".5 Gbps", "1. Gbps", "1e3 bps", "1.2.3 Gbps", "1 Pbps", "1 Gbit/s", "1x1 bps"},
		codec.ErrLimit:   {"18446744073709551616 bps", "18446744073709551615.1 bps", "18446745 Tbps"},
	} {
		for _, text := range texts {
			_, err := nsmf.ParseBitRate(text)
			wantFault(t, err, kind, "")
		}
	}
}

func TestIdentities(t *testing.T) {
	imsi := ident.MustParseIMSI("001010000000001")
	same(t, "SUPI", nsmf.FormatSUPI(imsi), "imsi-001010000000001")
	same(t, "SUPI", must(nsmf.ParseSUPI("imsi-001010000000001")), imsi)
	same(t, "no SUPI", nsmf.FormatSUPI(ident.IMSI{}), "")
	for text, mei := range map[string]gtpv2.MEI{"imei-012345678901234": "012345678901234", "imeisv-0123456789012345": "0123456789012345"} {
		same(t, "PEI", must(nsmf.FormatPEI(mei)), text)
		same(t, "PEI", must(nsmf.ParsePEI(text)), mei)
	}
	same(t, "GPSI", must(nsmf.FormatGPSI("15555550100")), "msisdn-15555550100")
	same(t, "GPSI", must(nsmf.ParseGPSI("msisdn-15555550100")), "15555550100")

	for kind, errs := range map[codec.Kind][]error{
		codec.ErrInvalid: {
			second(nsmf.ParseSUPI("")), second(nsmf.ParseSUPI("imsi-1234")), second(nsmf.ParseSUPI("imsi-1234567890123456")),
			second(nsmf.ParsePEI("imei-0123456789012345")), second(nsmf.ParsePEI("imeisv-012345678901234")),
			second(nsmf.ParseGPSI("msisdn-+15555550100")), second(nsmf.FormatPEI("01234567890123")), second(nsmf.FormatGPSI("12a45")),
		},
		mapping.ErrUnmappable: {
			second(nsmf.ParseSUPI("nai-ue@example.org")), second(nsmf.ParsePEI("eui-00-00-5e-ef-10-00-00-01")), second(nsmf.ParseGPSI("extid-ue@example.org")),
		},
	} {
		for _, err := range errs {
			wantFault(t, err, kind, "")
		}
	}
}

func second[T any](_ T, err error) error { return err }

func bothWays[T comparable](t *testing.T, v T, text string) {
	t.Helper()
	same(t, "JSON", string(must(json.Marshal(v))), text)
	var read T
	if err := json.Unmarshal([]byte(text), &read); err != nil || read != v {
		t.Errorf("%s reads as %+v, %v", text, read, err)
	}
	if err := json.Unmarshal([]byte("null"), &read); err != nil || read != v {
		t.Errorf("null makes %s into %+v, %v", text, read, err)
	}
}

func TestObjects(t *testing.T) {
	plmn, other := ident.MustParsePLMN("999-123"), ident.MustParsePLMN("001-012")
	const in = `{"plmnId":` + plmnJSON + `,`
	bothWays(t, nsmf.PLMN(other), `{"mcc":"001","mnc":"012"}`)
	bothWays(t, nsmf.PLMN(ident.MustParsePLMN("001-01")), `{"mcc":"001","mnc":"01"}`)
	bothWays(t, nsmf.GUAMI{PLMN: plmn, AMFRegionID: 0xca, AMFSetID: 0x3f9, AMFPointer: 0x15}, in+`"amfId":"cafe55"}`)
	bothWays(t, nsmf.GUAMI{PLMN: plmn, AMFSetID: 1}, in+`"amfId":"000040"}`)
	bothWays(t, nsmf.TAI{PLMN: plmn, TAC: 0x2a}, in+`"tac":"002a"}`)
	bothWays(t, nsmf.TAI5G{PLMN: plmn, TAC: 0x2a}, in+`"tac":"00002a"}`)
	bothWays(t, nsmf.SNSSAI{}, `{"sst":0}`)
	bothWays(t, nsmf.SNSSAI{SST: 255, HasSD: true}, `{"sst":255,"sd":"000000"}`)
	bothWays(t, nsmf.ARP{Priority: 2, MayPreempt: true}, `{"priorityLevel":2,"preemptCap":"MAY_PREEMPT","preemptVuln":"NOT_PREEMPTABLE"}`)
	bothWays(t, nsmf.ARP{Priority: 15, Preemptable: true}, `{"priorityLevel":15,"preemptCap":"NOT_PREEMPT","preemptVuln":"PREEMPTABLE"}`)
	bothWays(t, nsmf.AMBR{Uplink: 200 * mapping.Mbps, Downlink: mapping.Gbps}, `{"uplink":"200 Mbps","downlink":"1 Gbps"}`)

	for text, node := range map[string]nsmf.RANNode{
		`"gNbId":{"bitLength":22,"gNBValue":"3fffff"}`:   {Kind: mapping.TargetGNB, IDBits: 22, ID: 1<<22 - 1},
		`"gNbId":{"bitLength":25,"gNBValue":"0000001"}`:  {Kind: mapping.TargetGNB, IDBits: 25, ID: 1},
		`"gNbId":{"bitLength":32,"gNBValue":"ffffffff"}`: {Kind: mapping.TargetGNB, IDBits: 32, ID: math.MaxUint32},
		`"ngeNbId":"SMacroNGeNB-34b89"`:                  {Kind: mapping.TargetNgENB, IDBits: 18, ID: 0x34b89},
		`"ngeNbId":"MacroNGeNB-00001"`:                   {Kind: mapping.TargetNgENB, IDBits: 20, ID: 1},
		`"ngeNbId":"LMacroNGeNB-1fffff"`:                 {Kind: mapping.TargetNgENB, IDBits: 21, ID: 1<<21 - 1},
		`"eNbId":"SMacroeNB-00001"`:                      {Kind: mapping.TargetENB, IDBits: 18, ID: 1},
		`"eNbId":"MacroeNB-fffff"`:                       {Kind: mapping.TargetENB, IDBits: 20, ID: 1<<20 - 1},
		`"eNbId":"LMacroeNB-000001"`:                     {Kind: mapping.TargetENB, IDBits: 21, ID: 1},
		`"eNbId":"HomeeNB-0000001"`:                      {Kind: mapping.TargetENB, IDBits: 28, ID: 1},
	} {
		node.PLMN = plmn
		bothWays(t, node, in+text+`}`)

		target, tac := nsmf.Target(node), "00002a"
		target.SelectedPLMN, target.AreaCode = other, 0x2a
		if node.Kind == mapping.TargetENB {
			tac = "002a"
		}
		bothWays(t, target, `{"ranNodeId":`+in+text+`},"tai":{"plmnId":{"mcc":"001","mnc":"012"},"tac":"`+tac+`"}}`)
	}

	var short ident.TAI5G
	must(0, json.Unmarshal([]byte(in+`"tac":"00AB", "nid":"000007ed9d5"}`), (*nsmf.TAI5G)(&short)))
	same(t, "a TAC of two octets", short, ident.TAI5G{PLMN: plmn, TAC: 0xab})
}

func TestFaultyObjects(t *testing.T) {
	const in = `{"plmnId":` + plmnJSON + `,`
	for _, c := range []struct {
		to   json.Unmarshaler
		text string
		kind codec.Kind
		path string
	}{
		{new(nsmf.PLMN), `{"mcc":"999","mnc":"1"}`, codec.ErrInvalid, "PlmnId"},
		{new(nsmf.PLMN), `{"mcc":999,"mnc":"12"}`, codec.ErrInvalid, "PlmnId.mcc"},
		{new(nsmf.GUAMI), `{"amfId":"cafe55"}`, codec.ErrMissing, "Guami.plmnId"},
		{new(nsmf.TAI), in + `"tac":"00002a"}`, codec.ErrInvalid, "Tai.tac"},
		{new(nsmf.SNSSAI), `{"sst":1,"sd":"7b"}`, codec.ErrInvalid, "Snssai.sd"},
		{new(nsmf.SNSSAI), `{}`, codec.ErrMissing, "Snssai.sst"},
		{new(nsmf.ARP), `{"priorityLevel":0}`, codec.ErrInvalid, "Arp.priorityLevel"},
		{new(nsmf.ARP), `{"priorityLevel":1,"preemptCap":"PREEMPTABLE"}`, codec.ErrInvalid, "Arp.preemptCap"},
		{new(nsmf.AMBR), `{"uplink":"1 Gbps","downlink":"fast"}`, codec.ErrInvalid, "Ambr.downlink"},
		{new(nsmf.RANNode), in + `"gNbId":{"bitLength":22,"gNBValue":"400000"}}`, codec.ErrInvalid, "GlobalRanNodeId.gNbId.gNBValue"},
		{new(nsmf.RANNode), in + `"ngeNbId":"SMacroNGeNB-40000"}`, codec.ErrInvalid, "GlobalRanNodeId.ngeNbId"},
		{new(nsmf.RANNode), in + `"ngeNbId":"MacroeNB-00001"}`, codec.ErrInvalid, "GlobalRanNodeId.ngeNbId"},
		{new(nsmf.RANNode), in + `"ngeNbId":"MacroNGeNB-00001","eNbId":"MacroeNB-00001"}`, codec.ErrRepeated, "GlobalRanNodeId.eNbId"},
		{new(nsmf.RANNode), in + `"n3IwfId":"1"}`, mapping.ErrUnmappable, "GlobalRanNodeId.n3IwfId"},
		{new(nsmf.RANNode), in + `"nid":"000007ed9d5"}`, codec.ErrMissing, "GlobalRanNodeId"},
	} {
		wantFault(t, json.Unmarshal([]byte(c.text), c.to), c.kind, c.path)
	}

	plmn := ident.MustParsePLMN("999-123")
	for _, v := range []json.Marshaler{
		nsmf.PLMN{}, nsmf.GUAMI{}, nsmf.TAI{}, nsmf.TAI5G{PLMN: plmn, TAC: 1 << 24}, nsmf.SNSSAI{SD: 1}, nsmf.ARP{Priority: 16},
		nsmf.RANNode{Kind: mapping.TargetGNB, PLMN: plmn, IDBits: 21}, nsmf.Target{Kind: mapping.TargetRNC, PLMN: plmn},
	} {
		if text, err := json.Marshal(v); !errors.Is(err, codec.ErrInvalid) {
			t.Errorf("%#v: %s, %v", v, text, err)
		}
	}
}
