package gtpu_test

import (
	"strings"
	"testing"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/internal/test/reference"
)

// reading is a packet, and the fields that tshark must find in it, as
// "name=value,value". A name that starts with a dot is one of GTP's.
type reading struct {
	packet []byte
	want   string
}

const (
	fieldQFI     = " .ext_hdr.pdu_ses_con.qos_flow_id="
	fieldPDUType = " .ext_hdr.pdu_ses_con.pdu_type="
)

func checkReadings(t *testing.T, readings []reading) {
	var packets [][]byte
	for _, r := range readings {
		packets = append(packets, r.packet)
	}
	for i, read := range reference.Dissect(t, "gtp", packets...) {
		if read.Malformed() {
			t.Errorf("tshark calls %x malformed", packets[i])
		}
		for field := range strings.FieldsSeq(readings[i].want) {
			name, want, _ := strings.Cut(field, "=")
			if name[0] == '.' {
				name = "gtp" + name
			}
			if got := strings.Join(read.Values(name), ","); got != want {
				t.Errorf("%x: tshark reads %s as %q, want %q", packets[i], name, got, want)
			}
		}
	}
}

func TestTsharkReadsRewrittenPackets(t *testing.T) {
	const ip = "4500001d 00000000 40110000 c6336401 cb007101 9c409c41 00090000 aa"
	const inner = " ip.dst=203.0.113.1 udp.dstport=40001"
	f := newForwarder(t)
	forward := func(in string) []byte {
		packet, _, verdict := f.Forward(withHeadroom(unhex(t, in), gtpu.Headroom), gtpu.Headroom)
		if verdict != gtpu.Forwarded {
			packet, _, _ = f.AppendReply(nil, packet, verdict, testPeer(), testPeer().Addr().Next())
		}
		return packet
	}
	checkReadings(t, []reading{
		{forward("30ff001d 00000001" + ip), ".teid=0x000000a1 .length=37 .seq_number=" + fieldPDUType + "0" + fieldQFI + "9" + inner},
		{forward("36ff0025 00000001 123400 c0010abc 00" + ip), ".teid=0x000000a1 .seq_number=0x1234 .ext_hdr.pdcp_sn=2748" + fieldQFI + "9" + inner},
		{forward("30fe0000 00000001"), ".message=0xfe .teid=0x000000a1" + fieldPDUType + "0" + fieldQFI + "9"},
		{forward("34ff0025 00000002 00000085 01000200" + ip), ".teid=0x000000b5 .length=29" + fieldQFI + inner},
		{forward("36ff002d 00000002 123400 8501003f 8202010203000000 00" + ip), ".teid=0x000000b7 .seq_number=0x1234 .ext_hdr.long_pdcp_sn=66051" + fieldQFI + inner},
		{forward("34fe0008 00000002 00000085 01000100"), ".message=0xfe .teid=0x000000b5 .length=0" + fieldQFI},
		{forward("34ff0025 00000003 00000085 01000200" + ip), ".teid=0x000000a3" + fieldQFI + "2" + inner},

		{forward("32010004 00000000 abcd0000"), ".message=0x02 .seq_number=0xabcd .recovery=0"},
		{forward("30ff001d 00000005" + ip), ".message=0x1a .teid=0x00000000 .teid_data=0x00000005 .gsn_ipv4=192.0.2.10 .ext_hdr.udp_port=2152"},
		{forward("34ff0008 00000001 000000 c701dddd 00"), ".message=0x1f .num_ext_hdr_types=11 .ext_hdr_type=3,4,32,64,129,130,131,132,133,134,192"},
	})
}

// tshark 4.0 knows no field of a container past the PPI, no PDU set, no Tunnel
// Status, no Recovery Time Stamp, and the long PDCP number only as type 0x82.
func TestTsharkReadsSamples(t *testing.T) {
	want := map[string]string{
		"sequence and N-PDU":         ".teid=0x00000007 .seq_number=0x1234 .npdu_number=0x56",
		"downlink, every field":      ".ext_hdr.pdu_ses_cont.rqi=1 .ext_hdr.pdu_ses_cont.ppi=5" + fieldPDUType + "0" + fieldQFI + "9",
		"uplink, every field":        fieldPDUType + "1" + fieldQFI + "9",
		"numbers":                    ".ext_hdr.pdcp_sn=2748 .ext_hdr.long_pdcp_sn=66051",
		"Echo Request":               ".message=0x01 .seq_number=0x0102",
		"Error Indication over IPv6": ".teid_data=0x00000001 .gsn_ipv6=2001:db8::1",
	}
	var readings []reading
	for _, s := range conformingSamples() {
		if fields, ok := want[s.name]; ok {
			readings = append(readings, reading{marshal(t, s.message), fields})
		}
	}
	if len(readings) != len(want) {
		t.Fatalf("found %d samples of %d", len(readings), len(want))
	}
	private := &gtpu.EchoResponse{PrivateExtensions: []gtpu.PrivateExtension{{EnterpriseID: 65000, Value: []byte{1}}, {EnterpriseID: 9, Value: []byte{2, 3}}}}
	checkReadings(t, append(readings, reading{marshal(t, private), ".recovery=0 .ext_id=65000,9 .ext_val=01,02:03"}))
}
