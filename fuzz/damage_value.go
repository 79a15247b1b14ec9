package fuzz

import (
	"bytes"
	"slices"

	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/run/tlv"
)

// badField is a value that a field of an IE can hold, and may not.
type badField struct {
	what string
	// The field is the bits of mask in the number whose last octet is value[end-1].
	end         int
	mask, value uint64
	status      status
}

// status is what the specification calls a value that it does not define.
type status int

const (
	// unspecified leaves a receiver to discard the IE, or to use the rest of it.
	unspecified status = iota
	// reserved makes the IE invalid.
	reserved
	// spare is no fault, since a later release may define it.
	spare
)

// spoil passes the sites at which the value of an IE of GTPv2-C or PFCP goes out of range.
func (d tableDamager) spoil(ie tlvIE) []byte {
	t, clause := ie.row.Value, d.clause("7.7.8", "7.6.8")
	if t.Kind == schema.Digits || t.Kind == schema.ASCIIString {
		if n := int(t.Max) + 1; t.Max < schema.Unbounded && d.at(OutOfRange) {
			d.note(either(clause, nil), "size %d, want %d to %d", n, t.Min, t.Max)
			if t.Kind == schema.Digits {
				b, _ := field.AppendDigits(nil, d.text(digits, n))
				return b
			}
			return bytes.Repeat([]byte("a"), n)
		}
	}
	fields := append(tabledBadFields(t), writtenBadFields(d.format, t.Name)...)
	return d.spoilFields(ie.Value, fields, func(f badField) verdict {
		switch f.status {
		case reserved:
			return d.faulty(ie.row, clause)
		case spare:
			return accept(clause, d.with(jsonNumber(f.value)))
		}
		return either(clause, nil)
	})
}

func (d *damager) spoilFields(value []byte, fields []badField, judge func(badField) verdict) []byte {
	for _, f := range fields {
		if f.end > len(value) || !d.at(OutOfRange) {
			continue
		}
		d.note(judge(f), "%s %d", f.what, f.value)
		value = slices.Clone(value)
		for i, mask, n := f.end-1, f.mask, f.value*(f.mask&-f.mask); mask != 0; i, mask, n = i-1, mask>>8, n>>8 {
			value[i] = value[i]&^byte(mask) | byte(n)
		}
	}
	return value
}

// tabledBadFields returns those that follow from an IE's line in the tables.
func tabledBadFields(t *schema.Value) (fields []badField) {
	switch t.Kind {
	case schema.Digits:
		return []badField{{"digit", 1, 0x0f, 15, unspecified}}
	case schema.Labels:
		return []badField{{"label of length", 1, 0xff, 64, unspecified}}
	case schema.Integer, schema.Enumerated:
		end, mask, limits := (t.Bits+7)/8, uint64(1)<<t.Bits-1, limitsOf(t)
		// The tables give an enumeration limits where its clause reserves the other values.
		beyond := unspecified
		if t.Kind == schema.Enumerated {
			beyond = reserved
		}
		if limits.Min > 0 {
			fields = append(fields, badField{"value", end, mask, uint64(limits.Min) - 1, beyond})
		}
		if limits.Max < mask {
			fields = append(fields, badField{"value", end, mask, limits.Max + 1, beyond})
		} else if t.Named != nil && uint64(slices.Max(t.Named)) < mask {
			fields = append(fields, badField{"spare value", end, mask, uint64(slices.Max(t.Named)) + 1, statusOfUnnamed(t)})
		}
	}
	return fields
}

// statusOfUnnamed returns that of the value after an enumeration's last.
func statusOfUnnamed(t *schema.Value) status {
	switch t.Name {
	case "SelectionMode", "CNOperatorSelectionEntity", "Cause", "N6DelayMeasurementFailureInformation":
		return unspecified // their clauses have it read as another value
	case "APNRestriction", "PDNType":
		return unspecified // their clauses do not call it spare
	}
	return spare
}

// writtenBadFields returns those of hand-written IEs, by clause 8 of TS 29.274 and TS 29.244.
func writtenBadFields(format tlv.Format, name string) []badField {
	mcc := func(end int) []badField { return []badField{{"MCC digit", end, 0x0f, 10, unspecified}} }
	switch format.String() + "." + name {
	case "gtpv2.IMSI", "gtpv2.AlternativeIMSI":
		return []badField{{"digit", 1, 0x0f, 10, unspecified}}
	case "gtpv2.ServingNetwork", "gtpv2.PLMNID", "gtpv2.GUTI", "gtpv2.GlobalCNID", "gtpv2.UCI", "gtpv2.TraceReference",
		"gtpv2.TraceInformation", "gtpv2.ExtendedTraceInformation", "gtpv2.PSCellID", "gtpv2.SourceIdentification", "pfcp.TraceInformation":
		return mcc(1)
	case "gtpv2.ULI", "gtpv2.TargetIdentification":
		return mcc(2)
	case "gtpv2.Cause":
		return []badField{{"cause", 1, 0xff, 0, reserved}}
	case "gtpv2.PAA":
		return []badField{{"PDN type", 1, 0x07, 0, reserved}}
	case "gtpv2.FContainer":
		return []badField{{"container type", 1, 0x0f, 0, unspecified}}
	case "gtpv2.MMContext":
		return []badField{{"security mode", 1, 0xe0, 7, unspecified}}
	case "gtpv2.RANAPCause":
		return []badField{{"cause", 3, 0xffff, 513, unspecified}}
	case "gtpv2.RANNASCause":
		return []badField{{"protocol type", 1, 0xf0, 0, unspecified}}
	case "gtpv2.HeaderCompressionConfiguration":
		return []badField{{"MAX_CID", 4, 0xffff, 16384, unspecified}}
	case "gtpv2.IP4CP":
		return []badField{{"prefix length", 1, 0xff, 33, unspecified}}
	case "gtpv2.FQCSID", "pfcp.FQCSID":
		return []badField{{"node ID type", 1, 0xf0, 3, unspecified}}
	case "pfcp.NodeID":
		return []badField{{"node ID type", 1, 0x0f, 3, unspecified}}
	case "pfcp.IPMulticastAddress", "pfcp.FTEID", "pfcp.FSEID":
		return []badField{{"address flags", 1, 0x0f, 0, unspecified}}
	}
	return nil
}
