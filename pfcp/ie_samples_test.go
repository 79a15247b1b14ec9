package pfcp

import (
	"net/netip"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
)

// sample is one value of an IE, with what the figure and tshark make of it.
type sample struct {
	ie    IEType
	value any
	// octets is worked out from the figure in TS 29.244 8.2, field by field.
	octets string
	// tshark lists what it must show, as "field=value; ...", without "pfcp.".
	// It is empty where tshark 4.0 does not know the IE or this form of it.
	// After " ! " comes the way in which tshark departs from the specification.
	tshark string
}

const (
	v6Hex       = "20010db8000000000000000000000001"
	otherV6Hex  = "20010db8000000000000000000000002"
	momentShown = "Jan  2, 2026 03:04:05.000000000 UTC"

	readsShortTime = " ! it complains of the eight octets that 8.2.139 gives the time"
)

var (
	v4, otherV4   = netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")
	v6, otherV6   = netip.MustParseAddr("2001:db8::1"), netip.MustParseAddr("2001:db8::2")
	mac, otherMAC = MAC{0, 0, 0x5e, 0, 0x53, 1}, MAC{0, 0, 0x5e, 0, 0x53, 2}
	moment        = time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)
	plmn          = ident.MustParsePLMN("999-123")
	vlanTag       = VLANTag{PCP: u8(5), DEI: new(true), VID: u16(0xabc)}
)

func u8(v uint8) *uint8    { return &v }
func u16(v uint16) *uint16 { return &v }
func u32(v uint32) *uint32 { return &v }
func u64(v uint64) *uint64 { return &v }
func text(t Text) *Text    { return &t }

