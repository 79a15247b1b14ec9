package conform

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/interwork/interwork/fuzz"
)

// small returns the protocol's small parser, and the messages that it knows.
func (planted bug) small(p fuzz.Protocol) (parser, []string) {
	switch p {
	case fuzz.NGAP:
		return answering(planted.per(uplinkNASTransport)), []string{"UplinkNASTransport"}
	case fuzz.S1AP:
		return answering(planted.per(ueCapabilityInfoIndication)), []string{"UECapabilityInfoIndication"}
	case fuzz.GTPv2:
		return answering(planted.gtpv2), []string{"Create Session Request", "Create Session Response", "Forward Relocation Request"}
	case fuzz.PFCP:
		return answering(planted.pfcp), []string{"PFCP Heartbeat Response", "PFCP Session Establishment Request"}
	}
	return answering(planted.gtpu), []string{"G-PDU", "Supported Extension Headers Notification"}
}

func casesOf(t *testing.T, p fuzz.Protocol, messages ...string) (cases []fuzz.Case) {
	for _, c := range suiteOf(t, p) {
		if slices.Contains(messages, c.Message.MessageName()) {
			cases = append(cases, c)
		}
	}
	return cases
}

// With no bug planted they pass, which also checks the verdicts against a second reading of the specifications.
func TestSmallParsersPass(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p fuzz.Protocol) {
		parse, _ := bug("").small(p)
		wantNoFailure(t, judgeAll(newJudge(p), suiteOf(t, p), parse))
	})
}

// wantCause wants a failure whose cause has those words in its title. It stops once there is one.
func wantCause(t *testing.T, j *Judge, cases []fuzz.Case, parse parser, words string) {
	t.Helper()
	var results []Result
	for some := range slices.Chunk(cases, 200) {
		for _, c := range some {
			j.Add(c, Reply{Answer: parse(c.Bytes)})
		}
		results = j.Results(cases)
		if slices.ContainsFunc(Causes(results), func(c Cause) bool { return strings.Contains(c.Title, words) }) {
			return
		}
	}
	t.Errorf("no cause has %q:\n%.3000s", words, Report(results, false))
}

func TestBugsPlantedInSmallParsersAreFound(t *testing.T) {
	bugs := map[fuzz.Protocol]map[bug]string{
		fuzz.NGAP: {
			"AMF UE NGAP ID cut to 32 bits":            "wrong value: AMF-UE-NGAP-ID",
			"unknown IE drops the message":             "refused what it must accept, given an unknown IE",
			"criticality reject ignored":               "accepted what it must reject, given an unknown IE",
			"repeated IE accepted":                     "accepted what it must reject, given a repeated IE",
			"missing IE of criticality ignore refused": "refused what it must accept, given a dropped IE",
			"padding refused":                          "given bits set that carry nothing",
			"extension bit refused":                    "given an IE that has grown",
			"IEs sent sorted by id":                    "encoded it wrongly",
			"every IE sent with criticality reject":    "encoded it wrongly",
			"fragments refused":                        "refused what it must accept: too long",
		},
		fuzz.S1AP: {
			"only one fragment read":               "refused what it must accept",
			"no zero length after whole fragments": "encoded it wrongly",
			"unknown IE drops the message":         "refused what it must accept",
		},
		fuzz.GTPv2: {
			"MNC in the order of S1AP":             "wrong value: servingNetwork",
			"MNC 012 becomes 12":                   "wrong value: servingNetwork",
			"pre-emption inverted":                 "wrong value: mayPreempt",
			"rate cut to 32 bits":                  "wrong value: uplink",
			"TEID read as signed":                  "wrong value: teid",
			"ECI cut to 20 bits":                   "wrong value: eci",
			"prefix length in octets":              "wrong value: ipv6",
			"16-bit NAS count":                     "wrong value: downlinkCount",
			"only one item survives":               "the number of items in a list",
			"instances of another table":           "wrong value",
			"instance ignored":                     "given an unexpected IE",
			"last repetition kept":                 "wrong value, given a repeated IE",
			"conditional IE demanded":              "refused what it must accept: missing",
			"mandatory IE not demanded":            "accepted what it must reject, given a dropped IE",
			"rejection refused for a missing IE":   "refused what it must accept, given a dropped IE (TS 29.274 6.1.1)",
			"grown IE refused":                     "given an IE that has grown",
			"spare bits read into the EBI":         "wrong value, given bits set that carry nothing",
			"spare bits read into the ECI":         "wrong value, given bits set that carry nothing",
			"spare bits read into the instance":    "lost a value, given bits set that carry nothing",
			"stops at an unknown IE":               "given an unknown IE",
			"length of one octet":                  "refused what it must accept",
			"IE length not checked":                "accepted what it must reject, given a wrong length",
			"faulty optional IE sinks the message": "refused what it must accept, given something cut short",
		},
		fuzz.PFCP: {
			"time counted from 1970":                       "wrong value: recoveryTimeStamp",
			"time does not wrap in 2036":                   "wrong value: recoveryTimeStamp",
			"only one item survives":                       "the number of items in a list",
			"Apply Action of two octets only":              "refused what it must accept, given the form of an older release",
			"Outer Header Removal of one octet only":       "refused what it must accept: length",
			"second octet of Outer Header Removal ignored": "wrong value: pduSessionContainer",
			"last repetition kept":                         "wrong value, given a repeated IE",
			"top bit of the type dropped":                  "given an unknown IE",
			"version not checked":                          "accepted what it must reject, given a value out of range",
		},
		fuzz.GTPU: {
			"PN alone adds no octets":           "wrong value: payload",
			"next type read without E":          "given bits set that carry nothing",
			"sequence number read without S":    "given bits set that carry nothing",
			"spare bit refused":                 "given bits set that carry nothing",
			"Length counts the first 8 octets":  "wrong value: payload",
			"Length not checked":                "accepted what it must reject",
			"container of the wrong direction":  "wrong value: downlinkPDUSession",
			"RQI read into the QFI":             "wrong value: qfi",
			"unknown extension header refused":  "given an unknown IE",
			"type list with a two-octet length": "refused what it must accept",
		},
	}
	eachProtocol(t, func(t *testing.T, p fuzz.Protocol) {
		_, messages := bug("").small(p)
		cases := casesOf(t, p, messages...)
		for planted, cause := range bugs[p] {
			t.Run(string(planted), func(t *testing.T) {
				parse, _ := planted.small(p)
				wantCause(t, newJudge(p), cases, parse, cause)
			})
		}
	})
}

