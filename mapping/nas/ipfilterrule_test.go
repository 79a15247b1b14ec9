package nas_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/nas"
)

type filters = []nas.PacketFilter

func TestIPFilterRuleBothWays(t *testing.T) {
	for text, f := range map[string]nas.PacketFilter{
		"permit out ip from any to assigned":          {MatchAll: true},
		"permit out 0 from any to assigned":           {Protocol: new(uint8(0))},
		"permit out 17 from any 5004 to assigned":     udp(1, 5004),
		"permit out ip from any to assigned 0-9":      {LocalPorts: &nas.PortRange{High: 9}},
		"permit out ip from any 9-65535 to ::/0":      {RemotePorts: &nas.PortRange{Low: 9, High: 65535}, LocalAddress: prefix("::/0")},
		"permit out ip from 2001:db8::1 to ::/64":     {RemoteAddress: prefix("2001:db8::1/128"), LocalAddress: prefix("::/64")},
		"permit out 255 from 192.0.2.0/24 to 0.0.0.7": {Protocol: new(uint8(255)), RemoteAddress: prefix("192.0.2.0/24"), LocalAddress: prefix("0.0.0.7/32")},
	} {
		f.ID, f.Direction = 1, nas.Bidirectional
		same(t, text, must(nas.ParseIPFilterRule(text, nas.Bidirectional)), filters{f})
		same(t, "text", must(f.IPFilterRule()), text)
	}
}

func TestIPFilterRulesAsPeersWriteThem(t *testing.T) {
	const anyUDP = "permit out 17 from any 5004 to assigned"
	for _, c := range []struct {
		text       string
		given, has nas.Direction
		want       string
	}{
		{"  permit\tout udp from any 5004 to any\r\n", 0, nas.Bidirectional, anyUDP},
		{"permit out 17 from any 5004-5004 to assigned", nas.UplinkOnly, nas.UplinkOnly, anyUDP},
		{"permit in 17 from assigned to any 5004", 0, nas.UplinkOnly, anyUDP},
		{"permit in tcp from 192.0.2.7/32 1 to 198.51.100.9/24 2", nas.Bidirectional, nas.Bidirectional, "permit out 6 from 198.51.100.0/24 2 to 192.0.2.7 1"},
		{"permit out ip from any to any", nas.DownlinkOnly, nas.DownlinkOnly, "permit out ip from any to assigned"},
	} {
		got := must(nas.ParseIPFilterRule(c.text, c.given))
		same(t, c.text, fmt.Sprint(len(got), got[0].Direction, must(got[0].IPFilterRule())), fmt.Sprint(1, c.has, c.want))
		inverts(t, nas.QoSRules{rule(1, 1, 1, got...)})
	}
	masked := nas.PacketFilter{RemoteAddress: prefix("2001:db8::1/128"), RemoteMask: addr("ffff:ffff::"), LocalAddress: prefix("2001:db8::1/64")}
	same(t, "masks", must(masked.IPFilterRule()), "permit out ip from 2001:db8::/32 to 2001:db8::/64")
	same(t, "15 pairs of ports", len(must(nas.ParseIPFilterRule("permit out 6 from any 1,2,3 to any 1,2,3,4,5", 0))), 15)
	same(t, "15 ports", len(must(nas.ParseIPFilterRule("permit out 6 from any to any 1"+strings.Repeat(",1", 14), 0))), 15)
}

func TestTsharkReadsParsedRules(t *testing.T) {
	t.Parallel()
	template := tft()
	for i, f := range must(nas.ParseIPFilterRule("permit out 17 from 198.51.100.0/24 53,5004-5005 to 192.0.2.7 4000", nas.DownlinkOnly)) {
		template.Filters = append(template.Filters, at(uint8(i), f))
	}
	packet := reference.Dissect(t, "nas-eps_plain", message(modifyBearerRequest, ie(0x36, must(template.MarshalBinary()))))[0]
	shows(t, packet, "gsm_a.gm.sm.", map[string]string{
		"tft.pkt_flt_dir": "1 1", "tft.pkt_flt_id": "1 2", "tft.protocol_header": "0x11 0x11",
		// Remote and local address, protocol, local port, and a remote port or range.
		"tft.packet_filter_component_type_id": "16 17 48 64 80 16 17 48 64 81",
		"ip4_address":                         "198.51.100.0 192.0.2.7 198.51.100.0 192.0.2.7",
		"ip4_mask":                            "255.255.255.0 255.255.255.255 255.255.255.0 255.255.255.255",
		"tft.port":                            "4000 53 4000", "tft.port_low": "5004", "tft.port_high": "5005",
	})
}

func TestCapturedFlowDescriptions(t *testing.T) {
	t.Parallel()
	texts := map[string]bool{}
	for _, file := range []string{"5g-roaming-hr.pcapng", "volte.pcapng"} {
		out := reference.Tshark(t, "-r", reference.Path(t, "captures/"+file), "-Y", "pfcp.flow_desc || diameter.Flow-Description",
			"-T", "fields", "-E", "aggregator=;", "-E", "separator=;", "-e", "pfcp.flow_desc", "-e", "diameter.Flow-Description")
		for text := range strings.FieldsFuncSeq(string(out), func(r rune) bool { return r == ';' || r == '\n' }) {
			texts[text] = true
		}
	}
	for text := range texts {
		got := must(nas.ParseIPFilterRule(text, nas.Bidirectional))
		same(t, text, must(nas.ParseIPFilterRule(must(got[0].IPFilterRule()), nas.Bidirectional)), got)
	}
	if t.Logf("%d flow descriptions", len(texts)); len(texts) == 0 {
		t.Error("tshark found no flow description")
	}
}

