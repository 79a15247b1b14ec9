package pfcp

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/test/tlvtest"
)

func TestEncodingRefusesWhatDoesNotFit(t *testing.T) {
	long := Text(strings.Repeat("a", 256))
	zoned, mapped := v6.WithZone("eth0"), netip.AddrFrom16(v4.As16())
	gtpu := CreatedHeaders{GTPUIPv4: true}
	for _, c := range []struct {
		value any
		path  string
	}{
		{Cause(0), ""}, {RATType(0), ""}, {QFI(64), ""}, {SourceInterface(16), ""}, {InterfaceType(64), ""}, {PDNType(8), ""},
		{PagingPolicyIndicator(8), ""}, {NumberOfReports(0), ""}, {TunnelPreference(1 << 24), ""}, {RTPPayloadType(128), ""},
		{APNDNN("a..b"), ""}, {SMFSetID(""), ""}, {DNSServerAddress{v6}, ""}, {time.Time{}, ""},
		{ApplyAction{Length: 3}, "Length"},
		{FTEID{IPv4: v6}, "IPv4"}, {FTEID{IPv4: mapped}, "IPv4"}, {FTEID{IPv6: v4}, "IPv6"}, {FTEID{IPv6: zoned}, "IPv6"},
		{FTEID{Choose: true, TEID: 1}, ""}, {FTEID{Choose: true, IPv4: v4}, ""}, {FTEID{ChooseIPv4: true}, ""}, {FTEID{IPv4: v4, ChooseID: u8(1)}, ""},
		{NodeID{Addr: v4, FQDN: "a"}, ""}, {NodeID{FQDN: "a."}, "FQDN"}, {NodeID{FQDN: string(long[:64])}, "FQDN"},
		{OuterHeaderCreation{Headers: gtpu, IPv4: v4, IPv6: v6}, "IPv6"}, {OuterHeaderCreation{Headers: gtpu, IPv4: v4, Port: 2152}, "Port"},
		{OuterHeaderCreation{Headers: CreatedHeaders{IPv4: true}, IPv4: v4, TEID: 1}, "TEID"}, {OuterHeaderCreation{STag: &VLANTag{VID: u16(4096)}}, "STag.VID"},
		{OuterHeaderRemoval{PDUSessionContainer: true, Length: 1}, "Length"}, {OuterHeaderRemoval{Length: 3}, "Length"},
		{UEIPAddress{IPv4: v4, ChooseIPv4: true}, "IPv4"}, {UEIPAddress{IPv6: v6, ChooseIPv6: true}, "IPv6"},
		{UEIPAddress{IPv6: v6, PrefixLength: u8(129)}, "PrefixLength"}, {UEIPAddress{IPv6: v6, PrefixDelegationBits: u8(65)}, "PrefixDelegationBits"},
		{BitRates{Uplink: 1 << 40}, "Uplink"}, {BitRates{Downlink: 1 << 40}, "Downlink"}, {GateStatus{Uplink: 4}, "Uplink"}, {GateStatus{Downlink: 4}, "Downlink"},
		{SDFFilter{FlowLabel: u32(1 << 20)}, "FlowLabel"}, {SDFFilter{FlowDescription: Text(make([]byte, 1<<16))}, "FlowDescription"},
		{SDFFilter{Media: []MediaIdentification{{}, {PayloadType: u8(128)}}}, "Media[1].PayloadType"}, {SDFFilter{Media: make([]MediaIdentification, 256)}, "Media"},
		{Timer{Unit: 8}, "Unit"}, {Timer{Value: 32}, "Value"}, {VLANTag{PCP: u8(8)}, "PCP"},
		{FQCSID{Addr: v4, NodeID: u32(1)}, ""}, {FQCSID{Addr: v4, CSIDs: make([]uint16, 16)}, "CSIDs"}, {FQCSID{Addr: v4, NodeType: new(NodeType(16))}, "NodeType"},
		{FailedRuleID{RuleTypePDR, 1 << 16}, "ID"}, {FailedRuleID{RuleTypeBAR, 256}, "ID"}, {FailedRuleID{Type: 32}, "Type"},
		{ForwardingPolicy{long}, "Name"}, {HeaderEnrichment{Value: long}, "Value"}, {KeyIDAndSharedSecret{KeyID: long[:81]}, "KeyID"},
		{RedirectInformation{Port: 80}, "Port"}, {RedirectInformation{NoAddressLength: true}, "NoAddressLength"},
		{DLBufferingSuggestedPacketCount{Packets: 256, Length: 1}, "Length"}, {DownlinkDataServiceInformation{QFI: new(QFI(64))}, "QFI"},
		{PacketRate{AdditionalUplink: &PacketLimit{}}, "AdditionalUplink"}, {PacketRate{Uplink: &PacketLimit{Unit: 8}}, "Uplink"},
		{PacketRateStatus{Uplink: u16(1)}, "ValidUntil"}, {PacketRateStatus{ValidUntil: moment}, "ValidUntil"},
		{AdditionalUsageReportsInformation{Reports: 1 << 15}, "Reports"}, {MACAddresses{Addresses: make([]MAC, 256)}, "Addresses"},
		{UserID{IMEI: "12a"}, "IMEI"}, {UserID{NAI: long}, "NAI"}, {SNSSAI{HasSD: true, SD: 1 << 24}, "SD"}, {SNSSAI{SD: 1}, "SD"},
		{TraceInformation{PLMN: plmn, TraceID: 1 << 24}, "TraceID"},
		{SourceIPAddress{IPv4: v4, PrefixLength: u8(33)}, "PrefixLength"},
		{IPMulticastAddress{Start: v4, End: v6}, "End"}, {IPMulticastAddress{Any: true, End: v4}, "End"},
		{UserPlaneIPResourceInformation{TEIDRangeBits: 8}, "TEIDRangeBits"}, {UserPlaneIPResourceInformation{TEIDRange: 1}, "TEIDRange"},
		{PMFAddressInformation{Port: 1}, ""},
		{QoSMonitoringMeasurement{Load: FlowLoad{UplinkCongestion: u16(10001)}}, "Load.UplinkCongestion"}, {FlowLoad{DownlinkRate: u64(1 << 40)}, "DownlinkRate"},
		{N6RoutingInformation{Source: TransportAddress{IPv4: v6}}, "Source.IPv4"}, {MappedN6IPAddress{v4, true}, "IPv4"},
		{DSCPToPPIMappingInformation{DSCPs: []DSCP{64}}, "DSCPs[0]"}, {DSCPToPPIMappingInformation{DSCPs: make([]DSCP, 64)}, "DSCPs"},
		{MBSSessionIdentifier{NID: u64(1 << 44)}, "NID"},
		{LocalIngressTunnel{ChooseIPv4: true, ChooseIPv6: true}, ""}, {LocalIngressTunnel{netip.AddrPortFrom(v4, 1), true, false}, ""},
		{UELevelMeasurementsConfiguration{}, "Job"}, {UELevelMeasurementsConfiguration{Job: 1, Period: 1 << 24}, "Period"},
	} {
		if _, err := encodeValue(c.value); err == nil || err.Kind != codec.ErrInvalid || err.Path != c.path {
			t.Errorf("%.200s: got %v, want it invalid at %q", fmt.Sprintf("%T%+[1]v", c.value), err, c.path)
		}
	}
}

