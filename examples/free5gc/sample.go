package main

import (
	"encoding/hex"
	"net/netip"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
)

// What a running core would have: a message from the gNB, a registered UE and an SMF.

// fromGNB is a Handover Required of PDU session 1, to an eNB.
const fromGNB = "000c0066000007000a000200c9005500020065001d000120000f400204400069000d4099193200e0b010991932002a" +
	"003d00050000010100" +
	"0065002e2d4002000002004e40024500004e400106004e4002470000991932e0b01010800d0c0099193290b001001100003c"

func sampleBearers(flows mapping.QFISet) mapping.BearerTable {
	return must(mapping.NewBearerTable(mapping.Bearer{EBI: 5, Session: 1, Default: true, Flows: flows}))
}

// sampleAMF starts from identities and a key as text, which is how free5GC holds them.
func sampleAMF() (n26.AMF, *n26.AMFContext) {
	guti := must(ident.ParseGUTI5G("5g-guti-999123cafe55c0ffee01"))
	kamf := must(hex.DecodeString("000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f"))
	aes := security.Algorithms{Ciphering: security.AES, Integrity: security.AES}
	return n26.AMF{GUAMI: guti.GUAMI()}, &n26.AMFContext{
		Subscriber:  n26.Subscriber{IMSI: ident.MustParseIMSI("999123000000001"), NetworkCapability: []byte{0xe0, 0x60}},
		AMFUENGAPID: 201,
		RANUENGAPID: 101,
		N26:         ident.NewTunnelEndpoint(0x2c01, netip.MustParseAddr("192.0.2.2")),
		Security: security.Context5GS{
			KAMF: security.NewKey([32]byte(kamf)), KSI: security.KSI{Value: 2},
			UplinkCount: 12, DownlinkCount: 7, Algorithms: aes, EPSAlgorithms: aes,
		},
		Sessions: []n26.AMFSession{{ID: 1, SNSSAI: ident.SNSSAI{SST: 1}}},
		Bearers:  sampleBearers(0), // an AMF knows the EBIs, but not their flows
	}
}

func sampleSMF(request n26.RetrieveRequest) ([]byte, error) {
	sm := &n26.SMFContext{
		Session: mapping.Session{
			ID: 1, Type: ngap.PDUSessionTypeIPv4, SSCMode: 1, DefaultQFI: 1,
			AMBR:  mapping.BitRates{Uplink: 200 * mapping.Mbps, Downlink: mapping.Gbps},
			Flows: []mapping.Flow{{QFI: 1, QoS: mapping.FlowQoS{FiveQI: 9, ARP: mapping.ARP{Priority: 9}}}},
		},
		DNN:           "internet",
		IPv4:          netip.MustParseAddr("198.51.100.1"),
		Bearers:       sampleBearers(mapping.QFIs(1)),
		PGW:           ident.NewTunnelEndpoint(0x3c01, netip.MustParseAddr("192.0.2.3")),
		PGWName:       "smf.example.net",
		BearerUplinks: map[mapping.EBI]ident.TunnelEndpoint{5: ident.NewTunnelEndpoint(0x4b05, netip.MustParseAddr("192.0.2.4"))},
	}
	connection, err := n26.SMF{}.PDNConnection(sm, request)
	if err != nil {
		return nil, err
	}
	return connection.MarshalBinary()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
