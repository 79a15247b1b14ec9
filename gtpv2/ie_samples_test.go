package gtpv2

import (
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/test/tlvtest"
)

// sample is a value with its octets, worked out from the figure of its clause.
type sample struct {
	value  any
	octets string
}

// The PLMN has a three-digit MNC, so that the two digit orders differ.
const plmnHex = " 993921 "

var (
	testPLMN = ident.MustParsePLMN("999-123")
	testIMSI = ident.MustParseIMSI("999123000000001")
	testIPv4 = netip.MustParseAddr("192.0.2.1")
	testIPv6 = netip.MustParseAddr("2001:db8::1")
	// 2026-01-02 03:04:05 UTC is 3,976,311,845 seconds after 1900.
	testTime = time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)
)

const ipv4Hex, ipv6Hex, timeHex = " c0000201 ", " 20010db8000000000000000000000001 ", " ed01b425 "

func hexOctets(text string) []byte { return tlvtest.Hex(text) }

// allSamples has at least one value of each type that an IE can have.
func allSamples() []sample {
	return slices.Concat(generatedSamples, sessionSamples, locationSamples, targetSamples, serviceSamples, traceSamples, contextSamples(), svSamples())
}

var generatedSamples = []sample{
	{Recovery(200), "c8"},
	{SRVCCCauseUnknownTargetID, "05"},
	{APN("ims.mnc123.mcc999.gprs"), "03696d73 066d6e63313233 066d6363393939 0467707273"},
	{EBI(5), "05"},
	{EBI(15), "0f"},
	{IPAddress{testIPv4}, ipv4Hex},
	{IPAddress{testIPv6}, ipv6Hex},
	{MEI("1234567890123456"), "2143658709214365"},
	{MEI("123456789012345"), "21436587092143f5"},
	{MSISDN("99912345678"), "9919325476f8"},
	{Indication{DFI: true, MSV: true}, "1001 0000000000000000"},
	{Indication{DFI: true, MSV: true, Length: 2}, "1001"},
	{Indication{REPREFI: true, SRVCC5G: true, IDFUPF: true}, "000000000000 40 02 02 00"},
	{Indication{DISREI: true, LAPCOSI: true, SRTPI: true}, "000000000000000000 2a"},
	{Indication{PPRI: true, LTEMSAI: true, UPIPSI: true}, "000000000000000000 15"},
	{Indication{HI: true, Length: 4}, "20000000"},
	{PCO{0x80, 0x00, 0x0d, 0x00}, "80000d00"},
	{APCO{0x80, 0x00, 0x0c, 0x00}, "80000c00"},
	{EPCO{0x80, 0x00, 0x0a, 0x00}, "80000a00"},
	{BearerTFT{0x21, 0x31, 0x05, 0x02, 0x30, 0x11}, "213105023011"},
	{TAD{0xa1, 0x01}, "a101"},
	{RATTypeEUTRAN, "06"},
	{RATTypeNR, "0a"},
	{RATTypeLTEMOtherSatellite, "16"},
	{TMSI(0x01020304), "01020304"},
	{DelayValue(3), "03"},
	{ChargingID(0x0a0b0c0d), "0a0b0c0d"},
	{ChargingCharacteristics(0x0800), "0800"},
	{BearerFlags{PPC: true, Vind: true}, "05"},
	{BearerFlags{VB: true, Vind: true}, "06"},
	{BearerFlags{ASI: true}, "08"},
	{PDNTypeIPv4v6, "03"},
	{PDNTypeEthernet, "05"},
	{PTI(9), "09"},
	{PTMSI(0xc0ffee02), "c0ffee02"},
	{PTMSISignature(0x010203), "010203"},
	{HopCounter(4), "04"},
	{SourceRNCPDCPContextInfo{1, 2, 3}, "010203"},
	{PortNumber(2123), "084b"},
	{APNRestrictionPrivate1, "03"},
	{SelectionModeNetworkProvidedUnverified, "02"},
	{ChangeReportingActionStartTAIAndECGI, "06"},
	{ChannelNeeded(0x12), "12"},
	{EMLPPPriority(3), "03"},
	{NodeTypeSGSN, "01"},
	{FQDN("a.example"), "0161 076578616d706c65"},
	{MBMSSessionIdentifier(7), "07"},
	{MBMSFlowIdentifier(0x0102), "0102"},
	{MBMSDistributionAcknowledgeSome, "02"},
	{RFSPIndex(256), "0100"},
	{CSGInformationReportingAction{UCICSG: true, UCIUHC: true}, "05"},
	{CSGInformationReportingAction{UCISHC: true, UCIUHC: true}, "06"},
	{CSGID(0x7654321), "07654321"},
	{CMINonMember, "01"},
	{ServiceIndicatorSMS, "02"},
	{DetachTypeCombinedPSCS, "02"},
	{LDN("ME=1"), "4d453d31"},
	{NodeFeatures{PRN: true, NTSR: true, S1UN: true, MTEDT: true}, "55"},
	{NodeFeatures{PRN: true, MABR: true, S1UN: true, ETH: true}, "33"},
	{NodeFeatures{CIOT: true, S1UN: true, PSSET: true}, "98"},
	{MBMSTimeToDataTransfer(9), "09"},
	{SignallingPriorityIndication{LAPI: true}, "01"},
	{AdditionalFlagsForSRVCC{ICS: true}, "01"},
	{AdditionalFlagsForSRVCC{VF: true}, "02"},
	{HeNBInformationReporting{FTI: true}, "01"},
	{ChangeToReportFlags{SNCR: true}, "01"},
	{ChangeToReportFlags{TZCR: true}, "02"},
	{ActionIndicationPagingStop, "03"},
	{MBMSFlags{MSRI: true}, "01"},
	{MBMSFlags{LMRI: true}, "02"},
	{CNOperatorSelectionEntityNetwork, "01"},
	{TrustedWLANModeIndication{SCM: true}, "01"},
	{TrustedWLANModeIndication{MCM: true}, "02"},
	{Metric(75), "4b"},
	{SequenceNumber(0x01000002), "01000002"},
	{WLANOffloadabilityIndication{UTRAN: true}, "01"},
	{WLANOffloadabilityIndication{EUTRAN: true}, "02"},
	{CIoTOptimizationsSupportIndication{SGNIPDN: true, AWOPDN: true}, "05"},
	{CIoTOptimizationsSupportIndication{AWOPDN: true, IHCSI: true}, "0c"},
	{CIoTOptimizationsSupportIndication{SCNIPDN: true}, "02"},
	{MappedUEUsageType(0x0102), "0102"},
	{UPFunctionSelectionIndicationFlags{DCNR: true}, "01"},
	{AdditionalRRMPolicyIndex(0x01020304), "01020304"},
	{BitRate(100000), "000186a0"},
	{PGWFQDN("b.example"), "0162 076578616d706c65"},
	{GroupID{9, 8}, "0908"},
	{UPSecurityPolicyRequired, "02"},
	{NFInstanceID("00000000-0000-4000-8000-00000000000a"), "3030303030303030 2d30303030 2d34303030 2d38303030 2d 303030303030303030303061"},
	{TimerInSeconds(86400), "015180"},
	{URI("http://a.example"), "687474703a2f2f612e6578616d706c65"},
}