// As in the other codecs, what must be set and is not is missing, not invalid.
func TestEncodingRefusesWhatIsNotSet(t *testing.T) {
	gtpu := CreatedHeaders{GTPUIPv4: true}
	for _, c := range []struct {
		value any
		path  string
	}{
		{LNSAddress{}, ""},
		{FTEID{TEID: 1}, ""},
		{FSEID{SEID: 1}, ""},
		{NodeID{}, ""},
		{OuterHeaderCreation{TEID: 1, IPv4: v4}, "Headers"},
		{OuterHeaderCreation{Headers: gtpu}, "IPv4"},
		{FQCSID{}, ""},
		{RedirectInformation{Type: RedirectAddressTypeIPv4v6}, "OtherAddress"},
		{PacketRate{Uplink: &PacketLimit{}, Downlink: &PacketLimit{}, AdditionalUplink: &PacketLimit{}}, "AdditionalDownlink"},
		{TraceInformation{}, "PLMN"},
		{RemoteGTPUPeer{}, ""},
		{IPAddresses{}, ""},
		{MeasurementEndpointAddress{}, ""},
		{IPMulticastAddress{}, ""},
		{PMFControlInformation{PQPM: true}, "QFIs"},
		{PMFAddressInformation{MAC: &mac}, "Non3GPPMAC"},
		{MBSSessionIdentifier{TMGI: &TMGI{}}, "TMGI.PLMN"},
		{MulticastTransportInformation{SSM: SSM{Group: v4}}, "SSM.Source"},
		{LocalIngressTunnel{}, ""},
		{ReportingSuggestionInfo{}, "Within"},
		{VendorSpecificNodeReportType{}, "Flags"},
	} {
		if _, err := encodeValue(c.value); err == nil || err.Kind != codec.ErrMissing || err.Path != c.path {
			t.Errorf("%T: got %v, want it missing at %q", c.value, err, c.path)
		}
	}
}

func TestEncodingErrorNamesTheField(t *testing.T) {
	m := &SessionModificationRequest{CreateQERs: []CreateQER{{}, {MBR: &BitRates{Downlink: 1 << 40}}}}
	_, err := m.MarshalBinary()
	const want = "pfcp: SessionModificationRequest.CreateQERs[1].MBR.Downlink: invalid: 1099511627776, want 0 to 1099511627775"
	if err == nil || err.Error() != want {
		t.Errorf("got  %v\nwant %s", err, want)
	}
}

