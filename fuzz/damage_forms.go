package fuzz

import (
	"bytes"
	"encoding/json"
	"math/bits"
	"slices"

	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/internal/run/tlv"
)

// The other forms in which a sender of another release may write the value of
// an IE of GTPv2-C or PFCP. A receiver must accept them all.

func (d tableDamager) layoutOf(ie tlvIE) schema.Layout {
	ieType, _ := d.split(ie.Key)
	if d.format == tlv.GTPv2 {
		return schema.GTPv2Layouts[ieType]
	}
	return schema.PFCPLayouts[ieType]
}

// qualified returns the name of an IE's Go type with its package, as in "gtpv2.ULI".
func (d tableDamager) qualified(ie tlvIE) string { return d.format.String() + "." + ie.row.Value.Name }

// leastLength returns the length below which the value of ie lacks something that it must have.
func (d tableDamager) leastLength(ie tlvIE) int {
	switch d.qualified(ie) {
	case "gtpv2.FTEID", "gtpv2.ULI", "gtpv2.PAA", "gtpv2.GUTI", "gtpv2.PLMNID",
		"pfcp.FTEID", "pfcp.FSEID", "pfcp.UEIPAddress", "pfcp.Volume", "pfcp.VolumeMeasurement":
		// Their flags or their figures account for every octet.
		return len(ie.Value)
	case "gtpv2.Cause":
		return 2
	case "pfcp.DSCPToPPIMappingInformation":
		return 1 // with no DSCP it says nothing, but can be read
	}
	return d.layoutOf(ie).Least
}

// vary passes the sites of the other forms of value, which is that of ie.
func (d tableDamager) vary(ie tlvIE, value []byte) []byte {
	clause := ie.row.Clause
	value = d.spare(value, d.spareBits(ie), clause, "the value")
	parts := d.laterParts(ie)
	for i, part := range parts {
		if part.start < len(value) && d.at(OlderRelease) {
			d.note(accept(clause, d.inAnotherForm(parts[i:])), "ends after %d of %d octets", part.start, len(value))
			return value[:part.start]
		}
	}
	whole, canGrow := d.wholeLength(ie, parts)
	if len(value) < whole && d.at(Grown) {
		d.note(accept(clause, d.inAnotherForm(nil)), "all %d octets of this release, where %d hold the value", whole, len(value))
		return append(slices.Clip(value), make([]byte, whole-len(value))...)
	}
	if canGrow && d.at(Grown) {
		more := pick(d.random, 1, 1, 2, 4, 16)
		d.note(accept(d.clause("7.7.7", "8.1.2"), d.inAnotherForm(nil)), "%d octets after the %d of this release", more, whole)
		return slices.Concat(value, make([]byte, whole-len(value)), d.laterOctets(more))
	}
	return value
}

// spareBits returns the masks of the spare bits of a value, from its first octet on.
func (d tableDamager) spareBits(ie tlvIE) []byte {
	switch name := d.qualified(ie); {
	case name == "gtpv2.ULI" && len(ie.Value) > 0:
		return spareBitsOfULI(ie.Value[0])
	case name == "pfcp.VendorSpecificNodeReportType":
		return nil // they are the vendor's to define
	}
	return d.layoutOf(ie).Spare
}

// spareBitsOfULI returns the four after the PLMN of an ECGI, which follows the CGI, SAI, RAI and TAI (TS 29.274 8.21).
func spareBitsOfULI(flags byte) []byte {
	const cgiSAIAndRAI, hasTAI, hasECGI = 0x07, 0x08, 0x10
	if flags&hasECGI == 0 {
		return nil
	}
	at := 1 + 7*bits.OnesCount8(flags&cgiSAIAndRAI) + 5*bits.OnesCount8(flags&hasTAI) + 3
	return append(make([]byte, at), 0xf0)
}

// laterPart is a part of a value that an earlier release lacked.
type laterPart struct {
	start int
	// In the JSON form of the value, holder leads to the object that has its members.
	holder, members []string
}

// inAnotherForm returns the message's value without some parts of the present
// IE, and without the member that says in how many octets that was written.
func (d tableDamager) inAnotherForm(leftOut []laterPart) json.RawMessage {
	return d.edited(func(value json.RawMessage) json.RawMessage {
		if !bytes.HasPrefix(value, []byte("{")) {
			return value
		}
		for _, part := range leftOut {
			value = removeMembers(value, part.holder, part.members)
		}
		return removeMembers(value, nil, []string{"length"})
	})
}

func (d tableDamager) laterParts(ie tlvIE) (parts []laterPart) {
	const epsSecurityContext = 107 << 8
	switch {
	case d.qualified(ie) == "pfcp.OuterHeaderRemoval":
		return []laterPart{{start: 1, members: []string{"pduSessionContainer"}}}
	case d.format == tlv.GTPv2 && ie.Key&^0xf == epsSecurityContext:
		return laterPartsOfEPSContext(ie.Value)
	}
	flags := ie.row.Value.Flags
	for octet := max(1, d.layoutOf(ie).Least); octet < min(len(flags), len(ie.Value)); octet++ {
		// Some sets must have a flag set, and the features of a UP function come two octets at a time.
		isEmpty := slices.Max(ie.Value[:octet]) == 0
		if isEmpty || d.qualified(ie) == "pfcp.UPFunctionFeatures" && octet%2 == 1 {
			continue
		}
		parts = append(parts, laterPart{start: octet, members: slices.Concat(flags[octet:]...)})
	}
	return parts
}

// wholeLength returns the length of a value with all the octets of this release,
// and whether any after those would be a later release's.
func (d tableDamager) wholeLength(ie tlvIE, parts []laterPart) (n int, canGrow bool) {
	switch d.qualified(ie) {
	case "pfcp.OuterHeaderRemoval":
		return max(len(ie.Value), 2), true
	case "gtpv2.MMContext":
		return len(ie.Value), len(parts) > 0 && parts[len(parts)-1].start == len(ie.Value)-1
	case "pfcp.NodeID":
		const fqdn = 2 // which runs to the end
		return len(ie.Value), len(ie.Value) > 0 && ie.Value[0] != fqdn
	case "gtpv2.APCO", "gtpv2.PGWFQDN", "gtpv2.RANNASCause", "pfcp.SMFSetID", "pfcp.LNSAddress",
		"pfcp.DSCPToPPIMappingInformation", "pfcp.VendorSpecificNodeReportType":
		// Nothing says where their last field ends.
		return 0, false
	case "gtpv2.PresenceReportingAreaAction", "pfcp.FQCSID", "pfcp.MACAddresses", "pfcp.PMFControlInformation",
		"pfcp.RedirectInformation", "pfcp.ReportingSuggestionInfo":
		// They may end before their last fields, for which more octets would be taken.
		return 0, false
	}
	// GTPv2-C has the octets after an IE of fixed length discarded too.
	length := d.layoutOf(ie).Length
	canGrow = length == schema.Extendable || length == schema.Fixed && d.format == tlv.GTPv2
	return max(len(ie.Value), len(ie.row.Value.Flags)), canGrow
}
