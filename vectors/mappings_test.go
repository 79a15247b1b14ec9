package vectors_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/mapping/security"
)

// members has all that the input or the output of a mapping vector can have.
type members struct {
	MCC, MNC                         string
	AMFRegionID, AMFPointer, MMECode uint8
	AMFSetID, MMEGroupID             uint16
	TMSI                             uint32

	mapping.FlowQoS
	BearerQoS codec.Octets

	Bearers []struct {
		EBI     mapping.EBI
		QFI     mapping.QFI
		Default bool
	}
	QoSRules codec.Octets
	TFTs     map[mapping.EBI]codec.Octets

	KAMF, KASME, NH, KgNB      codec.Octets
	UplinkCount, DownlinkCount uint32
	NCC                        uint8
}

var mappings = map[string]func(members) (members, error){
	"guti-to-eps": gutiToEPS, "guti-to-5gs": gutiTo5GS, "qos-to-eps": qosToEPS, "qos-to-5gs": qosTo5GS,
	"tft-to-eps": tftToEPS, "tft-to-5gs": tftTo5GS,
	"keys-handover-to-eps": func(in members) (members, error) {
		out, err := security.HandoverToEPS(context5GS(in))
		return members{KASME: keyOctets(out.Mapped.KASME), NH: keyOctets(out.Mapped.NH), NCC: out.Mapped.NCC}, err
	},
	"keys-handover-to-5gs": func(in members) (members, error) {
		out, err := security.HandoverTo5GS(contextEPS(in), security.Algorithms{}, nil)
		return members{KAMF: keyOctets(out.Mapped.KAMF), KgNB: keyOctets(out.KgNB)}, err
	},
	"keys-idle-to-eps": func(in members) (members, error) {
		out, err := security.IdleToEPS(context5GS(in))
		return members{KASME: keyOctets(out.KASME)}, err
	},
	"keys-idle-to-5gs": func(in members) (members, error) {
		out, err := security.IdleTo5GS(contextEPS(in), aes)
		return members{KAMF: keyOctets(out.KAMF)}, err
	},
	"keys-srvcc": func(in members) (members, error) {
		out, err := security.SRVCC(context5GS(in))
		return members{KASME: keyOctets(out.Mapped.KASME)}, err
	},
}

func TestLibraryGivesTheMappingVectors(t *testing.T) {
	file, err := os.ReadFile("mappings.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	isTried := map[string]bool{}
	for line := range bytes.Lines(file) {
		var v struct {
			Name, Clause, Mapping string
			Input, Output         members
		}
		d := json.NewDecoder(bytes.NewReader(line))
		d.DisallowUnknownFields()
		if err := d.Decode(&v); err != nil || mappings[v.Mapping] == nil || isTried[v.Name] {
			t.Fatalf("%s: %v", line, err)
		}
		isTried[v.Name], isTried[v.Mapping] = true, true
		got, err := mappings[v.Mapping](v.Input)
		if diff := cmp.Diff(v.Output, got); err != nil || diff != "" {
			t.Errorf("%s: %v (-want +got):\n%s", v.Name, err, diff)
		}
	}
	for name := range mappings {
		if !isTried[name] {
			t.Errorf("no vector of %s", name)
		}
	}
}

func TestMappingVectorsAreCurrent(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("needs python3")
	}
	want, err := exec.CommandContext(t.Context(), "python3", "mappings.py").Output()
	if err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile("mappings.jsonl"); err != nil || !bytes.Equal(got, want) {
		t.Errorf("mappings.jsonl is not what mappings.py prints: %v", err)
	}
}

func gutiToEPS(in members) (members, error) {
	plmn, plmnErr := ident.NewPLMN(in.MCC, in.MNC)
	g, err := mapping.GUTIToEPS(ident.GUTI5G{PLMN: plmn, AMFRegionID: in.AMFRegionID, AMFSetID: in.AMFSetID, AMFPointer: in.AMFPointer, TMSI: in.TMSI})
	out := members{MCC: g.PLMN.MCC(), MNC: g.PLMN.MNC(), MMEGroupID: g.MMEGroupID, MMECode: g.MMECode, TMSI: g.TMSI}
	return out, errors.Join(plmnErr, err)
}