// Bugs that lie deeper than the small parsers go are planted in the answers of our own decoder.
func TestBugsPlantedInWholeValuesAreFound(t *testing.T) {
	number := func(t tree) int64 {
		text, _ := t.(json.Number)
		n, _ := text.Int64()
		return n
	}
	for _, c := range []struct {
		name     string
		protocol fuzz.Protocol
		// spoil changes each member of that key. It may refuse the message.
		key   string
		spoil func(member tree) tree
	}{
		{"160-bit address read as IPv4", fuzz.NGAP, "transportLayerAddress", func(t tree) tree {
			if address := t.(object); number(address["length"]) == 160 {
				return object{"value": address["value"].(string)[:8], "length": 32}
			}
			return t
		}},
		{"extension range not known", fuzz.NGAP, "maximumDataBurstVolume", func(t tree) tree { return min(number(t), 4095) }},
		{"UTF8String's length taken for characters", fuzz.NGAP, "rANNodeNameUTF8String", func(t tree) tree {
			text := t.(string)
			return strings.ToValidUTF8(text[:len([]rune(text))], "")
		}},
		{"unknown enumeration value drops the message", fuzz.NGAP, "radioNetwork", func(t tree) tree {
			refuseIf(number(t) != 0, "unknown cause")
			return t
		}},
		{"handover types in the order of NGAP", fuzz.S1AP, "HandoverType", func(t tree) tree {
			if t == "eps-to-5gs" {
				return "fivegs-to-eps"
			}
			return t
		}},
		{"rate above 10 Gbit/s lost", fuzz.S1AP, "extended-uEaggregateMaximumBitRateDL", func(t tree) tree { return min(number(t), 10_000_000_000) }},
		{"MM Context of an older peer refused", fuzz.GTPv2, "endsBefore", func(tree) tree { panic(refusal("too short")) }},
		{"IMSI of 14 digits keeps its filler", fuzz.GTPv2, "imsi", func(t tree) tree {
			if text, _ := t.(string); len(text) == 14 {
				return text + "f"
			}
			return t
		}},
		{"only one QFI survives", fuzz.PFCP, "qfis", func(t tree) tree { return t.(array)[:min(1, len(t.(array)))] }},
		{"Network Instance must be labels", fuzz.PFCP, "networkInstance", func(t tree) tree {
			text, _ := t.(string)
			refuseIf(text != "", "not labels")
			return t
		}},
		{"Network Instance must be text", fuzz.PFCP, "networkInstance", func(t tree) tree {
			if forms, _ := t.(object); forms["labels"] != nil {
				return forms["labels"]
			}
			return t
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			spoilt := editing(decoding(c.protocol), func(t tree) tree {
				return eachMember(t, func(key string, member tree) tree {
					if key == c.key {
						return c.spoil(member)
					}
					return member
				})
			})
			parse, j := answering(spoilt), newJudge(c.protocol)
			for _, each := range suiteOf(t, c.protocol) {
				if !bytes.Contains(each.Value, []byte(`"`+c.key+`"`)) && each.Damage != fuzz.OlderRelease {
					continue
				}
				j.Add(each, Reply{Answer: parse(each.Bytes)})
				if _, failed := j.Progress(); failed > 0 {
					return
				}
			}
			t.Error("no case failed")
		})
	}
}
