package nas_test

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
)

// ie and longIE frame a value part with a length of one or two octets.
func ie(iei byte, value []byte) []byte { return append([]byte{iei, byte(len(value))}, value...) }

func longIE(iei byte, value []byte) []byte {
	return append(binary.BigEndian.AppendUint16([]byte{iei}, uint16(len(value))), value...)
}

func message(header string, ies ...[]byte) []byte {
	return append(unhex(header), bytes.Join(ies, nil)...)
}

const (
	modificationCommand = "2e 01 01 cb" // 5GSM
	modifyBearerRequest = "72 00 c9"    // ESM
	connectivityRequest = "02 01 d0 12" // ESM, for a handover
)

// shows compares tshark's values of each field, in order and joined by spaces.
func shows(t *testing.T, packet reference.Field, namePrefix string, want map[string]string) {
	t.Helper()
	if packet.Malformed() {
		t.Error("tshark calls it malformed")
	}
	got := map[string]string{}
	for name := range want {
		got[name] = strings.Join(packet.Values(namePrefix+name), " ")
	}
	same(t, "tshark's reading", got, want)
}

func TestTsharkReads5GSIEs(t *testing.T) {
	t.Parallel()
	long := fullPCO()
	for id := range uint8(3) {
		long.QoSRules = append(long.QoSRules, rule(2+id, id, 3, sharedFilters()...))
	}
	packets := reference.Dissect(t, "nas-5gs",
		message(modificationCommand, longIE(0x7a, must(nas.QoSRules{rule(2, 10, 3, sharedFilters()...)}.MarshalBinary()))),
		message(modificationCommand, longIE(0x75, must(fullBearers().MarshalBinary()))),
		message(modificationCommand, longIE(0x7b, must(fullPCO().MarshalBinary()))),
		message(modificationCommand, longIE(0x7b, must(long.AppendExtended(nil, nas.Support{LongQoSRules: true})))),
	)
	shows(t, packets[0], "nas_5gs.", map[string]string{
		"sm.qos_rule_id": "2", "sm.rop": "1", "sm.dqr": "0", "sm.qos_rule_precedence": "10", "sm.qfi": "3",
		"sm.pkt_flt_dir": "2 1 3 3", "sm.pkt_flt_id": "1 2 3 15",
		"sm.pf_type":           "16 17 48 64 81 33 35 65 80 96 112 128 129 130 131 132 133 134 135",
		"sm.pdu_addr_inf_ipv4": "198.51.100.0 192.0.2.7", "ipv4_address_mask": "255.255.255.0 255.255.255.255",
		"ipv6_address": "2001:db8:: 2001:db8:1::", "ipv6_prefix_len": "32 64", "protocol_identifier_or_next_hd": "17",
		"single_port_number": "4000 7000", "port_range_low_limit": "5000 6000", "port_range_high_limit": "5010 6010",
		"security_parameter_index": "0x01020304", "tos_tc_value": "0xb8", "tos_tc_mask": "0xfc", "flow_label": "0x0abcde",
		"mac_addr": "02:00:00:00:00:01 02:00:00:00:00:02", "ethertype": "0x88f7",
		"vlan_tag_vid": "0x0064 0x0fa0", "vlan_tag_pcp": "0x05 0x03", "vlan_tag_dei": "0x01 0x00",
	})
	shows(t, packets[1], "nas_5gs.sm.mapd_eps_b_cont_", map[string]string{
		"id": "5 7 15", "opt_code": "1 3 2", "E": "1 0", "E_mod": "1", "num_eps_parms": "3 3 0", "param_id": "1 4 5 1 2 3",
	})
	shows(t, packets[1], "", map[string]string{"nas_eps.esm.qci": "9 1", "gsm_a.gm.sm.tft.port": "5004"})
	shows(t, packets[2], "", map[string]string{
		"gsm_a.gm.sm.pco_pid": "0x000d 0x001b 0x001c 0x001d 0x001f", "gsm_a.gm.sm.pco.dns.ipv4": "192.0.2.53",
		"nas_5gs.mm.sst": "1", "nas_5gs.mm.mm_sd": "123", "e212.mcc": "999", "e212.mnc": "123",
	})
	shows(t, packets[2], "nas_5gs.sm.", map[string]string{
		"dqr": "1", "pf_type": "1", "qfi": "1 3", "e": "1", "5qi": "1", "averaging_window": "2000", "eps_bearer_id": "7",
	})
	same(t, "rates", shownRates(packets[2], "nas_5gs.sm.", "session_ambr_dl", "session_ambr_ul", "gfbr_ul", "gfbr_dl", "mfbr_ul", "mfbr_dl"),
		[]mapping.BitRate{gbps, 200 * mbps, 65 * kbps, 128 * kbps, 3 * mbps, 20 * gbps})
	shows(t, packets[3], "", map[string]string{
		"gsm_a.gm.sm.pco_pid": "0x000d 0x001b 0x0023 0x001d 0x001f", "nas_5gs.sm.qos_rule_id": "1 2 3 4",
	})
}

