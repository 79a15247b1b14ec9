package ngap_test

import (
	"bytes"
	"errors"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	. "github.com/interwork/interwork/internal/test/aptest"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/ngap"
)

// The octets in these tests are worked out from X.691 and the ASN.1.
var (
	amfID     = IE(10, Reject, 0x00, 0x01)
	ranID     = IE(85, Reject, 0x00, 0x02)
	cancelled = IE(15, Ignore, 0x01, 0x40) // radioNetwork: handover-cancelled
)

func handoverCancel(ies ...[]byte) []byte { return PDU(0, 10, Reject, ies...) }

func decode[M ngap.Message](t *testing.T, b []byte) M {
	t.Helper()
	m, err := ngap.Unmarshal(b)
	if err != nil {
		t.Fatal(err)
	}
	return m.(M)
}

func decodeError(t *testing.T, b []byte) (ngap.Message, *ngap.DecodeError) {
	t.Helper()
	m, err := ngap.Unmarshal(b)
	e, ok := errors.AsType[*ngap.DecodeError](err)
	if !ok {
		t.Fatalf("got error %v, want a DecodeError", err)
	}
	return m, e
}

func TestPitfallEnumerationExtension(t *testing.T) {
	for _, c := range []struct {
		value []byte
		want  string
	}{
		{[]byte{0x10, 0x00}, "n26-interface-not-available"},     // the first addition
		{[]byte{0x17, 0xe0}, "CauseRadioNetwork(108)"},          // 45 in the root, and addition 63
		{[]byte{0x18, 0x01, 0x40}, "CauseRadioNetwork(109)"},    // addition 64 takes the long form
		{[]byte{0x18, 0x02, 1, 0x2c}, "CauseRadioNetwork(345)"}, // addition 300
	} {
		b := handoverCancel(amfID, ranID, IE(15, Ignore, c.value...))
		m := decode[*ngap.HandoverCancel](t, b)
		Same(t, "cause", c.want, m.Cause.RadioNetwork.String())
		Encodes(t, m, b)
	}
}

func TestPitfallUnknownIE(t *testing.T) {
	for criticality, proceed := range map[byte]bool{Reject: false, Ignore: true, Notify: true} {
		b := handoverCancel(amfID, IE(9000, criticality, 0xab), ranID, cancelled)
		m, err := ngap.Unmarshal(b)
		e, faulty := errors.AsType[*ngap.DecodeError](err)
		Same(t, "is an error", criticality != Ignore, faulty)
		Same(t, "proceed", proceed, !faulty || e.Proceed)
		Same(t, "kept", &ngap.Unknown{IEs: []ngap.UnknownIE{{Index: 1, ID: 9000, Criticality: ngap.Criticality(criticality >> 6), Value: []byte{0xab}}}},
			m.(*ngap.HandoverCancel).Unknown)
		Encodes(t, m, b)
	}
}

func TestPitfallUTF8StringSize(t *testing.T) {
	for _, name := range []string{"é", strings.Repeat("é", 150)} {
		// No extension, only the second of three optional members, and then a plain length in octets.
		b := PDU(0, 0, Reject, IE(274, Ignore, append([]byte{0x20}, Open([]byte(name))...)...))
		m := &ngap.AMFConfigurationUpdate{ExtendedAMFName: &ngap.ExtendedAMFName{AMFNameUTF8String: new(ngap.AMFNameUTF8String(name))}}
		Encodes(t, m, b)
		Same(t, "message", m, decode[*ngap.AMFConfigurationUpdate](t, b))
	}
}

func TestPitfallFortyBitID(t *testing.T) {
	b := handoverCancel(IE(10, Reject, 0x80, 0xff, 0xff, 0xff, 0xff, 0xff), ranID, cancelled)
	m := decode[*ngap.HandoverCancel](t, b)
	Same(t, "ID", 1<<40-1, m.AMFUENGAPID)
	Encodes(t, m, b)
	m.AMFUENGAPID++
	_, err := m.MarshalBinary()
	Same(t, "error", "ngap: HandoverCancel.AMFUENGAPID: invalid: 1099511627776 is outside 0..1099511627775", err.Error())
}