// ruleSamples has the structured IEs of PDRs, FARs and QERs.
func ruleSamples() []sample {
	return []sample{
		{IETypeFTEID, FTEID{TEID: 0x01020304, IPv4: v4, IPv6: v6}, "03 01020304 c0000201" + v6Hex,
			"f_teid.teid=0x01020304; f_teid.ipv4_addr=192.0.2.1; f_teid.ipv6_addr=2001:db8::1"},
		{IETypeFTEID, FTEID{IPv4: v4}, "01 00000000 c0000201", "f_teid.teid=0; f_teid.ipv4_addr=192.0.2.1"},
		{IETypeFTEID, FTEID{Choose: true, ChooseIPv6: true, ChooseID: u8(0)}, "0e 00",
			"f_teid_flags.ch=1; f_teid_flags.v4=0; f_teid_flags.v6=1; f_teid.choose_id=0"},
		{IETypeFTEID, FTEID{Choose: true, ChooseIPv4: true}, "05", "f_teid_flags.ch=1; f_teid_flags.v4=1; f_teid_flags.ch_id=0"},
		{IETypeNetworkInstance, NetworkInstance("\x03ims\x04gprs"), "03 696d73 04 67707273", "network_instance=ims.gprs"},
		{IETypeNetworkInstance, NetworkInstance("ims"), "696d73", "network_instance=ims"},
		{IETypeSDFFilter, SDFFilter{FlowDescription: "ab", TrafficClass: &TrafficClass{0xb8, 0xfc}, SPI: u32(0x01020304), FlowLabel: u32(0xabcde), ID: u32(7)},
			"1f 00 0002 6162 b8fc 01020304 0abcde 00000007",
			"flow_desc=ab; traffic_class=0xb8; traffic_mask=0xfc; spi=0x01020304; flow_label=0xabcde; sdf_filter_id=7"},
		{IETypeSDFFilter, SDFFilter{SPI: u32(1), ID: u32(2)}, "14 00 00000001 00000002", "spi=1; sdf_filter_id=2"},
		{IETypeSDFFilter, SDFFilter{TrafficClass: &TrafficClass{1, 3}, Media: []MediaIdentification{
			{SSRC: u32(9), MID: "a", RTCPPacketType: u8(200)},
			{PayloadType: u8(96), MID: "b", MIDExtensionID: u8(3), Extension: codec.Octets{0xee}},
		}}, "22 00 0103 02  0008 15 00000009 01 61 c8  0006 0e 60 01 62 03 ee", ""},
		{IETypeGateStatus, GateStatus{Uplink: GateClosed}, "04", "gate_status.ulgate=1; gate_status.dlgate=0"},
		{IETypeMBR, BitRates{Uplink: 0x0102030405, Downlink: 65}, "0102030405 0000000041", "ul_mbr=0x0102030405; dl_mbr=65"},
		{IETypeGBR, BitRates{Uplink: 65, Downlink: 1<<40 - 1}, "0000000041 ffffffffff", "ul_gbr=65; dl_gbr=0xffffffffff"},
		{IETypeTransportLevelMarking, TrafficClass{46 << 2, 0xfc}, "b8 fc", "traffic_dscp=Expedited Forwarding"},
		{IETypeRedirectInformation, RedirectInformation{Type: RedirectAddressTypeIPv4v6AndPort, Address: "a", OtherAddress: text("bc"), Port: 8080}, "08 0001 61 0002 6263 1f90",
			"redirect_address_type=8; redirect_server_address=a; other_redirect_server_address=bc; redirect_port=8080"},
		{IETypeRedirectInformation, RedirectInformation{Type: RedirectAddressTypeIPv4v6, Address: "a", OtherAddress: text("bc")}, "04 0001 61 0002 6263",
			"other_redirect_server_address=bc"},
		{IETypeRedirectInformation, RedirectInformation{Type: RedirectAddressTypeURL, Address: "a"}, "02 0001 61", "redirect_address_type=2; redirect_server_address=a"},
		{IETypeRedirectInformation, RedirectInformation{Type: RedirectAddressTypeURL, Address: "a", OtherAddress: text("")}, "02 0001 61 0000",
			"redirect_server_address=a"},
		{IETypeRedirectInformation, RedirectInformation{Type: RedirectAddressTypeIPv4AndPort, Address: "a", Port: 80}, "06 0001 61 0050", "redirect_port=80"},
		{IETypeRedirectInformation, RedirectInformation{Type: RedirectAddressTypeIPv4AndPort, Address: "a", OtherAddress: text(""), Port: 80}, "06 0001 61 0000 0050", "redirect_server_address=a ! it takes the empty other address for the port"},
		{IETypeRedirectInformation, RedirectInformation{Type: RedirectAddressTypePort, Port: 80}, "05 0000 0050", "redirect_address_type=5 ! it takes octets 6 and 7, the length in 8.2.20, for the port"},
		{IETypeRedirectInformation, RedirectInformation{Type: RedirectAddressTypePort, Port: 80, NoAddressLength: true}, "05 0050", "redirect_port=80"},
		{IETypeForwardingPolicy, ForwardingPolicy{"ab"}, "02 6162", "forwarding_policy_id=61:62"},
		{IETypeOuterHeaderCreation, OuterHeaderCreation{Headers: CreatedHeaders{GTPUIPv4: true}, TEID: 0x01020304, IPv4: v4}, "0100 01020304 c0000201",
			"outer_hdr_desc=0x0100; outer_hdr_creation.teid=0x01020304; outer_hdr_creation.ipv4=192.0.2.1"},
		{IETypeOuterHeaderCreation, OuterHeaderCreation{Headers: CreatedHeaders{GTPUIPv6: true, N19: true}, TEID: 1, IPv6: v6}, "0201 00000001" + v6Hex,
			"outer_hdr_creation.teid=1; outer_hdr_creation.ipv6=2001:db8::1"},
		{IETypeOuterHeaderCreation, OuterHeaderCreation{Headers: CreatedHeaders{UDPIPv4: true, IPv6: true, N6: true}, IPv4: v4, IPv6: v6, Port: 53}, "2402 c0000201" + v6Hex + "0035",
			"outer_hdr_creation.ipv4=192.0.2.1; outer_hdr_creation.ipv6=2001:db8::1; outer_hdr_creation.port=53"},
		{IETypeOuterHeaderCreation, OuterHeaderCreation{Headers: CreatedHeaders{UDPIPv6: true}, IPv6: v6, Port: 53}, "0800" + v6Hex + "0035",
			"outer_hdr_creation.ipv6=2001:db8::1; outer_hdr_creation.port=53"},
		{IETypeOuterHeaderCreation, OuterHeaderCreation{Headers: CreatedHeaders{IPv4: true}, IPv4: v4, STag: &vlanTag}, "9000 c0000201 07adbc",
			"outer_hdr_creation.ipv4=192.0.2.1; s_tag.pcp=5"},
		{IETypeOuterHeaderCreation, OuterHeaderCreation{CTag: &VLANTag{PCP: u8(1)}, STag: &VLANTag{PCP: u8(2)}}, "c000 010100 010200",
			"c_tag.pcp=1; s_tag.pcp=2"},
		{IETypeOuterHeaderCreation, OuterHeaderCreation{Headers: CreatedHeaders{LowLayerSSM: true}}, "0004", "outer_hdr_desc=4"},
		{IETypeOuterHeaderCreation, OuterHeaderCreation{Headers: CreatedHeaders{GTPUIPv4: true, LowLayerSSM: true}}, "0104",
			"outer_hdr_desc=0x0104 ! it wants the TEID and address that NOTE 7 of 8.2.56 leaves out"},
		{IETypeOuterHeaderRemoval, OuterHeaderRemoval{Header: RemovedHeaderGTPU, PDUSessionContainer: true}, "06 01",
			"out_hdr_desc=6; gtpu_ext_hdr_del.pdu_sess_cont=1"},
		{IETypeOuterHeaderRemoval, OuterHeaderRemoval{Length: 2}, "00 00", "out_hdr_desc=0; gtpu_ext_hdr_del.pdu_sess_cont=0"},
		{IETypeOuterHeaderRemoval, OuterHeaderRemoval{Header: RemovedHeaderGTPUIPv6}, "01", "out_hdr_desc=1"},
		{IETypeUEIPAddress, UEIPAddress{IPv4: v4, IPv6: v6, Destination: true, PrefixDelegationBits: u8(4)}, "0f c0000201" + v6Hex + "04",
			"ue_ip_addr_ipv4=192.0.2.1; ue_ip_addr_ipv6=2001:db8::1; ue_ip_address_flag.sd=1; ue_ip_addr_ipv6_prefix=4"},
		{IETypeUEIPAddress, UEIPAddress{IPv4: v4, ChooseIPv6: true, PrefixLength: u8(72)}, "62 c0000201 48",
			"ue_ip_addr_ipv4=192.0.2.1; ue_ip_address_flag.chv6=1; ue_ip_addr_ipv6_prefix_length=72"},
		{IETypeUEIPAddress, UEIPAddress{ChooseIPv4: true}, "10", "ue_ip_address_flag.chv4=1; ue_ip_address_flag.v4=0"},
		{IETypePacketRate, PacketRate{Uplink: &PacketLimit{RateUnitHour, 1}, Downlink: &PacketLimit{RateUnitWeek, 0x0102}}, "03 02 0001 04 0102",
			"ul_time_unit=2; max_ul_pr=1; dl_time_unit=4; max_dl_pr=0x0102"},
		{IETypePacketRate, PacketRate{&PacketLimit{0, 1}, &PacketLimit{1, 2}, &PacketLimit{2, 3}, &PacketLimit{3, 4}}, "07 00 0001 01 0002 02 0003 03 0004",
			"max_ul_pr=1; max_dl_pr=2 ! it stops before the additional rates"},
		{IETypePacketRate, PacketRate{Downlink: &PacketLimit{1, 2}, AdditionalDownlink: &PacketLimit{3, 4}}, "06 01 0002 03 0004", "max_dl_pr=2 ! it stops before the additional rates"},
		{IETypePacketRateStatus, PacketRateStatus{Uplink: u16(1), AdditionalUplink: u16(2), Downlink: u16(3), AdditionalDownlink: u16(4), ValidUntil: moment, ValidUntilFraction: 1 << 31},
			"07 0001 0002 0003 0004 ed01b425 80000000", "packet_rate_status.tovol=1; packet_rate_status.apr_tovol=2; packet_rate_status.ulvol=3; packet_rate_status.apr_ulvol=4" + readsShortTime},
		{IETypePacketRateStatus, PacketRateStatus{Downlink: u16(3), ValidUntil: moment}, "02 0003 ed01b425 00000000", "packet_rate_status.ulvol=3" + readsShortTime},
		{IETypePacketRateStatus, PacketRateStatus{}, "00", "packet_rate_status.flags.ul=0"},
		{IETypeDLFlowLevelMarking, DLFlowLevelMarking{&TrafficClass{0xb8, 0xfc}, u16(0x8100)}, "03 b8fc 8100", "traffic_class=0xb8; traffic_mask=0xfc; sci=0x8100"},
		{IETypeDLFlowLevelMarking, DLFlowLevelMarking{ServiceClass: u16(0x0100)}, "02 0100", "sci=0x0100"},
		{IETypeHeaderEnrichment, HeaderEnrichment{HeaderTypeHTTP, "a", "bc"}, "00 01 61 02 6263", "header_type=0; hf_name=61; hf_val=62:63"},
		{IETypeMACAddress, MACAddress{Source: &mac, UpperSource: &otherMAC}, "05 00005e005301 00005e005302",
			"mac_address.sour=00:00:5e:00:53:01; mac_address.usou=00:00:5e:00:53:02"},
		{IETypeMACAddress, MACAddress{&MAC{5: 1}, &MAC{5: 2}, nil, &MAC{5: 4}}, "0b 000000000001 000000000002 000000000004",
			"mac_address.dest=00:00:00:00:00:02; mac_address.udes=00:00:00:00:00:04"},
		{IETypeCTag, vlanTag, "07 ad bc", "c_tag.pcp=5; c_tag.dei_flag=1; c_tag.cvid=0xabc"},
		{IETypeCTag, VLANTag{DEI: new(false)}, "02 00 00", "c_tag.flags.dei=1; c_tag.dei_flag=0"},
		{IETypeSTag, VLANTag{VID: u16(0x123)}, "04 10 23", "s_tag.flags.vid=1; s_tag.svid=0x123"},
		{IETypeUEIPAddressPoolIdentity, UEIPAddressPoolIdentity{"ab"}, "0002 6162", "ue_ip_address_pool_identity=61:62"},
		{IETypeIPMulticastAddress, IPMulticastAddress{Start: v4, End: otherV4}, "06 c0000201 c0000202",
			"ip_multicast_address.start_ipv4=192.0.2.1; ip_multicast_address.end_ipv4=192.0.2.2"},
		{IETypeIPMulticastAddress, IPMulticastAddress{Start: v6}, "01" + v6Hex, "ip_multicast_address.start_ipv6=2001:db8::1"},
		{IETypeIPMulticastAddress, IPMulticastAddress{Any: true}, "08", "ip_multicast_address.flags.any=1"},
		{IETypeSourceIPAddress, SourceIPAddress{IPv4: v4, PrefixLength: u8(24)}, "06 c0000201 18", "source_ip_address.ipv4=192.0.2.1 ! it fails on the one octet of prefix length in 8.2.138"},
		{IETypeSourceIPAddress, SourceIPAddress{IPv6: v6}, "01" + v6Hex, "source_ip_address.ipv6=2001:db8::1"},
		{IETypeIPAddressAndPortNumberReplacement, IPAddressAndPortNumberReplacement{Destination: TransportAddress{IPv4: v4, Port: u16(1)}, Source: TransportAddress{IPv6: v6}, OneFlagOctet: true},
			"15 c0000201 0001" + v6Hex,
			"ip_address_and_port_number_replacement.dipv4=192.0.2.1; ip_address_and_port_number_replacement.dpn=1; ip_address_and_port_number_replacement.sipv6=2001:db8::1"},
		{IETypeIPAddressAndPortNumberReplacement, IPAddressAndPortNumberReplacement{Destination: TransportAddress{IPv6: v6}, Source: TransportAddress{IPv4: v4, Port: u16(2)}},
			"2a 00" + v6Hex + "c0000201 0002", "ip_address_and_port_number_replacement.flag.spn=1 ! it has one octet of flags where the figure and table 8.1.2-1 have two"},
		{IETypeIPAddressAndPortNumberReplacement, IPAddressAndPortNumberReplacement{UseMappedN6Address: true}, "40 00", ""},
		{IETypeDNSQueryResponseFilter, DNSQueryResponseFilter{"{}"}, "0002 7b7d", "dns_query_filter.pattern={}"},
		{IETypeDSCPToPPIMappingInformation, DSCPToPPIMappingInformation{5, []DSCP{46, 63}}, "05 2e 3f", "dscp_to_ppi_mapping_info_ppi_value=5; dscp_to_ppi_mapping_info_dscp_value=46,63"},
		{IETypeRTPHeaderExtensionAdditionalInformation, RTPHeaderExtensionAdditionalInformation{new(RTPHeaderExtensionFormatTwoByte), new(false), new(true)}, "07 0a", ""},
		{IETypeRTPHeaderExtensionAdditionalInformation, RTPHeaderExtensionAdditionalInformation{HasPDUSetSize: new(true)}, "02 04", ""},
		{IETypeMappedN6IPAddress, MappedN6IPAddress{IPv4: v4}, "02 c0000201", ""},
		{IETypeMappedN6IPAddress, MappedN6IPAddress{ChooseIPv4: true}, "01", ""},
		{IETypeN6RoutingInformation, N6RoutingInformation{Source: TransportAddress{IPv4: v4, Port: u16(1)}, Destination: TransportAddress{IPv6: v6, Port: u16(2)}}, "35 c0000201 0001" + v6Hex + "0002", ""},
		{IETypeOnPathN6ConnectionInformation, OnPathN6ConnectionInformation{SignalingMethodConnectUDP, TransportAddress{IPv4: v4, Port: u16(443)}}, "29 c0000201 01bb", ""},
		{IETypeLocalIngressTunnel, LocalIngressTunnel{AddrPort: netip.AddrPortFrom(v4, 5000)}, "01 1388 c0000201", "local_ingress_tunnel.udp=5000; local_ingress_tunnel.ipv4=192.0.2.1"},
		{IETypeLocalIngressTunnel, LocalIngressTunnel{AddrPort: netip.AddrPortFrom(v6, 1)}, "02 0001" + v6Hex, "local_ingress_tunnel.ipv6=2001:db8::1"},
		{IETypeLocalIngressTunnel, LocalIngressTunnel{ChooseIPv6: true}, "06", "local_ingress_tunnel.flags.ch=1; local_ingress_tunnel.flags.v6=1"},
	}
}

