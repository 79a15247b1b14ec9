package gtpv2_test

import (
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/tlvtest"
)

func TestCaptures(t *testing.T) {
	const (
		gtpRS        = "ErvinsK/gtp-rs src/gtpv2/messages/"
		goGTP        = "wmnsk/go-gtp gtpv2/message/"
		pcapPlusPlus = "seladb/PcapPlusPlus Tests/Packet++Test/PacketExamples/gtpv2.pcap"
	)
	breaches := []tlvtest.Breach{
		// Real traffic. Each message comes back with the error.
		{Source: "open5gs/open5gs docs/assets/pcapng/testsimple.pcapng", Kind: codec.ErrMissing, Lines: 4, Clause: "7.2.15: no APN-AMBR"},
		{Source: "magma/magma docs/readmes/assets/feg/pcaps/nsa_connection.pcap", Kind: codec.ErrTruncated, Lines: 2, Clause: "8.22: an F-TEID with no address"},
		// Other projects' test bytes.
		{Source: gtpRS + "createbearerreq.rs", Kind: codec.ErrMissing, Lines: 1, Clause: "7.2.3: no TFT"},
		{Source: gtpRS + "echoreq.rs", Kind: codec.ErrMissing, Lines: 1, Clause: "7.1.1: no Recovery"},
		{Source: gtpRS + "echoresp.rs", Kind: codec.ErrMissing, Lines: 1, Clause: "7.1.2: no Recovery"},
		{Source: gtpRS + "modifyaccessbearersresp.rs", Kind: codec.ErrMissing, Lines: 1, Clause: "7.2.25: a bearer with no Cause"},
		{Source: gtpRS + "downlinkdatanotification.rs", Kind: codec.ErrMissing, Lines: 1, Clause: "7.9.5: the type of PGW Restart Notification, and none of its addresses"},
		{Source: gtpRS + "raninformationrelay.rs", Kind: codec.ErrMissing, Lines: 1, Clause: "7.3.19: no BSS Container"},
		{Source: gtpRS + "relocationcancelreq.rs", Kind: codec.ErrInvalid, Lines: 1, Clause: "8.49: a RANAP cause above 512"},
		{Source: gtpRS + "tracesessiondeactivation.rs", Kind: codec.ErrMissing, Lines: 1, Clause: "7.12.2: no Trace Reference"},
		{Source: goGTP + "create-bearer-res_test.go", Kind: codec.ErrMissing, Lines: 1, Clause: "7.2.4: a bearer with no Cause"},
		{Source: goGTP + "delete-bearer-res_test.go", Kind: codec.ErrMissing, Lines: 1, Clause: "7.2.10.2: a bearer with no Cause"},
		{Source: goGTP + "delete-bearer-failure-indication_test.go", Kind: codec.ErrMissing, Lines: 1, Clause: "7.2.17.2: a bearer with no Cause"},
		{Source: goGTP + "modify-access-bearers-res_test.go", Kind: codec.ErrMissing, Lines: 1, Clause: "7.2.25: a bearer with no Cause"},
		{Source: goGTP + "modify-bearer-command_test.go", Kind: codec.ErrMissing, Lines: 1, Clause: "7.2.14.1: a bearer with no EBI"},
		{Source: goGTP + "update-bearer-req_test.go", Kind: codec.ErrMissing, Lines: 1, Clause: "7.2.15: no APN-AMBR"},
		{Source: goGTP + "header_test.go", Kind: codec.ErrMissing, Lines: 1, Clause: "7.2.1: no mandatory IE at all"},
		{Source: "secdev/scapy test/contrib/gtp_v2.uts", Kind: codec.ErrMissing, Lines: 5, Clause: "7.1.1, 7.2.1 and 7.3.6: mandatory IEs left out"},
		{Source: "sebastiw/otc test/otc_gtpv2c_codec_tests.erl", Kind: codec.ErrMissing, Lines: 1, Clause: "7.2.17.1: no Bearer Context"},
		{Source: "travelping/gtplib test/gtp_SUITE.erl", Kind: codec.ErrMissing, Lines: 4, Clause: "7.1.1: no Recovery"},
		{Source: pcapPlusPlus, Kind: codec.ErrTruncated, Lines: 1, Clause: "7.7.3: shorter than its length field"},
		{Source: pcapPlusPlus, Kind: codec.ErrTrailing, Lines: 1, Clause: "nothing: two messages, for UnmarshalDatagram"},
		{Source: "blorticus/gtpv2 pdu_test.go", Kind: codec.ErrTrailing, Lines: 1, Clause: "nothing: two messages, for UnmarshalDatagram"},
	}
	// The IEs in which some line has spare bits set: EBI, ULI, Selection Mode, and Paging and Service Information.
	wire.Captures(t, breaches, []int{73, 86, 128, 186})
}
