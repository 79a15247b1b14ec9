// Package nas reads, writes and maps the NAS information elements that carry one
// system's session parameters through the other (TS 24.501 9.11.4, TS 24.301
// 9.9.4, TS 24.008 10.5.6). It does not handle whole NAS messages.
//
// In 5GS, MappedEPSBearerContexts tell the UE the bearers that it will have in
// EPS. In EPS, a DownlinkPCO tells it the QoSRules, QoSFlowDescriptions,
// SessionAMBR and S-NSSAI that it will have in 5GS, and an UplinkPCO names the
// PDU session. TFTsFromQoSRules and QoSRulesFromTFTs convert the packet filters.
//
// The binary form of every type is the IE's value part, without identifier or
// length, which is also what the GTPv2 IEs hold. Decoding ignores spare bits and
// the octets by which a value has grown, keeps no reference to its input, and leaves the receiver alone on an error.
// Bit rates are in bit/s, and encoding rounds them up to the IE's next step.
// Errors are of type *codec.Error.
package nas