func TestTsharkReadsEPSIEs(t *testing.T) {
	t.Parallel()
	uplink := nas.UplinkPCO{PDUSessionID: 2, Cause: new(uint8(83)), Support: nas.Support{LongQoSRules: true, LongQoSFlowDescriptions: true}}
	packets := reference.Dissect(t, "nas-eps_plain",
		message(modifyBearerRequest, ie(0x36, must(fullTFT().MarshalBinary()))),
		message(connectivityRequest, ie(0x27, must(uplink.MarshalBinary()))),
	)
	shows(t, packets[0], "gsm_a.gm.sm.", map[string]string{
		"tft.op_code": "1", "tft.e_bit": "1", "tft.pkt_flt_dir": "2 1 3 3 0", "tft.pkt_flt_id": "1 2 3 15 4",
		"tft.packet_evaluation_precedence":    "0x0a 0x0b 0x0c 0x0d 0x14",
		"tft.packet_filter_component_type_id": "16 17 48 64 81 33 35 65 80 96 112 128 129 130 131 132 133 134 135 32",
		"ip4_address":                         "198.51.100.0 192.0.2.7", "ip4_mask": "255.255.255.0 255.255.255.255",
		"ip6_address": "2001:db8:: 2001:db8:1:: 2001:db8:2::", "ip6_prefix_length": "32 64", "ip6_mask": "ffff:ffff:ffff::",
		"tft.port": "4000 7000", "tft.port_low": "5000 6000", "tft.port_high": "5010 6010", "tft.flow_label_type": "0x0abcde",
		"tft.vlan_tag_vid": "0x0064 0x0fa0", "tft.ethertype": "0x88f7", "tft.param_id": "3",
	})
	shows(t, packets[1], "gsm_a.gm.sm.", map[string]string{
		"pco_pid": "0x001a 0x0022 0x0023 0x0024", "pco.pdu_session_id": "2", "pco.5gsm_cause": "83",
	})
}

// shownRates returns, for each rate, the last value that tshark spells out in its
// fields, whose names are separated by spaces.
func shownRates(packet reference.Field, namePrefix string, names ...string) []mapping.BitRate {
	spelt := regexp.MustCompile(`: (\d+) ([kKMGTP])bps`)
	rates := make([]mapping.BitRate, len(names))
	for i := range names {
		for name := range strings.FieldsSeq(names[i]) {
			for _, field := range packet.Find(namePrefix + name) {
				if strings.HasSuffix(name, "_total") { // spelt from a 32-bit float, so take the number
					rates[i] = mapping.BitRate(must(strconv.ParseUint(field.Show, 10, 64))) * kbps
					continue
				}
				m := spelt.FindStringSubmatch(field.ShowName)
				if m == nil || m[1] == "0" {
					continue
				}
				rates[i] = mapping.BitRate(must(strconv.ParseUint(m[1], 10, 64))) * kbps
				for range strings.Index("KMGTP", strings.ToUpper(m[2])) {
					rates[i] *= 1000
				}
			}
		}
	}
	return rates
}

// The sweep crosses every run of steps and every extension of the three IEs.
func TestTsharkReadsEveryRateAlike(t *testing.T) {
	t.Parallel()
	var messages [][]byte
	var want [][]mapping.BitRate
	for rate := kbps; rate < 1000*gbps; rate += rate/24 + 1 {
		qos := nas.EPSQoS{QCI: 1, MBR: mapping.BitRates{Uplink: 2 * rate, Downlink: 3 * rate}, GBR: mapping.BitRates{Uplink: rate, Downlink: rate + rate/2}}
		ambr := mapping.BitRates{Uplink: rate, Downlink: 2 * rate}
		bearers := must(nas.MappedEPSBearerContexts{{EBI: 5, Operation: nas.Create, QoS: &qos, APNAMBR: (*nas.APNAMBR)(&ambr)}}.MarshalBinary())
		session := must(nas.SessionAMBR(ambr).MarshalBinary())
		messages = append(messages, message(modificationCommand, ie(0x2a, session), longIE(0x75, bearers)))

		b, s := must(decode[nas.MappedEPSBearerContexts](bearers))[0], must(decode[nas.SessionAMBR](session))
		want = append(want, []mapping.BitRate{
			b.QoS.MBR.Uplink, b.QoS.MBR.Downlink, b.QoS.GBR.Uplink, b.QoS.GBR.Downlink,
			b.APNAMBR.Uplink, b.APNAMBR.Downlink, s.Uplink, s.Downlink,
		})
	}
	for i, packet := range reference.Dissect(t, "nas-5gs", messages...) {
		got := shownRates(packet, "nas_eps.esm.",
			"mbr_ul embr_ul ext_mbr_ul", "mbr_dl embr_dl ext_mbr_dl", "gbr_ul egbr_ul ext_gbr_ul", "gbr_dl egbr_dl ext_gbr_dl",
			"apn_ambr_ul apn_ambr_ul_ext apn_ambr_ul_total ext_apn_ambr_ul", "apn_ambr_dl apn_ambr_dl_ext apn_ambr_dl_total ext_apn_ambr_dl")
		same(t, "rates", append(got, shownRates(packet, "nas_5gs.sm.", "session_ambr_ul", "session_ambr_dl")...), want[i])
	}
}