var sessionSamples = []sample{
	{valueIMSI(testIMSI), "99193200000000f1"},
	{valueIMSI(ident.MustParseIMSI("99912000000001")), "99190200000010"},
	{valueGUTI{PLMN: testPLMN, MMEGroupID: 0xcafe, MMECode: 0x55, TMSI: 0xc0ffee01}, plmnHex + "cafe 55 c0ffee01"},
	{valueServingNetwork(testPLMN), plmnHex},
	{valueServingNetwork(ident.MustParsePLMN("999-12")), "99f921"},
	{valuePLMNID(testPLMN), "991932"},
	{valuePLMNID(ident.MustParsePLMN("999-12")), "99f921"},
	{Cause{Value: CauseRequestAccepted}, "10 00"},
	{Cause{Value: CauseRequestAcceptedPartially, CS: true}, "11 01"},
	{Cause{Value: CauseMandatoryIEMissing, BCE: true, OffendingIE: &OffendingIE{IETypeFTEID, 2}}, "46 02 57 0000 02"},
	{Cause{Value: Cause5GCNotAllowed, PCE: true}, "81 04"},
	{FCause{CauseTypeRadioNetwork, 17}, "00 11"},
	{FCause{CauseTypeMisc, 4}, "04 04"},
	{RANAPCause{Value: 263}, "00 0107"},
	{RANNASCause{CauseProtocolS1AP, CauseTypeNAS, 2}, "12 02"},
	{RANNASCause{Protocol: CauseProtocolEMM, Value: 9}, "20 09"},
	{RANNASCause{Protocol: CauseProtocolESM, Value: 36}, "30 24"},
	{RANNASCause{Protocol: CauseProtocolDiameter, Value: 4}, "40 0004"},
	{RANNASCause{Protocol: CauseProtocolIKEv2, Value: 8192}, "50 2000"},
	{FTEID{InterfaceN26AMF, 0x01020304, testIPv4, netip.Addr{}}, "a8 01020304" + ipv4Hex},
	{FTEID{InterfaceRANDownlinkForwarding, 0xfffffffe, netip.Addr{}, testIPv6}, "53 fffffffe" + ipv6Hex},
	{FTEID{InterfaceS10N26MME, 7, testIPv4, testIPv6}, "cc 00000007" + ipv4Hex + ipv6Hex},
	{S103PDF{testIPv4, 0x0a0b0c0d, []EBI{5, 6}}, "04" + ipv4Hex + "0a0b0c0d 02 05 06"},
	{S1UDF{5, testIPv6, 0x0a0b0c0d}, "05 10" + ipv6Hex + "0a0b0c0d"},
	{SGiPtPTunnelAddress{testIPv4, new(uint16(5683))}, "05" + ipv4Hex + "1633"},
	{SGiPtPTunnelAddress{Address: testIPv6}, "02" + ipv6Hex},
	{PAA{PDNTypeIPv4v6, testIPv4, netip.PrefixFrom(testIPv6, 64)}, "03 40" + ipv6Hex + ipv4Hex},
	{PAA{Type: PDNTypeIPv4, IPv4: testIPv4}, "01" + ipv4Hex},
	{PAA{Type: PDNTypeIPv6, IPv6: netip.PrefixFrom(testIPv6, 64)}, "02 40" + ipv6Hex},
	{PAA{Type: PDNTypeNonIP}, "04"},
	{DynamicPAA(PDNTypeIPv4v6), "03 00 00000000000000000000000000000000 00000000"},
	{IP4CP{netip.PrefixFrom(testIPv4, 24)}, "18" + ipv4Hex},
	{AMBR{Uplink: 200_000, Downlink: 1_000_000}, "00030d40 000f4240"},
	{ARP{PriorityLevel: 2, MayPreempt: true}, "09"},
	{ARP{PriorityLevel: 15, Preemptable: true}, "7c"},
	{
		BearerQoS{ARP{PriorityLevel: 2, MayPreempt: true}, 1, BitRates{0x0102030405, 0x060708090a}, BitRates{65, 66}},
		"09 01 0102030405 060708090a 0000000041 0000000042",
	},
	{BearerQoS{ARP: ARP{PriorityLevel: 9, Preemptable: true}, QCI: 9}, "64 09 0000000000 0000000000 0000000000 0000000000"},
	{FlowQoS{2, BitRates{1, 2}, BitRates{3, 0xffffffffff}}, "02 0000000001 0000000002 0000000003 ffffffffff"},
	{MaximumPacketLossRate{new(uint16(10)), new(uint16(1000))}, "03 000a 03e8"},
	{MaximumPacketLossRate{Downlink: new(uint16(5))}, "02 0005"},
	{FQCSID{Addr: testIPv4, CSIDs: []uint16{1, 0x0203}}, "02" + ipv4Hex + "0001 0203"},
	{FQCSID{Addr: testIPv6, CSIDs: []uint16{1}}, "11" + ipv6Hex + "0001"},
	{FQCSID{NodeID: new(uint32(999123<<12 | 5)), CSIDs: []uint16{1}}, "21 f3ed3005 0001"},
	{UETimeZone{330, DaylightSavingNone}, "22 00"},
	{UETimeZone{-240, DaylightSavingOneHour}, "69 01"},
	{EPCTimer{TimerUnit10Minutes, 17}, "51"},
	{valueMillisecondTimeStamp(testTime.Add(678 * time.Millisecond)), "039dcea7b32e"},
	{Counter{testTime, 9}, timeHex + "09"},
	{IntegerNumber{Value: 200}, "c8"},
	{IntegerNumber{Value: 300}, "012c"},
	{IntegerNumber{Value: 1, Length: 2}, "0001"},
	{Integer16{Value: 5}, "0005"},
	{Integer32{Value: 3600}, "00000e10"},
	{UEUsageType{Value: 128}, "80"},
	{UEUsageType{Value: 128, Length: 4}, "00000080"},
	{UEUsageType{Unavailable: true}, ""},
	{TI{Value: 3}, "30"},
	{TI{Flag: true, Value: 7}, "f0 87"},
	{TI{Value: 127}, "70 ff"},
	{PrivateExtension{EnterpriseID: 32473, Value: []byte{1, 2}}, "7ed9 0102"},
	{FContainer{ContainerNBIFOM, []byte{1, 1, 1}}, "04 010101"},
	{CompleteRequestMessage{CompleteRequestTAU, hexOctets("0748 00 0bf6993921cafe55c0ffee01")}, "01 0748000bf6993921cafe55c0ffee01"},
	{AdditionalMMContextForSRVCC{[]byte{0x57, 0x58, 0xa6}, nil, []byte{4, 2, 0x60, 0}}, "03 5758a6 00 04 04026000"},
	{STNSR{NANPIInternational, "9991234"}, "91 991932f4"},
	{NodeNumber{NANPIInternational, "99912345"}, "05 91 99193254"},
	{NodeIdentifier{"mme", "epc"}, "03 6d6d65 03 657063"},
	{GlobalCNID{testPLMN, 4095}, plmnHex + "0fff"},
}

