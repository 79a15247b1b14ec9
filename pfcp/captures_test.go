package pfcp_test

import (
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/tlvtest"
)

func TestCaptures(t *testing.T) {
	const (
		goPFCP = "wmnsk/go-pfcp message/"
	)
	breaches := []tlvtest.Breach{
		// All are other projects' test bytes: real traffic has no faults.
		{Source: "secdev/scapy test/pcaps/pfcp.pcap", Kind: codec.ErrMissing, Lines: 137, Clause: "7.2.3.2: random IEs in place of the mandatory ones"},
		{Source: "ntop/nDPI tests/cfgs/default/pcap/pfcp.pcapng", Kind: codec.ErrMissing, Lines: 7, Clause: "7.2.3.2: random IEs in place of the mandatory ones"},
		{Source: "secdev/scapy test/contrib/pfcp.uts", Kind: codec.ErrMissing, Lines: 2, Clause: "7.4.4.2 and 7.5.3.1: no Node ID"},
		{Source: goPFCP + "generic_test.go", Kind: codec.ErrMissing, Lines: 2, Clause: "7.4.2.1 and 7.5.2.1: no mandatory IE at all"},
		{Source: goPFCP + "header_test.go", Kind: codec.ErrMissing, Lines: 1, Clause: "7.5.2.1: no mandatory IE at all"},
		{Source: goPFCP + "association-setup-request_test.go", Kind: codec.ErrInvalid, Lines: 2, Clause: "8.2.131: an SMF Set ID as plain text"},
		{Source: goPFCP + "session-establishment-response_test.go", Kind: codec.ErrTruncated, Lines: 1, Clause: "8.2.143: a user plane node ID of six octets, not eight"},
	}
	// The IEs in which some line has spare bits set: Node ID and Usage Report Trigger.
	wire.Captures(t, breaches, []int{60, 63})
}
