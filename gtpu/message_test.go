package gtpu_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
)

// sample is a message, and its octets as worked out from the figures of
// TS 29.281 and TS 38.415.
type sample struct {
	name    string
	hex     string
	message gtpu.Message
}

func with(extensions ...gtpu.Extension) *gtpu.GPDU {
	return &gtpu.GPDU{Header: gtpu.Header{TEID: 7, Extensions: extensions}}
}

func flowPDU(teid uint32, qfi uint8, payload []byte) *gtpu.GPDU {
	container := gtpu.Extension{DownlinkPDUSession: &gtpu.DownlinkPDUSession{QFI: qfi}}
	return &gtpu.GPDU{Header: gtpu.Header{TEID: teid, Extensions: []gtpu.Extension{container}}, Payload: payload}
}

func numbered(n uint16) gtpu.Header { return gtpu.Header{SequenceNumber: gtpu.Some(n)} }

func raw(t gtpu.ExtensionType, content ...byte) *gtpu.RawExtension {
	return &gtpu.RawExtension{Type: t, Content: content}
}

func conformingSamples() []sample {
	return []sample{
		{"bare", "30ff0003 01020304 aabbcc", &gtpu.GPDU{Header: gtpu.Header{TEID: 0x01020304}, Payload: []byte{0xaa, 0xbb, 0xcc}}},
		{"sequence and N-PDU", "33ff0004 00000007 1234 56 00",
			&gtpu.GPDU{Header: gtpu.Header{TEID: 7, SequenceNumber: gtpu.Some[uint16](0x1234), NPDUNumber: gtpu.Some[uint8](0x56)}}},
		{"downlink QFI", "34ff0008 00000007 00000085 01 003f 00", flowPDU(7, 63, nil)},
		{"uplink QFI", "34ff0008 00000007 00000085 01 1005 00", with(gtpu.Extension{UplinkPDUSession: &gtpu.UplinkPDUSession{QFI: 5}})},
		{"downlink, every field", "34ff0018 00000007 00000085 05 0ec9 a0 e000000080000000 010203 04050607 00",
			with(gtpu.Extension{DownlinkPDUSession: &gtpu.DownlinkPDUSession{
				QFI: 9, RQI: true, PPI: gtpu.Some[uint8](5), SendingTimeStamp: gtpu.Some[gtpu.TimeStamp](0xe000000080000000),
				QFISequenceNumber: gtpu.Some[uint32](0x010203), MBSQFISequenceNumber: gtpu.Some[uint32](0x04050607),
			}})},
		{"uplink, every field", "34ff0038 00000007 00000085 0d 1fc9 e000000100000000 e000000200000000 e000000300000000" +
			"0000000b 0000000c 010203 0000000d 07 01 2566 2710 000000 00",
			with(gtpu.Extension{UplinkPDUSession: &gtpu.UplinkPDUSession{
				QFI:                              9,
				DownlinkSendingTimeStampRepeated: gtpu.Some[gtpu.TimeStamp](0xe000000100000000),
				DownlinkReceivedTimeStamp:        gtpu.Some[gtpu.TimeStamp](0xe000000200000000),
				UplinkSendingTimeStamp:           gtpu.Some[gtpu.TimeStamp](0xe000000300000000),
				DownlinkDelayResult:              gtpu.Some[uint32](11), UplinkDelayResult: gtpu.Some[uint32](12),
				QFISequenceNumber: gtpu.Some[uint32](0x010203), N3N9DelayResult: gtpu.Some[uint32](13), D1DelayIncluded: gtpu.Some(true),
				UplinkCongestion: gtpu.Some[uint16](9574), DownlinkCongestion: gtpu.Some[uint16](10000),
			}})},
		{"uplink, some fields", "34ff0010 00000007 00000085 03 1241 0000000c 04 0001 00 00",
			with(gtpu.Extension{UplinkPDUSession: &gtpu.UplinkPDUSession{QFI: 1, UplinkDelayResult: gtpu.Some[uint32](12), DownlinkCongestion: gtpu.Some[uint16](1)}})},
		{"downlink burst", "34ff0014 00000007 00000085 04 0289 a3 04050607 010203 0809 0000 00",
			with(gtpu.Extension{DownlinkPDUSession: &gtpu.DownlinkPDUSession{QFI: 9, PPI: gtpu.Some[uint8](5),
				MBSQFISequenceNumber: gtpu.Some[uint32](0x04050607), BurstSize: gtpu.Some[uint32](0x010203), TimeToNextBurst: gtpu.Some[uint16](0x0809)}})},
		{"downlink, time to next burst", "34ff000c 00000007 00000085 02 0089 01 0809 00 00",
			with(gtpu.Extension{DownlinkPDUSession: &gtpu.DownlinkPDUSession{QFI: 9, PPI: gtpu.Some[uint8](0), TimeToNextBurst: gtpu.Some[uint16](0x0809)}})},
		{"uplink bit rates", "34ff0014 00000007 00000085 04 1041 1c 0001 01020304 05060708 00 00",
			with(gtpu.Extension{UplinkPDUSession: &gtpu.UplinkPDUSession{QFI: 1, DownlinkCongestion: gtpu.Some[uint16](1),
				UplinkAvailableBitrate: gtpu.Some[uint32](0x01020304), DownlinkAvailableBitrate: gtpu.Some[uint32](0x05060708)}})},
		{"uplink, one bit rate", "34ff0010 00000007 00000085 03 1041 10 05060708 000000 00",
			with(gtpu.Extension{UplinkPDUSession: &gtpu.UplinkPDUSession{QFI: 1, DownlinkAvailableBitrate: gtpu.Some[uint32](0x05060708)}})},
		{"PDU set", "34ff0010 00000007 00000004 03 0a 26 34 0d 56 010203 0000 00",
			with(gtpu.Extension{DownlinkPDUSet: &gtpu.DownlinkPDUSet{QFI: 9, SetSequenceNumber: 0x234, PDUSequenceNumber: 0x56,
				EndOfDataBurst: gtpu.Some[uint8](1), Importance: 13, Size: gtpu.Some[uint32](0x010203)}})},
		{"PDU set of the earlier type", "34ff000c 00000001 00000086 02 04 24 01 05 07 00 00",
			&gtpu.GPDU{Header: gtpu.Header{TEID: 1, Extensions: []gtpu.Extension{{DownlinkPDUSet: &gtpu.DownlinkPDUSet{QFI: 9, SetSequenceNumber: 1,
				PDUSequenceNumber: 7, EndOfDataBurst: gtpu.Some[uint8](0), EndPDU: true, Importance: 5, Form: gtpu.PDUSetEarlierType}}}}}},
		{"numbers", "34ff001c 00000007 000000 c0 01 0abc 03 02 03fffe 000000 82 02 010203 000000 20 01 0f00 00",
			with(gtpu.Extension{PDCPPDUNumber: gtpu.Some[uint16](0xabc)}, gtpu.Extension{LongPDCPPDUNumber: gtpu.Some[uint32](0x3fffe)},
				gtpu.Extension{LegacyLongPDCPPDUNumber: gtpu.Some[uint32](0x10203)}, gtpu.Extension{ServiceClassIndicator: gtpu.Some[uint8](15)})},
		{"RAN containers", "34ff0014 00000007 000000 81 01 0102 83 01 0304 84 02 05060708090a 00",
			with(gtpu.Extension{RANContainer: []byte{1, 2}}, gtpu.Extension{XwRANContainer: []byte{3, 4}}, gtpu.Extension{NRRANContainer: []byte{5, 6, 7, 8, 9, 10}})},
		{"End Marker", "34fe0008 00000007 00000085 01 0003 00", &gtpu.EndMarker{Header: flowPDU(7, 3, nil).Header}},
		{"Echo Request", "32010016 00000000 0102 0000 e7 0004 83aa7e80 ff 0003 28af 01 ff 0002 0009",
			&gtpu.EchoRequest{Header: numbered(0x102), RecoveryTimeStamp: time.Unix(0, 0),
				PrivateExtensions: []gtpu.PrivateExtension{{EnterpriseID: 10415, Value: []byte{1}}, {EnterpriseID: 9}}}},
		{"Echo Response after the wrap of 2036", "3202000d 00000000 0102 0000 0e00 e7 0004 00000001",
			&gtpu.EchoResponse{Header: numbered(0x102), RecoveryTimeStamp: time.Date(2036, 2, 7, 6, 28, 17, 0, time.UTC)}},
		{"Error Indication", "361a0014 00000000 0000 00 40 01 9c40 00 10 0a0b0c0d 85 0004 c0000201",
			&gtpu.ErrorIndication{Header: gtpu.Header{SequenceNumber: gtpu.Some[uint16](0), Extensions: []gtpu.Extension{{UDPPort: gtpu.Some[uint16](40000)}}},
				TEIDDataI: 0x0a0b0c0d, PeerAddress: netip.MustParseAddr("192.0.2.1")}},
		{"Error Indication over IPv6", "321a001c 00000000 0000 0000 10 00000001 85 0010 20010db8000000000000000000000001",
			&gtpu.ErrorIndication{Header: numbered(0), TEIDDataI: 1, PeerAddress: netip.MustParseAddr("2001:db8::1")}},
		{"notification", "321f0009 00000000 0000 0000 8d 03 03c085",
			&gtpu.SupportedExtensionHeadersNotification{Header: numbered(0), ExtensionHeaderTypeList: []gtpu.ExtensionType{3, 0xc0, 0x85}}},
		{"Tunnel Status", "30fd0004 00000007 e6 0001 01",
			&gtpu.TunnelStatus{Header: gtpu.Header{TEID: 7}, TunnelStatusInformation: gtpu.TunnelStatusInformation{StartPauseOfCharging: true}}},
	}
}