// The kind matters: a truncated IE is answered with "Invalid length", and any
// other with "Mandatory IE incorrect".
func TestDecodingRefusesOrForgives(t *testing.T) {
	const truncated, invalid, odd = codec.ErrTruncated, codec.ErrInvalid, field.ErrOdd
	for _, c := range []struct {
		like   any
		octets string
		kind   codec.Kind
	}{
		{Cause(0), "00", invalid}, {FARID(0), "000001", truncated}, {ReportingTriggers{}, "01", truncated}, {time.Time{}, "000000", truncated},
		{FTEID{}, "01 00000001 c00002", truncated}, {FTEID{}, "00 00000001", invalid}, {FTEID{}, "0d", truncated}, {FTEID{}, "09 00000001 c0000201 01", odd},
		{FSEID{}, "01 0000000000000001 c0000201", truncated}, {FSEID{}, "00 0000000000000001", invalid},
		{NodeID{}, "", truncated}, {NodeID{}, "01 c0000201", truncated}, {NodeID{}, "03 c0000201", invalid}, {NodeID{}, "02", invalid}, {NodeID{}, "02 05 61", invalid},
		{OuterHeaderCreation{}, "01", truncated}, {OuterHeaderCreation{}, "0000", invalid}, {OuterHeaderCreation{}, "0300 00000001 c0000201", truncated},
		{UEIPAddress{}, "12 c0000201", odd}, {UEIPAddress{}, "60 81", odd}, {BitRates{}, "0000000001 00000001", truncated},
		{SDFFilter{}, "01 00 ffff 61", truncated}, {SDFFilter{}, "01 00 0000", odd}, {SDFFilter{}, "20 00 00", odd}, {SDFFilter{}, "20 00 ff 0001 01", truncated},
		{PFDContents{}, "20 00 0003 0002 61 62", truncated}, {FQCSID{}, "0f c0000201 0001", truncated}, {FQCSID{}, "30 c0000201", invalid},
		{MACAddresses{}, "ff 00005e005301", truncated}, {UserID{}, "01 02 21a3", odd}, {UserID{}, "01 08 21", truncated}, {UserID{}, "04 00", odd},
		{TraceInformation{}, "9a3921 000000 00 00 00 00", invalid}, {TraceInformation{}, "993921 000000 00 00 00 01 00", odd}, {TraceInformation{}, "9939", truncated},
		{PacketRate{}, "04", odd}, {IPMulticastAddress{}, "0a c0000201", invalid}, {LocalIngressTunnel{}, "07", invalid},
		{MulticastTransportInformation{}, "00 00000001 10" + v6Hex, invalid}, {DLBufferingSuggestedPacketCount{}, "000001", odd},
	} {
		if got, _, err := decodeValue(c.like, tlvtest.Hex(c.octets)); err == nil || !errors.Is(err, c.kind) {
			t.Errorf("%T of %s: got %+v, %v, want %v", c.like, c.octets, got, err, c.kind)
		}
	}
}

func TestSpareBitsAreIgnored(t *testing.T) {
	for _, c := range []struct {
		value           any
		octets, cleared string
	}{
		{QFI(9), "c9", "09"},
		{SourceInterfaceCore, "f1", "01"},
		{ApplyAction{FORW: true, MBSU: true}, "02 f0", "02 10"},
		{GateStatus{Downlink: GateClosed}, "f1", "01"},
		{FTEID{TEID: 1, IPv4: v4}, "f1 00000001 c0000201", "01 00000001 c0000201"},
		{NodeID{Addr: v4}, "f0 c0000201", "00 c0000201"},
		{OuterHeaderRemoval{Length: 2}, "00 fe", "00 00"},
		{OuterHeaderCreation{Headers: CreatedHeaders{IPv4: true}, IPv4: v4}, "10 f8 c0000201", "10 00 c0000201"},
		{SDFFilter{FlowLabel: u32(1)}, "c8 ff f00001", "08 00 000001"},
		{VLANTag{PCP: u8(7)}, "f9 ff ff", "01 07 00"},
		{MBSSessionIdentifier{NID: u64(1)}, "fc 00000000001f", "04 000000000010"},
	} {
		got, _, err := decodeValue(c.value, tlvtest.Hex(c.octets))
		if err != nil || !cmp.Equal(c.value, got) {
			t.Errorf("%T of %s: got %+v, %v, want %+v", c.value, c.octets, got, err, c.value)
		} else if out := mustEncodeValue(t, got); !bytes.Equal(out, tlvtest.Hex(c.cleared)) {
			t.Errorf("%T of %s: wrote %x, want %s", c.value, c.octets, out, c.cleared)
		}
	}
}