var (
	testCGI, cgiHex   = CGI{testPLMN, 0x0102, 0x0304}, plmnHex + "0102 0304"
	testSAI, saiHex   = SAI{testPLMN, 0x0506, 0x0708}, plmnHex + "0506 0708"
	testRAI, raiHex   = RAI{PLMN: testPLMN, LAC: 0x090a, RAC: 0x0b}, plmnHex + "090a 0bff"
	testTAI, taiHex   = ident.TAI{PLMN: testPLMN, TAC: 0x0c0d}, plmnHex + "0c0d"
	testECGI, ecgiHex = ECGI{testPLMN, 0xfedcba9}, plmnHex + "0fedcba9"
	testCell, cellHex = CellIdentifier{testPLMN, 0x0102, 0x03, 0x0405}, plmnHex + "0102 03 0405"
)

var locationSamples = []sample{
	{ULI{TAI: testTAI, ECGI: testECGI}, "18" + taiHex + ecgiHex},
	{
		ULI{CGI: testCGI, SAI: testSAI, RAI: testRAI, TAI: testTAI, ECGI: testECGI, LAI: LAI{testPLMN, 0x0e0f}, MacroENB: ENBID{testPLMN, 0xfedcb}},
		"7f" + cgiHex + saiHex + raiHex + taiHex + ecgiHex + plmnHex + "0e0f" + plmnHex + "0fedcb",
	},
	{ULI{ExtendedMacroENB: ExtendedENBID{testPLMN, 0x1edcba, false}}, "80" + plmnHex + "1edcba"},
	{ULI{ExtendedMacroENB: ExtendedENBID{testPLMN, 0x3dcba, true}}, "80" + plmnHex + "83dcba"},
	{ULI{RAI: RAI{testPLMN, 1, 2, 0xfc}}, "04" + plmnHex + "0001 0203"},
	{UCI{PLMN: testPLMN, CSGID: 0x7654321, AccessMode: CSGAccessModeHybrid, Member: true}, plmnHex + "07654321 41"},
	{UCI{PLMN: testPLMN, CSGID: 1, Leave: true}, plmnHex + "00000001 02"},
	{ECGIList{testECGI, {testPLMN, 1}}, "0002" + ecgiHex + plmnHex + "00000001"},
	{PSCellID{testPLMN, 0xfedcba987}, plmnHex + "0fedcba987"},
	{
		TWANIdentifier{[]byte("lab"), []byte{2, 0, 0, 0, 0, 1}, []byte("ZZ"), testPLMN, new("op"), &LogicalAccessID{RelayAddress: testIPv4, CircuitID: []byte{7}}},
		"1f 03 6c6162 020000000001 02 5a5a" + plmnHex + "02 6f70 00 04" + ipv4Hex + "01 07",
	},
	{TWANIdentifier{SSID: []byte("lab"), LogicalAccessID: &LogicalAccessID{RelayName: "r"}}, "10 03 6c6162 01 02 0172 00"},
	{TWANIdentifier{SSID: []byte("lab"), BSSID: []byte{2, 0, 0, 0, 0, 1}, PLMN: testPLMN}, "05 03 6c6162 020000000001" + plmnHex},
	{TWANIdentifier{SSID: []byte("lab"), CivicAddress: []byte("ZZ"), PLMN: testPLMN}, "06 03 6c6162 02 5a5a" + plmnHex},
	{
		PresenceReportingAreaAction{PRAActionStart, true, new(uint32(0x010203)), &PRAElements{
			TAIs: []ident.TAI{testTAI, {PLMN: testPLMN, TAC: 1}}, MacroENBs: []ENBID{{testPLMN, 0xfedcb}}, HomeENBs: []ENBID{{testPLMN, 0xabcdef1}},
			ECGIs: []ECGI{testECGI}, RAIs: []RAI{testRAI}, SAIs: []SAI{testSAI}, CGIs: []CGI{testCGI},
			ExtendedMacroENBs: []ExtendedENBID{{testPLMN, 0x1edcba, false}},
		}},
		"09 010203 21 01 01 01 01 01" + taiHex + plmnHex + "0001" + plmnHex + "0fedcb" + plmnHex + "0abcdef1" +
			ecgiHex + raiHex + saiHex + cgiHex + "01" + plmnHex + "1edcba",
	},
	{
		PresenceReportingAreaAction{Action: PRAActionModify, ID: new(uint32(1)), Elements: &PRAElements{
			MacroENBs: []ENBID{{testPLMN, 1}}, ECGIs: []ECGI{testECGI, testECGI}, CGIs: []CGI{testCGI, testCGI, testCGI},
		}},
		"03 000001 00 01 00 02 00 03" + plmnHex + "000001" + ecgiHex + ecgiHex + cgiHex + cgiHex + cgiHex + "00",
	},
	{PresenceReportingAreaAction{Action: PRAActionStop, ID: new(uint32(0x800001))}, "02 800001"},
	{
		PresenceReportingAreaInformation{ID: 0x010203, Inside: true, Additional: []PRAPresence{{ID: 4, Outside: true}, {ID: 5, Inside: true}}},
		"010203 05 000004 06 000005 01",
	},
	{PresenceReportingAreaInformation{ID: 1, Outside: true}, "000001 02"},
	{PresenceReportingAreaInformation{ID: 1, Inactive: true}, "000001 08"},
}