// forgivenSamples are from a later release or a careless sender, and give no error.
func forgivenSamples() []sample {
	teid7 := gtpu.Header{TEID: 7}
	ipv4 := append([]byte{0x45, 0, 0, 20}, make([]byte, 16)...)
	return []sample{
		{"unknown message", "30100002 00000007 0102", &gtpu.UnknownMessage{Type: 16, Header: teid7, Payload: []byte{1, 2}}},
		{"unknown extension and PDU type", "34ff000c 00000007 000000 c7 01 0102 85 01 2009 00",
			with(gtpu.Extension{Unknown: raw(0xc7, 1, 2)}, gtpu.Extension{Unknown: raw(0x85, 0x20, 9)})},
		{"future field", "34ff000c 00000007 00000085 02 0109 01020304 00",
			with(gtpu.Extension{DownlinkPDUSession: &gtpu.DownlinkPDUSession{QFI: 9}, Unknown: raw(0x85, 1, 9, 1, 2, 3, 4)})},
		{"second octet of new IE flags", "34ff000c 00000007 00000085 02 1049 8201 0005 00",
			with(gtpu.Extension{UplinkPDUSession: &gtpu.UplinkPDUSession{QFI: 9, UplinkCongestion: gtpu.Some[uint16](5)}, Unknown: raw(0x85, 0x10, 0x49, 0x82, 1, 0, 5)})},
		{"spare bits in a number", "34ff000c 00000007 00000003 02 fc0001 000000 00",
			with(gtpu.Extension{LongPDCPPDUNumber: gtpu.Some[uint32](1), Unknown: raw(3, 0xfc, 0, 1, 0, 0, 0)})},
		{"congestion above 100 per cent", "34ff000c 00000007 00000085 02 1049 04 2711 00 00",
			with(gtpu.Extension{UplinkPDUSession: &gtpu.UplinkPDUSession{QFI: 9, DownlinkCongestion: gtpu.Some[uint16](10001)}, Unknown: raw(0x85, 0x10, 0x49, 4, 0x27, 0x11, 0)})},
		{"optional IEs too short", "3201000d 00000000 0001 0000 e7 0002 0102 ff 0001 03", &gtpu.EchoRequest{Header: numbered(1),
			Unknown: &gtpu.Unknown{IEs: []gtpu.RawIE{{Type: 231, Value: []byte{1, 2}}, {Type: 255, Value: []byte{3}}}}}},
		{"header oddities", "3cff0004 00000007 1234 56 00 ee",
			&gtpu.GPDU{Header: teid7, Unknown: &gtpu.Unknown{SpareBit: true, EmptyExtensionChain: true, UnusedFields: 0x12345600, Trailer: []byte{0xee}}}},
		{"Length counts the header", "30ff001c 00000007 45000014" + strings.Repeat("00", 16),
			&gtpu.GPDU{Header: teid7, Payload: ipv4, Unknown: &gtpu.Unknown{ExcessLength: 8}}},
		{"Echo without S", "30010000 00000000", &gtpu.EchoRequest{Unknown: &gtpu.Unknown{NoSequenceNumber: true}}},
		{"grown, repeated and unknown IEs", "30fd0013 00000007 0e05 e6 0002 8107 e6 0001 00 e8 0000 ff 0002 0009",
			&gtpu.TunnelStatus{Header: teid7, TunnelStatusInformation: gtpu.TunnelStatusInformation{StartPauseOfCharging: true},
				PrivateExtensions: []gtpu.PrivateExtension{{EnterpriseID: 9}},
				Unknown: &gtpu.Unknown{
					IEs:   []gtpu.RawIE{{Type: 14, Value: []byte{5}}, {Type: 230, Value: []byte{0}}, {Type: 232, Value: []byte{}}},
					Grown: []gtpu.RawIE{{Type: 230, Value: []byte{0x81, 7}}},
				}}},
	}
}