func TestPitfallExtensionRange(t *testing.T) {
	for volume, want := range map[ngap.MaximumDataBurstVolume]string{3000: "00 0bb8", 4095: "00 0fff", 4096: "80 02 1000", 2000000: "80 03 1e8480"} {
		request, err := handoverRequest()
		if err != nil {
			t.Fatal(err)
		}
		transfer, err := request.PDUSessionResourceSetupListHOReq[0].HandoverRequestTransfer.Decode()
		if err != nil {
			t.Fatal(err)
		}
		transfer.QosFlowSetupRequestList[0].QosFlowLevelQosParameters.QosCharacteristics.NonDynamic5QI.MaximumDataBurstVolume = &volume
		b, err := transfer.Encode()
		// The volume follows the 5QI, 9, which ends on an octet boundary.
		if err != nil || !bytes.Contains(b, Hex(t, "09"+want)) {
			t.Errorf("%d: got %x, %v, want it to hold %s", volume, []byte(b), err, want)
		}
		again, _ := b.Decode()
		Same(t, "transfer", transfer, again)
	}
}

func TestPitfallFragments(t *testing.T) {
	// The IE's value is two octets longer than the string, and the message's some twenty more.
	var sizes []int
	for _, boundary := range []int{128, 16384, 32768, 49152, 65536, 81920, 131072, 147456} {
		for n := boundary - 26; n <= boundary+1; n++ {
			sizes = append(sizes, n)
		}
	}
	for _, n := range sizes {
		capability := make([]byte, n)
		for i := range capability {
			capability[i] = byte(i + i>>8 + i>>14)
		}
		after := IE(265, Ignore, 1, 0xee)
		b := PDU(0, 44, Ignore, amfID, ranID, IE(117, Ignore, Open(capability)...), after)
		m := decode[*ngap.UERadioCapabilityInfoIndication](t, b)
		if !bytes.Equal(capability, m.UERadioCapability) || !bytes.Equal(m.UERadioCapabilityEUTRAFormat, []byte{0xee}) {
			t.Fatalf("%d octets are misread", n)
		}
		Encodes(t, m, b)
		Same(t, "departures", nil, ngap.Check(b))
	}
	Same(t, "the end of an exact multiple", []byte{0}, Open(make([]byte, 16384))[16385:])
}

func TestPitfallOrderAndCriticality(t *testing.T) {
	request, err := handoverRequest()
	if err != nil {
		t.Fatal(err)
	}
	b, err := request.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	packet := reference.Dissect(t, "ngap", b)[0]
	view, _ := ngap.Parse(b)
	var ids []ngap.ProtocolIEID
	var ignored []ngap.ProtocolIEID
	for ie := range view.IEs() {
		if ids = append(ids, ie.ID); ie.Criticality == ngap.CriticalityIgnore {
			ignored = append(ignored, ie.ID)
		}
	}
	Same(t, "order, from HandoverRequestIEs", []ngap.ProtocolIEID{10, 29, 15, 110, 119, 93, 41, 73, 0, 101, 36, 28}, ids)
	Same(t, "IEs of criticality ignore", []ngap.ProtocolIEID{15, 36}, ignored)
	Same(t, "tshark's AMF UE NGAP ID", []string{"1099511627774"}, packet.Values("ngap.AMF_UE_NGAP_ID"))
	Same(t, "tshark's E-RAB ID", []string{"5"}, packet.Values("ngap.e_RAB_ID"))
}

