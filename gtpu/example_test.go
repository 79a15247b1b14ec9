package gtpu_test

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"log"
	"net/netip"

	"github.com/interwork/interwork/gtpu"
)

func ExampleParse() {
	packet, _ := hex.DecodeString("34ff000a0000002a0000008501004900cafe")
	v, err := gtpu.Parse(packet)
	if err != nil {
		log.Fatal(err)
	}
	qfi, _ := v.QFI()
	fmt.Printf("%v on tunnel %d, flow %d: %x\n", v.Type(), v.TEID(), qfi, v.Payload())

	// The other fields of the container need no allocation either.
	var frame gtpu.DownlinkPDUSession
	if e, ok := v.Extension(gtpu.ExtensionPDUSessionContainer); ok && frame.UnmarshalBinary(e.Content) == nil {
		fmt.Println("reflective QoS:", frame.RQI)
	}
	// Output:
	// G-PDU on tunnel 42, flow 9: cafe
	// reflective QoS: true
}

func ExampleAppendHeader() {
	payload := []byte{0xca, 0xfe}
	header, err := gtpu.AppendHeader(nil, gtpu.MessageTypeGPDU, gtpu.Header{
		TEID:           42,
		SequenceNumber: gtpu.Some[uint16](7),
		Extensions:     []gtpu.Extension{{UplinkPDUSession: &gtpu.UplinkPDUSession{QFI: 9}}},
	}, len(payload))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x %x\n", header, payload)
	// Output: 36ff000a0000002a0007008501100900 cafe
}

func ExampleUnmarshal() {
	packet, _ := hex.DecodeString("34fe00080000002a0000008501000900")
	m, err := gtpu.Unmarshal(packet)
	if err != nil {
		log.Fatal(err)
	}
	text, _ := json.Marshal(m)
	fmt.Println(m.MessageName(), string(text))
	// Output: End Marker {"teid":42,"extensions":[{"downlinkPDUSession":{"qfi":9}}]}
}

// A UPF in a handover to 5GS turns an E-RAB's tunnel into the session's.
func ExampleForwarder() {
	var table gtpu.Table
	err := table.Set(1, gtpu.Rule{
		TEID: 0x105, Action: gtpu.InsertQFI, QFI: 9,
		Peer: netip.MustParseAddrPort("192.0.2.20:2152"), PeerTEID: 0x51,
	})
	if err != nil {
		log.Fatal(err)
	}
	forwarder := gtpu.Forwarder{Table: &table}
	sgw, local := netip.MustParseAddrPort("192.0.2.30:40000"), netip.MustParseAddr("192.0.2.10")

	buf := make([]byte, gtpu.Headroom+2048)
	for _, received := range []string{"30ff000200000105cafe", "30ff000200000106cafe"} {
		n, _ := hex.Decode(buf[gtpu.Headroom:], []byte(received)) // as a socket would
		packet, peer, verdict := forwarder.Forward(buf[:gtpu.Headroom+n], gtpu.Headroom)
		send := verdict == gtpu.Forwarded
		if !send {
			packet, peer, send = forwarder.AppendReply(buf[:0], packet, verdict, sgw, local)
		}
		if send {
			fmt.Printf("%v: %x to %v\n", verdict, packet, peer)
		}
	}
	fmt.Println(forwarder.Counters())
	// Output:
	// Forwarded: 34ff000a000000510000008501000900cafe to 192.0.2.20:2152
	// UnknownTEID: 361a00140000000000000040019c40001000000106850004c000020a to 192.0.2.30:2152
	// Forwarded=1 UnknownTEID=1
}