func allSamples() []sample { return append(conformingSamples(), forgivenSamples()...) }

func TestSamples(t *testing.T) {
	for _, s := range allSamples() {
		t.Run(s.name, func(t *testing.T) {
			octets := unhex(t, s.hex)
			if got, err := s.message.AppendBinary([]byte{0xee}); err != nil || !bytes.Equal(got, append([]byte{0xee}, octets...)) {
				t.Errorf("encoded to %x, %v; want ee%x", got, err, octets)
			}
			into, _ := gtpu.NewMessage(s.message.MessageName())
			got, err := gtpu.Unmarshal(octets)
			if err = errors.Join(err, into.UnmarshalBinary(octets)); err != nil {
				t.Fatal(err)
			}
			clear(octets)
			if diff := cmp.Diff([]gtpu.Message{s.message, s.message}, []gtpu.Message{got, into}); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
			throughJSON(t, got)
		})
	}
}

func TestEveryPrefixIsAnError(t *testing.T) {
	for _, s := range conformingSamples() {
		octets := unhex(t, s.hex)
		for n := range octets {
			_, parseErr := gtpu.Parse(octets[:n])
			if _, err := gtpu.Unmarshal(octets[:n]); !errors.Is(err, codec.ErrTruncated) || !errors.Is(parseErr, codec.ErrTruncated) {
				t.Errorf("%s cut to %d octets: Unmarshal %v, Parse %v", s.name, n, err, parseErr)
			}
		}
	}
}