func TestIPFilterRuleRefusals(t *testing.T) {
	for _, c := range []struct {
		rule string
		kind codec.Kind
		text string
	}{
		{"", codec.ErrInvalid, "IPFilterRule.Action at octet 0"},
		{" deny out ip from any to any", mapping.ErrUnmappable, "Action at octet 1"},
		{"permit up ip from any to any", codec.ErrInvalid, "Direction at octet 7"},
		{"permit in ip from any to any", codec.ErrInvalid, "for a downlink filter"},
		{"permit out 256 from any to any", codec.ErrInvalid, "Protocol at octet 11"},
		{"permit out ip any to any", codec.ErrInvalid, "want from"},
		{"permit out ip from any any", codec.ErrInvalid, "want to"},
		{"permit out ip from any to", codec.ErrInvalid, "Destination at octet 25"},
		{"permit out ip from assigned to any", mapping.ErrUnmappable, "Source at octet 19"},
		{"permit out ip from !192.0.2.1 to any", mapping.ErrUnmappable, "invert"},
		{"permit out ip from 192.0.2.1/33 to any", codec.ErrInvalid, "Source"},
		{"permit out ip from fe80::1%eth0 to any", codec.ErrInvalid, "Source"},
		{"permit out ip from 192.0.2.1 to 2001:db8::1", codec.ErrInvalid, "family"},
		{"permit out 6 from any 65536 to any", codec.ErrInvalid, "Source at octet 22"},
		{"permit out 6 from any 0-x to any", codec.ErrInvalid, "0-x"},
		{"permit out 6 from any 1,x-2 to any", codec.ErrInvalid, "x-2"},
		{"permit out 6 from any to any 2-1", codec.ErrInvalid, "rising"},
		{"permit out 6 from any to any established", mapping.ErrUnmappable, "Options at octet 29"},
		{"permit out 6 from any 1,2,3,4 to any 1,2,3,4", codec.ErrLimit, "16 filters"},
		{"permit out 6 from any to any 1" + strings.Repeat(",1", 99), codec.ErrLimit, "filters"},
	} {
		fails(t, second(nas.ParseIPFilterRule(c.rule, nas.DownlinkOnly)), c.kind, c.text)
	}
	fails(t, second(nas.ParseIPFilterRule("permit out ip from any to any", 4)), codec.ErrInvalid, "Direction")

	gaps := addr("255.0.255.0")
	for text, f := range map[string]nas.PacketFilter{
		"SPI": {SPI: new(uint32(1))}, "TrafficClass": {TrafficClass: &nas.TrafficClass{Mask: 1}}, "FlowLabel": {FlowLabel: new(uint32(1))},
		"Media": only5GSFilters()[2], "Ethernet": sharedFilters()[3],
		"RemoteMask": {RemoteAddress: prefix("192.0.2.0/8"), RemoteMask: gaps}, "LocalMask": {LocalAddress: prefix("192.0.2.0/8"), LocalMask: gaps},
	} {
		fails(t, second(f.IPFilterRule()), mapping.ErrUnmappable, text)
	}
	fails(t, second(nas.PacketFilter{}.IPFilterRule()), codec.ErrMissing, "no component")
	fails(t, second(nas.PacketFilter{RemoteAddress: prefix("::/0"), LocalAddress: prefix("0.0.0.0/0")}.IPFilterRule()), codec.ErrInvalid, "family")
}

// Whatever parses can be sent to a UE, and its text parses to the same again.
func FuzzIPFilterRule(f *testing.F) {
	f.Add("permit out 17 from 198.51.100.0/24 53,5004-5005 to assigned 4000", uint8(3))
	f.Add("permit in ip from 2001:db8::1 to any", uint8(0))
	f.Fuzz(func(t *testing.T, text string, direction uint8) {
		got, err := nas.ParseIPFilterRule(text, nas.Direction(direction))
		if err != nil {
			if e, ok := errors.AsType[*codec.Error](err); !ok || e.Offset > len(text) {
				t.Fatalf("error %v has no place in the text", err)
			}
			return
		}
		inverts(t, nas.QoSRules{rule(1, 1, 1, got...)})
		for _, filter := range got {
			filter.ID = 1
			same(t, "again", must(nas.ParseIPFilterRule(must(filter.IPFilterRule()), filter.Direction)), filters{filter})
		}
	})
}

func ExampleParseIPFilterRule() {
	filters, err := nas.ParseIPFilterRule("permit out 17 from 198.51.100.0/24 5004-5005 to assigned", nas.Bidirectional)
	if err != nil {
		panic(err)
	}
	fmt.Println(filters[0].RemoteAddress, *filters[0].Protocol, *filters[0].RemotePorts)
	// Output: 198.51.100.0/24 17 {5004 5005}
}
