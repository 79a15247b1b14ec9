package fuzz

import (
	"bytes"
	"slices"

	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/internal/run/tlv"
)

// badField is a value that a field of an IE can hold, and may not.
type badField struct {
	what string
	// The field is the bits of mask in the number whose last octet is value[end-1].
	end         int
	mask, value uint64
}

// spoil passes the sites in the value of an IE of GTPv2-C or PFCP.
func (d tlvDamager) spoil(t *schema.Value, value []byte) []byte {
	if t.Kind == schema.Digits || t.Kind == schema.ASCIIString {
		if n := int(t.Max) + 1; t.Max < schema.Unbounded && d.at(OutOfRange) {
			d.note("size %d, want %d to %d", n, t.Min, t.Max)
			if t.Kind == schema.Digits {
				b, _ := tlv.AppendDigits(nil, d.text(digits, n))
				return b
			}
			return bytes.Repeat([]byte("a"), n)
		}
	}
	return d.spoilFields(value, append(tabledBadFields(t), writtenBadFields(d.format, t.Name)...))
}

func (d *damager) spoilFields(value []byte, fields []badField) []byte {
	for _, f := range fields {
		if f.end > len(value) || !d.at(OutOfRange) {
			continue
		}
		d.note("%s %d", f.what, f.value)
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
		return []badField{{"digit", 1, 0x0f, 15}}
	case schema.Labels:
		return []badField{{"label of length", 1, 0xff, 64}}
	case schema.Integer, schema.Enumerated:
		end, mask, limits := (t.Bits+7)/8, uint64(1)<<t.Bits-1, limitsOf(t)
		if limits.Min > 0 {
			fields = append(fields, badField{"value", end, mask, uint64(limits.Min) - 1})
		}
		if limits.Max < mask {
			fields = append(fields, badField{"value", end, mask, limits.Max + 1})
		} else if t.Named != nil && uint64(slices.Max(t.Named)) < mask {
			fields = append(fields, badField{"spare value", end, mask, uint64(slices.Max(t.Named)) + 1})
		}
	}
	return fields
}

// writtenBadFields returns those of hand-written IEs, by clause 8 of TS 29.274 and TS 29.244.
func writtenBadFields(format tlv.Format, name string) []badField {
	mcc := func(end int) []badField { return []badField{{"MCC digit", end, 0x0f, 10}} }
	switch format.String() + "." + name {
	case "gtpv2.IMSI", "gtpv2.AlternativeIMSI":
		return []badField{{"digit", 1, 0x0f, 10}}
	case "gtpv2.ServingNetwork", "gtpv2.PLMNID", "gtpv2.GUTI", "gtpv2.GlobalCNID", "gtpv2.UCI", "gtpv2.TraceReference",
		"gtpv2.TraceInformation", "gtpv2.ExtendedTraceInformation", "gtpv2.PSCellID", "gtpv2.SourceIdentification", "pfcp.TraceInformation":
		return mcc(1)
	case "gtpv2.ULI", "gtpv2.TargetIdentification":
		return mcc(2)
	case "gtpv2.Cause":
		return []badField{{"cause", 1, 0xff, 0}}
	case "gtpv2.PAA":
		return []badField{{"PDN type", 1, 0x07, 0}}
	case "gtpv2.FContainer":
		return []badField{{"container type", 1, 0x0f, 0}}
	case "gtpv2.MMContext":
		return []badField{{"security mode", 1, 0xe0, 7}}
	case "gtpv2.RANAPCause":
		return []badField{{"cause", 3, 0xffff, 513}}
	case "gtpv2.RANNASCause":
		return []badField{{"protocol type", 1, 0xf0, 0}}
	case "gtpv2.HeaderCompressionConfiguration":
		return []badField{{"MAX_CID", 4, 0xffff, 16384}}
	case "gtpv2.IP4CP":
		return []badField{{"prefix length", 1, 0xff, 33}}
	case "gtpv2.FQCSID", "pfcp.FQCSID":
		return []badField{{"node ID type", 1, 0xf0, 3}}
	case "pfcp.NodeID":
		return []badField{{"node ID type", 1, 0x0f, 3}}
	case "pfcp.IPMulticastAddress", "pfcp.FTEID", "pfcp.FSEID":
		return []badField{{"address flags", 1, 0x0f, 0}}
	}
	return nil
}