var targetSamples = []sample{
	{TargetIdentification{RNC: &TargetRNC{testPLMN, 0x0102, 0xff, 4095, 0}}, "00" + plmnHex + "0102 ff 0fff"},
	{TargetIdentification{RNC: &TargetRNC{testPLMN, 0x0102, 0x03, 0x0405, 4096}}, "00" + plmnHex + "0102 03 0405 1000"},
	{TargetIdentification{MacroENB: &TargetENB{testPLMN, 0xfedcb, 0x0102}}, "01" + plmnHex + "0fedcb 0102"},
	{TargetIdentification{Cell: &testCell}, "02" + cellHex},
	{TargetIdentification{HomeENB: &TargetENB{testPLMN, 0xfedcba9, 0x0102}}, "03" + plmnHex + "0fedcba9 0102"},
	{TargetIdentification{ExtendedMacroENB: &TargetExtendedENB{testPLMN, 0x1edcba, false, 0x0102}}, "04" + plmnHex + "1edcba 0102"},
	{TargetIdentification{ExtendedMacroENB: &TargetExtendedENB{testPLMN, 0x3dcba, true, 0x0102}}, "04" + plmnHex + "83dcba 0102"},
	{TargetIdentification{GNB: &TargetGNB{testPLMN, 0x3edcba, 22, 0x010203}}, "05" + plmnHex + "16 003edcba 010203"},
	{TargetIdentification{GNB: &TargetGNB{testPLMN, 0xfedcba98, 32, 0x010203}}, "05" + plmnHex + "20 fedcba98 010203"},
	{TargetIdentification{MacroNGENB: &TargetNGENB{testPLMN, 0xfedcb, 0x010203}}, "06" + plmnHex + "0fedcb 010203"},
	{TargetIdentification{ExtendedMacroNGENB: &TargetExtendedNGENB{testPLMN, 0x3dcba, true, 0x010203}}, "07" + plmnHex + "83dcba 010203"},
	{TargetIdentification{ENGNB: &TargetENGNB{testPLMN, 0xfedcba, 24, new(uint16(0x0102)), new(uint32(0x030405))}}, "08" + plmnHex + "d8 00fedcba 0102 030405"},
	{TargetIdentification{ENGNB: &TargetENGNB{testPLMN, 0xfedcba, 24, nil, new(uint32(0x030405))}}, "08" + plmnHex + "98 00fedcba 030405"},
	{TargetIdentification{Other: &OtherID{9, []byte{1, 2}}}, "09 0102"},
	{SourceIdentification{TargetCell: testCell, Cell: &CellIdentifier{testPLMN, 6, 7, 8}}, cellHex + "00" + plmnHex + "0006 07 0008"},
	{SourceIdentification{TargetCell: testCell, RNC: hexOctets("00 991932 0001")}, cellHex + "01 00991932 0001"},
	{SourceIdentification{TargetCell: testCell, Other: &OtherID{3, []byte{1}}}, cellHex + "03 01"},
}