func TestPitfallPaddingAndNeedlessExtension(t *testing.T) {
	canonical := handoverCancel(amfID, ranID, cancelled)
	for departure, b := range map[string][]byte{
		"HandoverCancel.AMFUENGAPID at octet 11: invalid: padding bits are not zero":            handoverCancel(IE(10, Reject, 0x1f, 0x01), ranID, cancelled),
		"HandoverCancel.Cause at octet 24: invalid: padding bits are not zero":                  handoverCancel(amfID, ranID, IE(15, Ignore, 0x01, 0x41)),
		"HandoverCancel.RANUENGAPID at octet 18: invalid: integer in more octets than it needs": handoverCancel(amfID, IE(85, Reject, 0x40, 0, 2), cancelled),
		"HandoverCancel.Cause at octet 25: trailing octets: 1 after the end of the value":       handoverCancel(amfID, ranID, IE(15, Ignore, 0x01, 0x40, 0x77)),
		"HandoverCancel at octet 25: trailing octets: 2 after the end of the value":             append(bytes.Clone(canonical), 0, 0),
		"HandoverCancel at octet 3: invalid: length in two octets that fits in one":             slices.Insert(bytes.Clone(canonical), 3, 0x80),
		"HandoverCancel at octet 2: invalid: criticality ignore, want reject":                   PDU(0, 10, Ignore, amfID, ranID, cancelled),
		"HandoverCancel at octet 25: invalid: extension bit set with no extension addition":     slices.Concat([]byte{0, 10, 0, 0x16, 0x80}, canonical[5:], []byte{0}),
	} {
		Encodes(t, decode[ngap.Message](t, b), canonical)
		found := ngap.Check(b)
		if len(found) != 1 || found[0].Error() != "ngap: "+departure {
			t.Errorf("Check gives %v, want %s", found, departure)
		}
	}
	// A name of three characters sent as if its size were outside 1..150.
	m := decode[ngap.Message](t, PDU(0, 0, Reject, IE(1, Reject, 0x80, 3, 'a', 'm', 'f')))
	Encodes(t, m, PDU(0, 0, Reject, IE(1, Reject, 0x01, 0x00, 'a', 'm', 'f')))
}

func TestPitfallMissingIEOfCriticalityIgnore(t *testing.T) {
	m, e := decodeError(t, handoverCancel(amfID, ranID))
	Same(t, "error", "ngap: HandoverCancel.Cause at octet 19: missing: criticality ignore", e.Error())
	Same(t, "proceed", true, e.Proceed)
	Same(t, "due", ngap.DueNothing, e.Due)
	Same[ngap.Message](t, "message", &ngap.HandoverCancel{AMFUENGAPID: 1, RANUENGAPID: 2, Unknown: &ngap.Unknown{Missing: []string{"Cause"}}}, m)
}

func TestPitfallTransportLayerAddress(t *testing.T) {
	ipv4, ipv6 := netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("2001:db8::1")
	const octets4, octets6 = "c0000201", "20010db8000000000000000000000001"
	for want, pair := range map[string][2]netip.Addr{octets4: {ipv4, {}}, octets6: {{}, ipv6}, octets4 + octets6: {ipv4, ipv6}} {
		address, err := ngap.NewTransportLayerAddress(pair[1], pair[0])
		if err != nil {
			t.Fatal(err)
		}
		Same(t, "address", ngap.TransportLayerAddress{Bytes: Hex(t, want), Length: 4 * len(want)}, address)
		if got4, got6, err := address.Addrs(); got4 != pair[0] || got6 != pair[1] || err != nil {
			t.Errorf("%s gives %v, %v, %v", want, got4, got6, err)
		}
	}
	for _, addrs := range [][]netip.Addr{nil, {{}}, {ipv4, ipv4}, {ipv6, ipv6}, {ipv6.WithZone("eth0")}} {
		if _, err := ngap.NewTransportLayerAddress(addrs...); err == nil {
			t.Errorf("%v is accepted", addrs)
		}
	}
	for _, address := range []ngap.TransportLayerAddress{{}, {Bytes: make([]byte, 8), Length: 64}, {Bytes: make([]byte, 3), Length: 32}} {
		if _, _, err := address.Addrs(); !errors.Is(err, codec.ErrInvalid) {
			t.Errorf("%v gives %v", address, err)
		}
	}
}