type faultyInput struct {
	hex, want string
	readable  bool
}

func faultyInputs() []faultyInput {
	return []faultyInput{
		{"30ff", "Header at octet 2: truncated", false},
		{"48200000 00000000", "Header at octet 0: unsupported version: version 2", false},
		{"20ff0000 00000000", "Header at octet 0: unsupported version: version 1, protocol type 0", false},
		{"32ff0003 00000007 000000 00", "GPDU.Header at octet 11: truncated", false},
		{"34ff0008 00000007 00000085 00 0009 00", "GPDU.Extensions[0] at octet 12: invalid: PDU Session Container has length 0", false},
		{"34ff0008 00000007 00000085 01 0009 c0", "GPDU.Extensions[1] at octet 16: truncated: PDCP PDU Number", false},
		{"34ff0008 00000007 00000085 02 0009 00000000 00", "GPDU.Extensions[0] at octet 12: truncated", false},
		{"30ff001c 00000007 4500001c" + strings.Repeat("00", 16), "GPDU at octet 28: truncated: Length is 28, and 20", true},
		{"34ff0008 00000007 00000085 01 0089 00", "GPDU.Extensions[0].DownlinkPDUSession.PPI at octet 15: truncated", true},
		{"34ff000c 00000007 00000085 02 0089 03 010203 00", "GPDU.Extensions[0].DownlinkPDUSession.TimeToNextBurst at octet 19: truncated", true},
		{"34ff0008 00000007 00000004 01 0024 00", "GPDU.Extensions[0].DownlinkPDUSet.SetSequenceNumber at octet 15: truncated", true},
		{"34ff0008 00000007 00000003 01 0001 00", "GPDU.Extensions[0] at octet 15: truncated", true},
		{"32020004 00000000 00010000", "EchoResponse.Recovery at octet 12: missing", true},
		{"321a000d 00000000 00000000 10 00000001 85 0001 aa", "ErrorIndication.PeerAddress at octet 17: invalid", true},
		{"30fe0004 00000007 ff 0009 00", "EndMarker.PrivateExtension at octet 8: truncated", true},
		{"30fe0002 00000007 0102", "EndMarker.IEType(1) at octet 8: unknown", true},
	}
}

func TestFaultsNameTheirPlace(t *testing.T) {
	for _, c := range faultyInputs() {
		octets := unhex(t, c.hex)
		m, err := gtpu.Unmarshal(octets)
		if _, ok := errors.AsType[*codec.Error](err); !ok || !strings.HasPrefix(err.Error(), "gtpu: "+c.want) || (m != nil) != c.readable {
			t.Errorf("%s: message %v, error %v; want %s", c.hex, m, err, c.want)
		} else if m != nil && !bytes.Equal(marshal(t, throughJSON(t, m)), octets) {
			t.Errorf("%s came back as %x", c.hex, marshal(t, m))
		}
	}
}