var serviceSamples = []sample{
	{PDUNumbers{5, 0x0102, 0x0304, 0x0506, 0x0708}, "05 0102 0304 0506 0708"},
	{RABContext{5, new(uint16(0x0102)), new(uint16(0x0304)), new(uint16(0x0506)), new(uint16(0x0708))}, "05 0102 0304 0506 0708"},
	{RABContext{NSAPI: 6, DownlinkGTPU: new(uint16(1)), UplinkGTPU: new(uint16(2))}, "c6 0001 0002 0000 0000"},
	{RABContext{NSAPI: 6, UplinkGTPU: new(uint16(2)), UplinkPDCP: new(uint16(4))}, "56 0000 0002 0000 0004"},
	{PacketFlowID{5, 8}, "05 08"},
	{PagingAndServiceInformation{5, new(uint8(46))}, "05 01 2e"},
	{PagingAndServiceInformation{EBI: 6}, "06 00"},
	{HeaderCompressionConfiguration{ROHCProfiles{UDP: true, IP: true, UDPv2: true, IPv2: true}, 16383}, "5500 3fff"},
	{HeaderCompressionConfiguration{ROHCProfiles{ESP: true, IP: true, ESPv2: true, IPv2: true}, 1}, "6600 0001"},
	{HeaderCompressionConfiguration{ROHCProfiles{TCP: true, UDPv2: true, ESPv2: true, IPv2: true}, 15}, "7800 000f"},
	{
		SecondaryRATUsageDataReport{IRSGW: true, RATType: SecondaryRATUnlicensed, EBI: 5, Start: testTime, End: testTime.Add(time.Second), DownlinkOctets: 1 << 40, UplinkOctets: 2},
		"02 01 05" + timeHex + "ed01b426 0000010000000000 0000000000000002",
	},
	{SecondaryRATUsageDataReport{IRPGW: true, EBI: 5, Transfer: []byte{0}}, "05 00 05 00000000 00000000 0000000000000000 0000000000000000 01 00"},
	{Throttling{EPCTimer{TimerUnit1Hour, 2}, 80}, "62 50"},
	{APNAndRelativeCapacity{100, "ims"}, "64 04 03696d73"},
	{ServingPLMNRateControl{10, 20}, "000a 0014"},
	{APNRateControlStatus{1, 2, 3, 0xed01b425_80000000}, "00000001 00000002 00000003" + timeHex + "80000000"},
	{RemoteUserID{testIMSI, "99912", "123456789012345"}, "03 08 99193200000000f1 03 9919f2 08 21436587092143f5"},
	{RemoteUserID{IMSI: testIMSI, MEI: "123456789012345"}, "02 08 99193200000000f1 08 21436587092143f5"},
	{RemoteUEIPInformation{IPv4: netip.AddrPortFrom(testIPv4, 1024), UDPPorts: &PortRange{1, 2}, TCPPorts: &PortRange{3, 4}}, "19" + ipv4Hex + "0400 0001 0002 0003 0004"},
	{RemoteUEIPInformation{IPv4: netip.AddrPortFrom(testIPv4, 1024), TCPPorts: &PortRange{3, 4}}, "09" + ipv4Hex + "0400 0003 0004"},
	{RemoteUEIPInformation{IPv4: netip.AddrPortFrom(testIPv4, 0), NoPort: true}, "01" + ipv4Hex},
	{RemoteUEIPInformation{IPv6: netip.MustParsePrefix("2001:db8:0:1::/64")}, "02 20010db800000001"},
	{RemoteUEIPInformation{}, "00"},
	{ServicesAuthorized{V2XAuthorized, V2XNotAuthorized}, "00 01"},
	{PC5QoSFlow{21, 0x01020304, 0x05060708, new(uint8(2))}, "01 15 01020304 05060708 02"},
	{PC5QoSFlow{PQI: 55}, "00 37 00000000 00000000"},
	{TMGI{0x010203, testPLMN}, "010203" + plmnHex},
	{MBMSSessionDuration{Seconds: 3600, Days: 2}, "070802"},
	{MBMSServiceArea{1, 0x0203}, "01 0001 0203"},
	{MBMSIPMulticastDistribution{0x01020304, netip.MustParseAddr("233.252.0.1"), testIPv6, 1}, "01020304 04 e9fc0001 50" + ipv6Hex + "01"},
	{NTPTime(0xed01b425_40000000), timeHex + "40000000"},
	{MonitoringEventInformation{NSUR: true, SCEFReferenceID: 7, SCEFID: "scef", RemainingReports: 3}, "00000007 04 73636566 0003"},
	{MonitoringEventInformation{NSUI: true, SCEFID: "scef", SCEFReferenceIDExt: new(uint64(1 << 32))}, "00000000 04 73636566 0000 0000000100000000"},
	{MonitoringEventExtensionInformation{7, "scef", new(uint32(60)), new(uint64(1 << 32))}, "03 00000007 04 73636566 0000003c 0000000100000000"},
	{MonitoringEventExtensionInformation{7, "scef", new(uint32(60)), nil}, "01 00000007 04 73636566 0000003c"},
}

