package schema

// GTPv2Layouts has the IEs of TS 29.274 table 8.1-1, by type, but for grouped ones and
// those of variable length with no spare bits.
var GTPv2Layouts = map[uint16]Layout{
	2:   {Variable, 0, []byte{0, 0xf8}},                                          // Cause
	72:  {Fixed, 8, nil},                                                         // AMBR
	73:  {Extendable, 1, []byte{0xf0}},                                           // EBI
	77:  {Extendable, 2, []byte{0, 0, 0, 0, 0, 0, 0, 0, 0, 0xc0}},                // Indication
	79:  {Variable, 0, []byte{0xf8}},                                             // PAA
	80:  {Extendable, 22, []byte{0x82}},                                          // BearerQoS
	81:  {Extendable, 21, nil},                                                   // FlowQoS
	82:  {Extendable, 1, nil},                                                    // RATType
	83:  {Extendable, 3, nil},                                                    // ServingNetwork
	86:  {Extendable, 0, nil},                                                    // ULI
	87:  {Extendable, 0, nil},                                                    // FTEID
	91:  {Variable, 0, []byte{0xf0}},                                             // S1UDF
	92:  {Extendable, 1, nil},                                                    // DelayValue
	94:  {Extendable, 4, nil},                                                    // ChargingID
	95:  {Extendable, 2, nil},                                                    // ChargingCharacteristics
	97:  {Extendable, 1, []byte{0xf0}},                                           // BearerFlags
	99:  {Extendable, 1, []byte{0xf8}},                                           // PDNType
	100: {Extendable, 1, nil},                                                    // PTI
	110: {Extendable, 9, []byte{0xf0}},                                           // PDUNumbers
	113: {Extendable, 1, nil},                                                    // HopCounter
	114: {Extendable, 2, []byte{0, 0xfc}},                                        // UETimeZone
	115: {Fixed, 6, nil},                                                         // TraceReference
	118: {Variable, 0, []byte{0xf0}},                                             // FContainer
	119: {Variable, 0, []byte{0xf0}},                                             // FCause
	123: {Variable, 0, []byte{0xf0}},                                             // PacketFlowID
	124: {Fixed, 9, nil},                                                         // RABContext
	126: {Extendable, 2, nil},                                                    // PortNumber
	127: {Extendable, 1, nil},                                                    // APNRestriction
	128: {Extendable, 1, []byte{0xfc}},                                           // SelectionMode
	132: {Extendable, 0, nil},                                                    // FQCSID
	135: {Extendable, 1, nil},                                                    // NodeType
	138: {Extendable, 3, nil},                                                    // MBMSSessionDuration
	140: {Extendable, 1, nil},                                                    // MBMSSessionIdentifier
	141: {Extendable, 2, nil},                                                    // MBMSFlowIdentifier
	142: {Extendable, 0, nil},                                                    // MBMSIPMulticastDistribution
	143: {Extendable, 1, []byte{0xfc}},                                           // MBMSDistributionAcknowledge
	144: {Fixed, 2, nil},                                                         // RFSPIndex
	145: {Extendable, 8, []byte{0, 0, 0, 0xf8, 0, 0, 0, 0x3c}},                   // UCI
	146: {Extendable, 1, []byte{0xf8}},                                           // CSGInformationReportingAction
	147: {Extendable, 4, []byte{0xf8}},                                           // CSGID
	148: {Extendable, 1, []byte{0xfe}},                                           // CMI
	149: {Fixed, 1, nil},                                                         // ServiceIndicator
	150: {Fixed, 1, nil},                                                         // DetachType
	152: {Extendable, 1, nil},                                                    // NodeFeatures
	153: {Extendable, 1, nil},                                                    // MBMSTimeToDataTransfer
	154: {Extendable, 2, nil},                                                    // Throttling
	155: {Extendable, 1, []byte{0x82}},                                           // ARP
	156: {Extendable, 1, nil},                                                    // EPCTimer
	157: {Extendable, 1, []byte{0xfe}},                                           // SignallingPriorityIndication
	158: {Extendable, 6, nil},                                                    // TMGI
	159: {Extendable, 0, nil},                                                    // AdditionalMMContextForSRVCC
	160: {Extendable, 1, []byte{0xfc}},                                           // AdditionalFlagsForSRVCC
	162: {Extendable, 0, nil},                                                    // MDTConfiguration
	163: {Extendable, 0, nil},                                                    // APCO
	164: {Extendable, 8, nil},                                                    // AbsoluteTimeOfMBMSDataTransfer
	165: {Extendable, 1, []byte{0xfe}},                                           // HeNBInformationReporting
	166: {Extendable, 5, nil},                                                    // IP4CP
	167: {Extendable, 1, []byte{0xfc}},                                           // ChangeToReportFlags
	168: {Extendable, 1, []byte{0xf8}},                                           // ActionIndication
	169: {Extendable, 0, []byte{0xe0}},                                           // TWANIdentifier
	170: {Extendable, 4, nil},                                                    // ULITimestamp
	171: {Extendable, 1, []byte{0xfc}},                                           // MBMSFlags
	172: {Extendable, 0, nil},                                                    // RANNASCause
	173: {Extendable, 1, []byte{0xfc}},                                           // CNOperatorSelectionEntity
	174: {Extendable, 1, []byte{0xfc}},                                           // TrustedWLANModeIndication
	175: {Extendable, 0, nil},                                                    // NodeNumber
	176: {Extendable, 0, nil},                                                    // NodeIdentifier
	177: {Extendable, 0, []byte{0xf0, 0, 0, 0, 0, 0xc0, 0xc0, 0xc0, 0xc0, 0xc0}}, // PresenceReportingAreaAction
	178: {Extendable, 4, []byte{0, 0, 0, 0xf0}},                                  // PresenceReportingAreaInformation
	179: {Extendable, 4, nil},                                                    // TWANIdentifierTimestamp
	182: {Fixed, 1, nil},                                                         // Metric
	183: {Fixed, 4, nil},                                                         // SequenceNumber
	184: {Extendable, 0, nil},                                                    // APNAndRelativeCapacity
	185: {Extendable, 1, nil},                                                    // WLANOffloadabilityIndication
	186: {Extendable, 0, []byte{0xf0, 0xfe}},                                     // PagingAndServiceInformation
	188: {Extendable, 6, nil},                                                    // MillisecondTimeStamp
	189: {Extendable, 0, nil},                                                    // MonitoringEventInformation
	190: {Extendable, 0, nil},                                                    // ECGIList
	192: {Extendable, 0, nil},                                                    // RemoteUserID
	194: {Extendable, 1, []byte{0xf0}},                                           // CIoTOptimizationsSupportIndication
	196: {Extendable, 4, nil},                                                    // HeaderCompressionConfiguration
	198: {Extendable, 4, nil},                                                    // ServingPLMNRateControl
	199: {Extendable, 5, nil},                                                    // Counter
	200: {Extendable, 2, nil},                                                    // MappedUEUsageType
	201: {Extendable, 27, []byte{0xf8, 0, 0xf0}},                                 // SecondaryRATUsageDataReport
	202: {Extendable, 1, []byte{0xfe}},                                           // UPFunctionSelectionIndicationFlags
	203: {Extendable, 1, []byte{0xfc}},                                           // MaximumPacketLossRate
	204: {Extendable, 20, nil},                                                   // APNRateControlStatus
	205: {Extendable, 0, nil},                                                    // ExtendedTraceInformation
	206: {Extendable, 0, []byte{0xfc}},                                           // MonitoringEventExtensionInformation
	207: {Fixed, 4, nil},                                                         // AdditionalRRMPolicyIndex
	210: {Extendable, 2, nil},                                                    // ServicesAuthorized
	211: {Extendable, 4, nil},                                                    // BitRate
	212: {Extendable, 11, []byte{0xfe}},                                          // PC5QoSFlow
	213: {Extendable, 1, []byte{0xf8}},                                           // SGiPtPTunnelAddress
	215: {Extendable, 0, nil},                                                    // PGWFQDN
	217: {Fixed, 8, []byte{0, 0, 0, 0xf0}},                                       // PSCellID
	218: {Extendable, 1, []byte{0xfc}},                                           // UPSecurityPolicy
	220: {Fixed, 36, nil},                                                        // NFInstanceID
	221: {Extendable, 3, nil},                                                    // TimerInSeconds
	222: {Extendable, 0, nil},                                                    // MDTConfigurationNR
}