func TestEncodingRefuses(t *testing.T) {
	downlink := func(f gtpu.DownlinkPDUSession) gtpu.Message { return with(gtpu.Extension{DownlinkPDUSession: &f}) }
	uplink := func(f gtpu.UplinkPDUSession) gtpu.Message { return with(gtpu.Extension{UplinkPDUSession: &f}) }
	set := func(f gtpu.DownlinkPDUSet) gtpu.Message { return with(gtpu.Extension{DownlinkPDUSet: &f}) }
	big := gtpu.Some[uint32](1 << 24)
	for want, m := range map[string]gtpu.Message{
		"GPDU: invalid: 65536 octets":                   &gtpu.GPDU{Payload: make([]byte, 65536)},
		"GPDU: invalid: 65537 octets":                   flowPDU(1, 1, make([]byte, 65529)),
		"Extensions[0]: missing":                        with(gtpu.Extension{}),
		"Extensions[0]: invalid: 2 extension":           with(gtpu.Extension{DownlinkPDUSession: &gtpu.DownlinkPDUSession{}, UDPPort: gtpu.Some[uint16](1)}),
		"DownlinkPDUSession.QFI: invalid":               downlink(gtpu.DownlinkPDUSession{QFI: 64}),
		"DownlinkPDUSession.PPI: invalid":               downlink(gtpu.DownlinkPDUSession{PPI: gtpu.Some[uint8](8)}),
		"DownlinkPDUSession.QFISequenceNumber: invalid": downlink(gtpu.DownlinkPDUSession{QFISequenceNumber: big}),
		"UplinkPDUSession.QFI: invalid":                 uplink(gtpu.UplinkPDUSession{QFI: 64}),
		"UplinkPDUSession.QFISequenceNumber: invalid":   uplink(gtpu.UplinkPDUSession{QFISequenceNumber: big}),
		"UplinkPDUSession: missing":                     uplink(gtpu.UplinkPDUSession{UplinkSendingTimeStamp: gtpu.Some[gtpu.TimeStamp](1)}),
		"UplinkCongestion: invalid":                     uplink(gtpu.UplinkPDUSession{UplinkCongestion: gtpu.Some[uint16](10001)}),
		"DownlinkPDUSet.QFI: invalid":                   set(gtpu.DownlinkPDUSet{QFI: 64}),
		"EndOfDataBurst: missing":                       set(gtpu.DownlinkPDUSet{EndPDU: true, Form: gtpu.PDUSetSuperseded}),
		"EndOfDataBurst: invalid: 2":                    set(gtpu.DownlinkPDUSet{EndOfDataBurst: gtpu.Some[uint8](2)}),
		"SetSequenceNumber: invalid":                    set(gtpu.DownlinkPDUSet{SetSequenceNumber: 1024}),
		"Form: invalid":                                 set(gtpu.DownlinkPDUSet{Form: 3}),
		"PPI: missing":                                  downlink(gtpu.DownlinkPDUSession{TimeToNextBurst: gtpu.Some[uint16](1)}),
		"DownlinkPDUSession.PPI: missing":               downlink(gtpu.DownlinkPDUSession{BurstSize: gtpu.Some[uint32](1)}),
		"BurstSize: invalid":                            downlink(gtpu.DownlinkPDUSession{PPI: gtpu.Some[uint8](0), BurstSize: big}),
		"EndOfDataBurst: invalid":                       set(gtpu.DownlinkPDUSet{EndOfDataBurst: gtpu.Some[uint8](8), Form: gtpu.PDUSetSuperseded}),
		"Importance: invalid":                           set(gtpu.DownlinkPDUSet{EndOfDataBurst: gtpu.Some[uint8](0), Importance: 16}),
		"Size: invalid":                                 set(gtpu.DownlinkPDUSet{Size: big}),
		"LongPDCPPDUNumber: invalid":                    with(gtpu.Extension{LongPDCPPDUNumber: gtpu.Some[uint32](1 << 18)}),
		"RANContainer: invalid: 3 octets":               with(gtpu.Extension{RANContainer: make([]byte, 3)}),
		"RANContainer: invalid: 1022 octets":            with(gtpu.Extension{RANContainer: make([]byte, 1022)}),
		"Unknown: invalid: type 0":                      with(gtpu.Extension{Unknown: raw(0, 1, 2)}),
		"PeerAddress: missing":                          &gtpu.ErrorIndication{},
		"PeerAddress: invalid":                          &gtpu.ErrorIndication{PeerAddress: netip.MustParseAddr("2001:db8::1%eth0")},
		"ExtensionHeaderTypeList: invalid":              &gtpu.SupportedExtensionHeadersNotification{ExtensionHeaderTypeList: make([]gtpu.ExtensionType, 256)},
		"RecoveryTimeStamp: invalid":                    &gtpu.EchoRequest{RecoveryTimeStamp: time.Date(2105, 1, 1, 0, 0, 0, 0, time.UTC)},
		"PrivateExtensions[0]: invalid":                 &gtpu.EndMarker{PrivateExtensions: []gtpu.PrivateExtension{{Value: make([]byte, 65534)}}},
		"Unknown.IEs[0]: invalid":                       &gtpu.EndMarker{Unknown: &gtpu.Unknown{IEs: []gtpu.RawIE{{Type: gtpu.IETypeRecovery}}}},
		"GPDU.Unknown: invalid":                         &gtpu.GPDU{Unknown: &gtpu.Unknown{Unread: []byte{1}}},
		"UnknownMessage.Type: invalid":                  &gtpu.UnknownMessage{Type: gtpu.MessageTypeGPDU},
	} {
		if b, err := m.AppendBinary([]byte{1}); err == nil || !strings.Contains(err.Error(), want) || len(b) != 1 {
			t.Errorf("%d octets, error %v; want %s", len(b), err, want)
		}
	}
}