var (
	testTrace, traceHex = TraceReference{testPLMN, 0x010203}, plmnHex + "010203"
	testJob, jobHex     = MDTJob{1, 0x02030405, 6, 7, 3, 9, 10}, "01 02030405 06 07 03 09 0a"
)

var traceSamples = []sample{
	{testTrace, traceHex},
	{
		TraceInformation{testTrace, hexOctets("010203040506070809"), []byte{0x0a, 0x0b}, 2, hexOctets("0102030405060708090a0b0c"), testIPv4},
		traceHex + "010203040506070809 0a0b 02 0102030405060708090a0b0c" + ipv4Hex,
	},
	{
		ExtendedTraceInformation{testTrace, hexOctets("0102030405060708090a0b0c"), []byte{3, 4}, 2, make([]byte, 20), testIPv6},
		traceHex + "0c 0102030405060708090a0b0c 02 0304 02 14" + strings.Repeat("00", 20) + "10" + ipv6Hex,
	},
	{
		MDTConfiguration{Job: testJob, AreaScope: []byte{1, 2}, CollectionPeriod: new(uint8(3)), MeasurementPeriod: new(uint8(4)), PositioningMethod: new(uint8(5)), PLMNs: []ident.PLMN{testPLMN}},
		jobHex + "02 0102 0f 03 04 05 01" + plmnHex,
	},
	{MDTConfiguration{Job: testJob, CollectionPeriod: new(uint8(3)), PositioningMethod: new(uint8(5))}, jobHex + "00 05 03 05"},
	{MDTConfiguration{Job: testJob, MeasurementPeriod: new(uint8(4)), PositioningMethod: new(uint8(5))}, jobHex + "00 06 04 05"},
	{MDTConfiguration{Job: testJob, EndsAfterAreaScope: true}, jobHex + "00"},
	{
		MDTConfigurationNR{testJob, 11, []byte{1}, new(uint8(2)), new(uint8(3)), new(uint8(4)), new(uint8(5)), []byte{0, 2}, []ident.PLMN{testPLMN}},
		jobHex + "0b 01 01 3f 02 03 04 05 02 0002 01" + plmnHex,
	},
	{MDTConfigurationNR{Job: testJob, CollectionPeriod: new(uint8(2)), CollectionPeriodM7: new(uint8(4)), Sensors: []byte{1}}, jobHex + "00 00 15 02 04 01 01"},
	{MDTConfigurationNR{Job: testJob, CollectionPeriodM6: new(uint8(3)), CollectionPeriodM7: new(uint8(4)), PLMNs: []ident.PLMN{testPLMN}}, jobHex + "00 00 26 03 04 01" + plmnHex},
}