func gutiTo5GS(in members) (members, error) {
	plmn, plmnErr := ident.NewPLMN(in.MCC, in.MNC)
	g, err := mapping.GUTITo5GS(ident.GUTI{PLMN: plmn, MMEGroupID: in.MMEGroupID, MMECode: in.MMECode, TMSI: in.TMSI})
	out := members{MCC: g.PLMN.MCC(), MNC: g.PLMN.MNC(), AMFRegionID: g.AMFRegionID, AMFSetID: g.AMFSetID, AMFPointer: g.AMFPointer, TMSI: g.TMSI}
	return out, errors.Join(plmnErr, err)
}

// bearerQoSHeader is that of an IE of type 80 and 22 octets.
const bearerQoSHeader = "\x50\x00\x16\x00"

func qosToEPS(in members) (members, error) {
	bearer, policyErr := mapping.Policy{}.QoSToEPS(in.FlowQoS)
	ie, mappingErr := mapping.BearerQoSToGTPv2(bearer)
	b, err := ie.MarshalBinary()
	return members{BearerQoS: bytes.TrimPrefix(b, []byte(bearerQoSHeader))}, errors.Join(policyErr, mappingErr, err)
}

func qosTo5GS(in members) (members, error) {
	var ie gtpv2.BearerQoS
	decodingErr := ie.UnmarshalBinary(append([]byte(bearerQoSHeader), in.BearerQoS...))
	bearer, mappingErr := mapping.BearerQoSFromGTPv2(ie)
	flow, err := mapping.Policy{}.QoSTo5GS(bearer)
	return members{FlowQoS: flow}, errors.Join(decodingErr, mappingErr, err)
}

const onlySession = 1

func bearerTable(in members) (table mapping.BearerTable, err error) {
	for _, b := range in.Bearers {
		err = errors.Join(err, table.Add(mapping.Bearer{EBI: b.EBI, Session: onlySession, Flows: mapping.QFIs(b.QFI), Default: b.Default}))
	}
	return table, err
}

func tftToEPS(in members) (members, error) {
	var rules nas.QoSRules
	bearers, err := bearerTable(in)
	if err = errors.Join(err, rules.UnmarshalBinary(in.QoSRules)); err != nil {
		return members{}, err
	}
	tfts, _, err := nas.TFTsFromQoSRules(rules, &bearers, onlySession)
	out := members{TFTs: map[mapping.EBI]codec.Octets{}}
	for ebi, tft := range tfts {
		b, encodingErr := tft.MarshalBinary()
		out.TFTs[ebi], err = b, errors.Join(err, encodingErr)
	}
	return out, err
}

func tftTo5GS(in members) (members, error) {
	bearers, err := bearerTable(in)
	tfts := map[mapping.EBI]nas.TFT{}
	for ebi, b := range in.TFTs {
		var tft nas.TFT
		err = errors.Join(err, tft.UnmarshalBinary(b))
		tfts[ebi] = tft
	}
	rules, mappingErr := nas.QoSRulesFromTFTs(tfts, &bearers, onlySession)
	b, encodingErr := rules.MarshalBinary()
	return members{QoSRules: b}, errors.Join(err, mappingErr, encodingErr)
}

// aes is algorithm 2 of each kind. No key of the vectors depends on it.
var aes = security.Algorithms{Ciphering: 2, Integrity: 2}

func context5GS(in members) security.Context5GS {
	return security.Context5GS{KAMF: keyOf(in.KAMF), UplinkCount: in.UplinkCount, DownlinkCount: in.DownlinkCount, Algorithms: aes, EPSAlgorithms: aes}
}

func contextEPS(in members) security.ContextEPS {
	return security.ContextEPS{KASME: keyOf(in.KASME), NH: keyOf(in.NH), UplinkCount: in.UplinkCount, Algorithms: aes}
}

func keyOf(b codec.Octets) security.Key {
	if b == nil {
		return security.Key{}
	}
	return security.NewKey([32]byte(b))
}

func keyOctets(k security.Key) codec.Octets {
	octets := k.Octets()
	return octets[:]
}