func TestNilAndWrongMessage(t *testing.T) {
	for _, name := range append(gtpu.MessageNames(), "UnknownMessage") {
		m, _ := gtpu.NewMessage(name)
		other := unhex(t, "30fe0000 00000007")
		if name == "End Marker" {
			other[1] = 0xff
		}
		if err := m.UnmarshalBinary(other); m.MessageName() != name || !errors.Is(err, codec.ErrWrongMessage) {
			t.Errorf("%s is named %s, and given another message: %v", name, m.MessageName(), err)
		}
		null := reflect.Zero(reflect.TypeOf(m)).Interface().(gtpu.Message)
		if _, err := null.MarshalBinary(); !errors.Is(err, codec.ErrInvalid) || null.UnmarshalBinary(other) == nil {
			t.Errorf("nil %s: %v", name, err)
		}
	}
}

func TestEditWinsOverWhatWasReceived(t *testing.T) {
	var data gtpu.GPDU
	var status gtpu.TunnelStatus
	if err := errors.Join(data.UnmarshalBinary(unhex(t, "34ff000c 00000007 00000085 02 0109 01020304 00")),
		status.UnmarshalBinary(unhex(t, "30fd0005 00000007 e6 0002 8107"))); err != nil {
		t.Fatal(err)
	}
	data.Extensions[0].DownlinkPDUSession.QFI = 3
	status.TunnelStatusInformation.StartPauseOfCharging = false
	got := append(marshal(t, &data), marshal(t, &status)...)
	if want := unhex(t, "34ff0008 00000007 00000085 01 0003 00  30fd0005 00000007 e6 0002 8007"); !bytes.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}

func TestJSONIsStrict(t *testing.T) {
	for text, want := range map[string]string{
		`{}`:                                "TEID: missing",
		`{"teid":1,"teid2":1}`:              "teid2",
		`{"teid":1,"payload":"AQI="}`:       "Payload: invalid",
		`{"teid":1,"sequenceNumber":65536}`: "SequenceNumber: invalid",
		`{"teid":1,"extensions":[{"downlinkPDUSession":{"qfi":1,"sendingTimeStamp":"01"}}]}`: "Extensions[0].DownlinkPDUSession.SendingTimeStamp: invalid",
	} {
		if err := json.Unmarshal([]byte(text), new(gtpu.GPDU)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %s", text, err, want)
		}
	}
}

func TestTimeStamp(t *testing.T) {
	for stamp, instant := range map[gtpu.TimeStamp]time.Time{
		0x83aa7e80_80000000: time.Unix(0, 5e8),
		0x00000000_00000004: time.Date(2036, 2, 7, 6, 28, 16, 1, time.UTC),
		0xffffffff_fffffffc: time.Date(2036, 2, 7, 6, 28, 15, 999999999, time.UTC),
	} {
		if gtpu.NewTimeStamp(instant) != stamp || !stamp.Time().Equal(instant) {
			t.Errorf("%v gives %x, and %x gives %v", instant, gtpu.NewTimeStamp(instant), stamp, stamp.Time())
		}
	}
}