// reportSamples has the structured IEs of usage, buffering and monitoring.
func reportSamples() []sample {
	return []sample{
		{IETypeVolumeThreshold, Volume{u64(1), u64(2), u64(1 << 63)}, "07 0000000000000001 0000000000000002 8000000000000000",
			"volume_threshold.tovol=1; volume_threshold.ulvol=2; volume_threshold.dlvol=0x8000000000000000"},
		{IETypeSubsequentVolumeThreshold, Volume{Total: u64(0)}, "01 0000000000000000", "subseq_volume_threshold.tovol=0"},
		{IETypeVolumeQuota, Volume{Uplink: u64(2)}, "02 0000000000000002", "volume_quota.ulvol=2"},
		{IETypeSubsequentVolumeQuota, Volume{Downlink: u64(3)}, "04 0000000000000003", "subsequent_volume_quota.dlvol=3"},
		{IETypeVolumeMeasurement, VolumeMeasurement{Octets: Volume{Total: u64(1), Downlink: u64(3)}, Packets: Volume{Total: u64(4), Uplink: u64(5)}},
			"1d 0000000000000001 0000000000000003 0000000000000004 0000000000000005",
			"volume_measurement.tovol=1; volume_measurement.dlvol=3; volume_measurement.tonop=4; volume_measurement.ulnop=5"},
		{IETypeDroppedDLTrafficThreshold, DroppedDLTrafficThreshold{u64(1), u64(2)}, "03 0000000000000001 0000000000000002",
			"downlink_packets=1; bytes_downlink_data=2"},
		{IETypeDroppedDLTrafficThreshold, DroppedDLTrafficThreshold{Octets: u64(2)}, "02 0000000000000002", "bytes_downlink_data=2"},
		{IETypeDownlinkDataServiceInformation, DownlinkDataServiceInformation{DSCP: new(DSCP(46)), QFI: new(QFI(9))}, "03 2e 09", "ppi=46; qfi_value=9"},
		{IETypeDownlinkDataServiceInformation, DownlinkDataServiceInformation{QFI: new(QFI(9)), Size: u16(1400)}, "06 09 0578", "qfi_value=9"},
		{IETypeDLBufferingDuration, Timer{TimerUnit2Seconds, 15}, "0f", "timer_unit=0; timer_value=15"},
		{IETypeTimer, Timer{TimerUnit10Hours, 2}, "82", "timer_unit=4; timer_value=2"},
		{IETypeGracefulReleasePeriod, Timer{TimerUnit1Minute, 17}, "31", "timer_unit=1; timer_value=17"},
		{IETypeDLBufferingSuggestedPacketCount, DLBufferingSuggestedPacketCount{Packets: 256}, "0100", "packet_count=256"},
		{IETypeDLBufferingSuggestedPacketCount, DLBufferingSuggestedPacketCount{Packets: 255}, "ff", "packet_count=255"},
		{IETypeDLBufferingSuggestedPacketCount, DLBufferingSuggestedPacketCount{Packets: 1, Length: 2}, "0001", "packet_count=1"},
		{IETypeFlowInformation, FlowInformation{FlowDirectionUplink, "ab"}, "02 0002 6162", "flow_dir=2; flow_desc=ab"},
		{IETypeTimeQuotaMechanism, TimeQuotaMechanism{BaseTimeIntervalTypeDTP, 60}, "01 0000003c",
			"time_quota_mechanism_bti_type=1; time_quota_mechanism_bti=60"},
		{IETypeMultiplier, Multiplier{15, -1}, "000000000000000f ffffffff", "multiplier.value_digits=15; multiplier.exponent=0xffffffff"},
		{IETypeAdditionalUsageReportsInformation, AdditionalUsageReportsInformation{Reports: 0x7102}, "7102",
			"additional_usage_reports_information_auri=0; additional_usage_reports_information_value=0x7102"},
		{IETypeAdditionalUsageReportsInformation, AdditionalUsageReportsInformation{Uncounted: true}, "8000", "additional_usage_reports_information_auri=1"},
		{IETypeMACAddressesDetected, MACAddresses{Addresses: []MAC{mac, otherMAC}, VLAN: &VLAN{CTag: &vlanTag, STag: &VLANTag{PCP: u8(2)}}}, "02 00005e005301 00005e005302 03 07adbc 03 010200",
			"mac_addresses_detected.mac_address=00:00:5e:00:53:01,00:00:5e:00:53:02; c_tag.pcp=5; s_tag.pcp=2"},
		{IETypeMACAddressesRemoved, MACAddresses{Addresses: []MAC{mac}}, "01 00005e005301 00 00", "mac_addresses_removed.mac_addresses=00:00:5e:00:53:01"},
		{IETypeMACAddressesRemoved, MACAddresses{Addresses: []MAC{mac}, EndsAfterAddresses: true}, "01 00005e005301", "mac_addresses_removed.mac_addresses=00:00:5e:00:53:01"},
		{IETypeAccessAvailabilityInformation, AccessAvailabilityInformation{AccessType3GPP, AvailabilityStatusAvailable}, "04", ""},
		{IETypePacketDelayThresholds, PacketDelays{u32(1), u32(2), u32(3)}, "07 00000001 00000002 00000003",
			"packet_delay_thresholds.downlink=1; packet_delay_thresholds.uplink=2; packet_delay_thresholds.roundtrip=3"},
		{IETypeQoSMonitoringMeasurement, QoSMonitoringMeasurement{Delays: PacketDelays{Downlink: u32(1), RoundTrip: u32(3)}}, "05 00000001 00000003",
			"qos_monitoring_measurement.downlink=1; qos_monitoring_measurement.roundtrip=3"},
		{IETypeQoSMonitoringMeasurement, QoSMonitoringMeasurement{DelayFailure: true, Load: FlowLoad{UplinkCongestion: u16(9574), DownlinkRate: u64(1 << 32)}}, "68 2566 0100000000",
			"qos_monitoring_measurement.flags.plmf=1 ! it fails on the fields of Release 18"},
		{IETypeReportingThresholds, FlowLoad{u16(1), u16(10000), u64(3), u64(4)}, "0f 0001 2710 0000000003 0000000004", ""},
		{IETypeThresholds, Thresholds{u16(300), u8(5)}, "03 012c 05", "thresholds.rtt=300; thresholds.plr=5"},
		{IETypeThresholds, Thresholds{PacketLoss: u8(5)}, "02 05", "thresholds.plr=5"},
		{IETypeTrafficParameterThreshold, TrafficParameterThreshold{u32(20)}, "01 00000014", ""},
		{IETypeDLPeriodicity, Periodicity(20), "00 00000014", ""},
		{IETypeULPeriodicity, Periodicity(0x01020304), "00 01020304", ""},
		{IETypeN6JitterMeasurement, N6JitterMeasurement{&Jitter{20, -2, 3}}, "01 00000014 fffffffe 00000003", ""},
		{IETypeReportingSuggestionInfo, ReportingSuggestionInfo{ReportingUrgencyDelayTolerant, u32(60)}, "00 0000003c", ""},
		{IETypeReportingSuggestionInfo, ReportingSuggestionInfo{Urgency: ReportingUrgencyNonDelayTolerant}, "01", ""},
		{IETypeN6DelayMeasurementInformation, N6DelayMeasurementInformation{2, u32(1), u32(3)}, "03 00000002 00000001 00000003", ""},
		{IETypeN6DelayMeasurementInformation, N6DelayMeasurementInformation{Average: 2, Maximum: u32(3)}, "02 00000002 00000003", ""},
		{IETypeMeasurementEndpointAddress, MeasurementEndpointAddress{IPv4: v4}, "01 c0000201", ""},
		{IETypeKeyIDAndSharedSecret, KeyIDAndSharedSecret{"a", "bc"}, "01 61 02 6263", ""},
		{IETypeUELevelMeasurementsConfiguration, UELevelMeasurementsConfiguration{JobTypeTraceAndMeasurements, []MeasurementType{MeasurementTypeDownlinkDelayUE, MeasurementTypeRoundTripRAN}, 0x010203},
			"02 02 01 06 010203", ""},
	}
}

// nodeSamples has the structured IEs of associations and of whole sessions.
func nodeSamples() []sample {
	uuid := NFInstanceID{0: 0xa1, 6: 0x40, 8: 0x80, 15: 0x0f}
	return []sample{
		{IETypeFSEID, FSEID{SEID: 0x0102030405060708, IPv4: v4}, "02 0102030405060708 c0000201", "seid=0x0102030405060708; f_seid.ipv4=192.0.2.1"},
		{IETypeFSEID, FSEID{SEID: 1, IPv4: v4, IPv6: v6}, "03 0000000000000001 c0000201" + v6Hex, "f_seid.ipv4=192.0.2.1; f_seid.ipv6=2001:db8::1"},
		{IETypeNodeID, NodeID{FQDN: "upf.example"}, "02 03 757066 07 6578616d706c65", "node_id_fqdn=upf.example"},
		{IETypeNodeID, NodeID{Addr: v4}, "00 c0000201", "node_id_ipv4=192.0.2.1"},
		{IETypeNodeID, NodeID{Addr: v6}, "01" + v6Hex, "node_id_ipv6=2001:db8::1"},
		{IETypePFDContents, PFDContents{FlowDescription: text("a"), URL: text("b"), DomainName: text("c"), Custom: codec.Octets("d"), DomainNameProtocol: text("e")},
			"1f 00 0001 61 0001 62 0001 63 0001 64 0001 65", "flow_desc=a; url=b; dn=c,e; cp=64"},
		{IETypePFDContents, PFDContents{AdditionalFlowDescriptions: []Text{"a", "b"}, AdditionalURLs: []Text{"c"}, AdditionalDomains: []PFDDomain{{"d", "e"}}},
			"e0 00 0006 0001 61 0001 62 0003 0001 63 0006 0001 64 0001 65", "flow_desc=a,b; url=c; dn=d,e"},
		{IETypePFDContents, PFDContents{URL: text(""), AdditionalURLs: []Text{}}, "42 00 0000 0000", ""},
		{IETypeFQCSID, FQCSID{Addr: v4, CSIDs: []uint16{1, 0x0203}, NodeType: new(NodeTypePGWCOrSMF)}, "02 c0000201 0001 0203 02",
			"q_csid_node_id.ipv4=192.0.2.1; csid=1,515; fq_csid_node_type=2"},
		{IETypeFQCSID, FQCSID{Addr: v6, CSIDs: []uint16{1}}, "11" + v6Hex + "0001", "q_csid_node_id.ipv6=2001:db8::1; csid=1"},
		{IETypeFQCSID, FQCSID{NodeID: u32(999123<<12 | 7), CSIDs: []uint16{1}}, "21 f3ed3007 0001", "q_csid_node_id.mcc_mnc=999123; q_csid_node_id.int=7"},
		{IETypeRemoteGTPUPeer, RemoteGTPUPeer{IPv4: v4, DestinationInterface: new(DestinationInterfaceCore), NetworkInstance: NetworkInstance("ims")}, "0e c0000201 0001 01 0003 696d73",
			"node_id_ipv4=192.0.2.1; dst_interface=1; network_instance=ims"},
		{IETypeRemoteGTPUPeer, RemoteGTPUPeer{IPv6: v6, RecoveryTimeStamp: moment}, "11" + v6Hex + "ed01b425", "node_id_ipv6=2001:db8::1"},
		{IETypeFailedRuleID, FailedRuleID{RuleTypePDR, 0x0102}, "00 0102", "failed_rule_id_type=0; pdr_id=0x0102"},
		{IETypeFailedRuleID, FailedRuleID{RuleTypeQER, 0x01020304}, "02 01020304", "qer_id=0x01020304"},
		{IETypeFailedRuleID, FailedRuleID{RuleTypeBAR, 1}, "04 01", "bar_id=1"},
		{IETypeFailedRuleID, FailedRuleID{RuleTypeMAR, 1}, "05 0001", "mar_id=1"},
		{IETypeFailedRuleID, FailedRuleID{RuleTypeSRR, 1}, "06 01", "srr_id_value=1"},
		{IETypeFailedRuleID, FailedRuleID{31, 1}, "1f 00000001", ""},
		{IETypeUserPlaneIPResourceInformation, UserPlaneIPResourceInformation{TEIDRangeBits: 3, TEIDRange: 5, IPv4: v4, NetworkInstance: NetworkInstance("ims"), SourceInterface: new(SourceInterfaceCore)},
			"6d 05 c0000201 696d73 01", "upiri.teidri=3; upiri.teid_range=5; upiri.ipv4_addr=192.0.2.1; network_instance=ims; source_interface=1"},
		{IETypeUserPlaneIPResourceInformation, UserPlaneIPResourceInformation{IPv6: v6, NetworkInstance: NetworkInstance("ims")}, "22" + v6Hex + "696d73",
			"upiri.ipv6_addr=2001:db8::1; network_instance=ims"},
		{IETypeUserID, UserID{IMSI: ident.MustParseIMSI("999123000000001"), IMEI: "1234567890123456", MSISDN: "15550100", NAI: "a@b"},
			"0f 08 99193200000000f1 08 2143658709214365 04 51551000 03 614062",
			"e212.imsi=999123000000001; user_id.imei=1234567890123456; e164.msisdn=15550100; user_id.nai=a@b"},
		{IETypeUserID, UserID{MSISDN: "155501001", SUPI: "a", PEI: "c"}, "54 05 51551000f1 01 61 01 63", "e164.msisdn=155501001; user_id.supi=a; user_id.pei=c"},
		{IETypeUserID, UserID{SUPI: "a", GPSI: "b"}, "30 01 61 01 62", "user_id.supi=a; user_id.gpsi=b"},
		{IETypeTraceInformation, TraceInformation{plmn, 0x616263, codec.Octets{1, 2}, 3, codec.Octets{4}, v4}, "993921 616263 02 0102 03 01 04 04 c0000201",
			"e212.mcc=999; e212.mnc=123; trace_information.traceid=0x616263; trace_information.session_trace_depth=3; trace_information.ipv4=192.0.2.1"},
		{IETypeTraceInformation, TraceInformation{PLMN: ident.MustParsePLMN("999-12")}, "99f921 000000 00 00 00 00", "e212.mnc=12"},
		{IETypeAlternativeSMFIPAddress, AlternativeSMFIPAddress{IPv4: v4, Preferred: true}, "06 c0000201", "alternative_smf_ip_address.ipv4=192.0.2.1; alternative_smf_ip_address_flags.ppe=1"},
		{IETypeAlternativeSMFIPAddress, AlternativeSMFIPAddress{IPv6: v6}, "01" + v6Hex, "alternative_smf_ip_address.ipv6=2001:db8::1"},
		{IETypeSMFSetID, SMFSetID("a.bc"), "00 01 61 02 6263", "node_id_fqdn=a.bc"},
		{IETypeCPPFCPEntityIPAddress, IPAddresses{v4, v6}, "03 c0000201" + v6Hex,
			"cp_pfcp_entity_ip_address.ipv4=192.0.2.1; cp_pfcp_entity_ip_address.ipv6=2001:db8::1"},
		{IETypeCPIPAddress, IPAddresses{IPv4: v4}, "02 c0000201", "cp_ip_address.ipv4=192.0.2.1"},
		{IETypeMoQRelayIPAddress, IPAddresses{IPv6: v6}, "01" + v6Hex, ""},
		{IETypeUserPlaneNodeID, UserPlaneNodeID{u64(0x800000005e005301)}, "01 800000005e005301", "5gs_user_plane_node.value=80:00:00:00:5e:00 ! it reads six octets of the eight in 8.2.143"},
		{IETypePMFControlInformation, PMFControlInformation{PMFI: true, PQPM: true, QFIs: []QFI{1, 63}}, "05 02 01 3f",
			"pmf_control_information.flags.pmfi=1; pmf_control_information.flags.pqpm=1; qfi_value=0x01,0x3f"},
		{IETypePMFControlInformation, PMFControlInformation{DRTTI: true, QFIs: []QFI{}}, "02 00", "pmf_control_information.flags.drtti=1 ! it fails on a count without PQPM"},
		{IETypePMFControlInformation, PMFControlInformation{PMFI: true}, "01", "pmf_control_information.flags.pmfi=1"},
		{IETypeMPTCPAddressInformation, ProxyAddress{1, 8080, v4, v6}, "03 01 1f90 c0000201" + v6Hex,
			"mptcp_proxy.type=1; mptcp_proxy.port=8080; mptcp_proxy.ipv4=192.0.2.1; mptcp_proxy.ipv6=2001:db8::1"},
		{IETypeMPTCPAddressInformation, ProxyAddress{Type: 1, Port: 1, IPv4: v4}, "01 01 0001 c0000201", "mptcp_proxy.ipv4=192.0.2.1"},
		{IETypeMPQUICAddressInformation, ProxyAddress{Type: 2, Port: 443, IPv6: v6}, "02 02 01bb" + v6Hex, ""},
		{IETypeLinkSpecificMultipathIPAddress, LinkSpecificMultipathIPAddress{v4, v6, otherV4, otherV6}, "0f c0000201" + v6Hex + "c0000202" + otherV6Hex,
			"ue_link_specific_ip_address.3gpp.ipv6=2001:db8::1; ue_link_specific_ip_address.non3gpp.ipv4=192.0.2.2"},
		{IETypeLinkSpecificMultipathIPAddress, LinkSpecificMultipathIPAddress{IPv4: v4, Non3GPPIPv4: otherV4}, "05 c0000201 c0000202",
			"ue_link_specific_ip_address.3gpp.ipv4=192.0.2.1; ue_link_specific_ip_address.non3gpp.ipv4=192.0.2.2"},
		{IETypePMFAddressInformation, PMFAddressInformation{v4, v6, 1, 2, &mac, &otherMAC}, "07 c0000201" + v6Hex + "0001 0002 00005e005301 00005e005302",
			"pmf_address_information.ipv4=192.0.2.1; pmf_address_information.port_non3gpp=2; pmf_address_information.mac_address_3gpp=00:00:5e:00:53:01"},
		{IETypePMFAddressInformation, PMFAddressInformation{IPv4: v4, Port: 1, Non3GPPPort: 2}, "01 c0000201 0001 0002", "pmf_address_information.ipv4=192.0.2.1; pmf_address_information.port_3gpp=1"},
		{IETypePMFAddressInformation, PMFAddressInformation{MAC: &mac, Non3GPPMAC: &otherMAC}, "04 00005e005301 00005e005302", "pmf_address_information.flags.mac=1 ! it wants ports, which 8.2.159 ties to an IP address"},
		{IETypeNFInstanceID, uuid, "a1000000 0000 4000 8000 00000000000f", "nf_instance_id=a1000000-0000-4000-8000-00000000000f"},
		{IETypeSNSSAI, SNSSAI{SST: 1, HasSD: true, SD: 0x010203}, "01 010203", "s_nssai_sst.sst=1; s_nssai_sst.sd=01:02:03"},
		{IETypeHPLMNSNSSAI, SNSSAI{SST: 2}, "02 ffffff", ""},
		{IETypeNumberOfUEIPAddresses, NumberOfUEIPAddresses{u32(1), u32(2)}, "03 00000001 00000002",
			"number_of_ue_ip_addresses.ipv4addresses=1; number_of_ue_ip_addresses.ipv6addresses=2"},
		{IETypeNumberOfUEIPAddresses, NumberOfUEIPAddresses{IPv4: u32(1)}, "01 00000001", "number_of_ue_ip_addresses.ipv4addresses=1"},
		{IETypeOffendingIEInformation, OffendingIEInformation{IETypeFARID, codec.Octets{1, 2}}, "006c 0102", "offending_ie=108; offending_ie_value=01:02"},
		{IETypeL2TPUserAuthentication, L2TPUserAuthentication{2, text("a"), codec.Octets{1}, codec.Octets{2, 3}, u8(4)}, "0002 0f 01 61 01 01 02 0203 04",
			"l2tp_user_authentication.proxy_authen_type_value=2; l2tp_user_authentication.pan=a; l2tp_user_authentication.pai=4"},
		{IETypeL2TPUserAuthentication, L2TPUserAuthentication{Type: 1, Name: text("a"), Response: codec.Octets{2}}, "0001 05 01 61 01 02", "l2tp_user_authentication.par_len=1; l2tp_user_authentication.flags.pac=0"},
		{IETypeMBSSessionIdentifier, MBSSessionIdentifier{TMGI: &TMGI{0x010203, plmn}}, "01 010203 993921", "mbs_session_identifier.tmgi=01:02:03:99:39:21"},
		{IETypeMBSSessionIdentifier, MBSSessionIdentifier{SSM: &SSM{v4, otherV4}, NID: u64(0x123456789ab)}, "06 04 c0000201 04 c0000202 123456789ab0", ""},
		{IETypeMulticastTransportInformation, MulticastTransportInformation{0x01020304, SSM{v6, v4}}, "00 01020304 50" + v6Hex + "04 c0000201",
			"ie_len=27 ! it reads one octet of the four of the TEID in 8.2.207"},
		{IETypeVendorSpecificNodeReportType, VendorSpecificNodeReportType{32473, codec.Octets{1, 2}}, "7ed9 0102", "enterprise_id=32473"},
	}
}
