package fuzz

import (
	"bytes"
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/internal/run/tlv"
)

// The verdicts of TS 29.274 6.1.1 and 7.7, and of TS 29.244 7.2.3.2 and 7.6.

// clause picks the protocol's own of two clauses that say the same.
func (d tableDamager) clause(gtpv2, pfcp string) string {
	if d.format == tlv.GTPv2 {
		return GTPv2.clause(gtpv2)
	}
	return PFCP.clause(pfcp)
}

// need is the presence requirement of an IE as its receiver views it.
type need int

const (
	optional need = iota
	conditional
	mandatory
)

// needOf returns that of a row, which is never more than that of the group round it.
func (d tableDamager) needOf(r *schema.Row) need {
	switch r.Presence {
	case schema.Optional, schema.ConditionalOptional:
		return optional
	case schema.Mandatory, schema.OnAcceptance:
		if !d.isCause(r) && d.outcome != accepted || d.inGroup && d.messageOutcome != accepted {
			return min(d.need, conditional)
		}
		return d.need
	}
	return min(d.need, conditional)
}

// outcome is what the mandatory Cause of a message or grouped IE says.
type outcome int

const (
	accepted outcome = iota // also where there is no such Cause
	rejected
	neither
)

func (d tableDamager) isCause(r *schema.Row) bool {
	return r != nil && r.Name == "Cause" && r.IsMandatory()
}

// outcomeOf applies the ranges of TS 29.274 table 8.4-1 and TS 29.244 table 8.2.1-1.
func (d tableDamager) outcomeOf(ies []member[tlvIE]) outcome {
	i := slices.IndexFunc(ies, func(m member[tlvIE]) bool { return d.isCause(m.ie.row) && len(m.ie.Value) > 0 })
	if i < 0 {
		return accepted
	}
	switch cause := ies[i].ie.Value[0]; {
	case d.format == tlv.GTPv2 && (cause < 16 || cause > 239):
		return neither
	case cause < 64:
		return accepted
	}
	return rejected
}

// isResponse is false for a Failure Indication, which has its IEs whatever its cause.
func (d tableDamager) isResponse() bool {
	name := d.original.Message.MessageName()
	return strings.HasSuffix(name, "Response") || strings.Contains(name, "Acknowledge")
}

// refused is for a fault that stops the procedure. The clauses make an exception
// of Echo Request and Heartbeat Request, which are answered whatever their IEs.
func (d tableDamager) refused(clause string) verdict {
	if name := d.original.Message.MessageName(); name == "Echo Request" || name == "PFCP Heartbeat Request" {
		return either(clause, nil)
	}
	return reject(clause)
}

func (d tableDamager) wrongMessageLength() verdict {
	if d.format == tlv.PFCP {
		return reject(PFCP.clause("7.6.3"))
	}
	return d.refused(GTPv2.clause("7.7.3"))
}

// wrongIELength judges the length of an IE that has room for so many octets.
// One that fits may happen to read as something else.
func (d tableDamager) wrongIELength(ie tlvIE, wrong, room int) verdict {
	clause := d.clause("7.7.7", "7.6.7")
	isRequest := !d.isResponse() && !strings.HasSuffix(d.original.Message.MessageName(), "Failure Indication")
	switch {
	case wrong <= room:
	case ie.row != nil && d.needOf(ie.row) == mandatory, isRequest && d.need == mandatory:
		return d.refused(clause)
	}
	return either(clause, nil)
}

// isAmbiguous reports whether only their order tells the IEs of this row from another's.
func (d tableDamager) isAmbiguous(r *schema.Row) bool {
	return r == nil || r.Follows != "" || slices.ContainsFunc(d.table.Rows, func(other schema.Row) bool { return other.Follows == r.Name })
}

// missing judges the absence of ie, which is one of ies.
func (d tableDamager) missing(ies []member[tlvIE], ie tlvIE) verdict {
	r, clause, presence := ie.row, d.clause("7.7.6", "7.6.6"), d.clause("6.1.1", "7.2.3.2")
	switch {
	case d.isAmbiguous(r), d.inGroup && len(ies) == 1:
		// In PFCP a group with nothing left in it asks for a removal.
		return either(clause, nil)
	case !r.IsMandatory(), countOf(ies, r) > 1:
		// A parser has no state by which to tell that a conditional IE is due.
		return accept(clause, d.without())
	case d.need == optional, d.outcome == rejected && d.isResponse() && !d.isCause(r) && !d.staysInRejection(r):
		return accept(presence, d.without())
	case d.needOf(r) == mandatory:
		return d.refused(clause)
	}
	return either(presence, d.without())
}

// staysInRejection reports whether a row is one of the exceptions that a rejection still has.
func (d tableDamager) staysInRejection(r *schema.Row) bool {
	return r.Name == "NodeID" || d.table.Name == "UE Registration Query Response" && r.Name == "IMSI"
}

func countOf(ies []member[tlvIE], r *schema.Row) (n int) {
	for _, each := range ies {
		if each.ie.row == r {
			n++
		}
	}
	return n
}

// faulty judges an IE whose value is too short or is not allowed.
func (d tableDamager) faulty(r *schema.Row, clause string) verdict {
	switch {
	case d.isAmbiguous(r):
	case d.needOf(r) == optional && r.Group == nil:
		return accept(clause, d.without())
	case d.needOf(r) == mandatory:
		return d.refused(clause)
	}
	return either(clause, nil)
}

// cutShort judges an IE of which only so much is left.
func (d tableDamager) cutShort(ie tlvIE, left []byte) verdict {
	clause := d.clause("7.7.7", "7.6.8")
	switch {
	case ie.row == nil:
	case d.format == tlv.PFCP && len(left) == 0:
		return either(PFCP.clause("8.1.2"), nil) // null length is no error in itself
	case ie.row.Group != nil:
		if _, whole := d.members(left); !whole {
			return d.faulty(ie.row, d.clause("7.7.7", "7.6.7"))
		}
	case len(left) < d.leastLength(ie):
		return d.faulty(ie.row, clause)
	}
	return either(clause, nil)
}

// tableRules are the rules for the IEs of one message or grouped IE.
type tableRules struct{ tableDamager }

func (tableRules) sortsOfUnknown() int { return 3 }

// unknown takes a type that is spare in table 8.1-1 of TS 29.274 or 8.1.2-1 of TS 29.244.
func (d tableRules) unknown(ies []member[tlvIE], sort int) addition[tlvIE] {
	const empty, prefixed = 1, 2
	// The enterprise number is that for documentation (RFC 5612).
	const extendedType, spareExtension, enterprise = 254, "\x7f\xff", "\x7e\xd9"
	role, value := "spare type", d.unknownValue()
	ieType := d.within(schema.Range{Min: 1000, Max: 32767})
	if d.format == tlv.GTPv2 {
		ieType = d.within(schema.Range{Min: 240, Max: 253})
	}
	switch {
	case sort == empty:
		role, value = "spare type of length 0", nil
	case sort == prefixed && d.format == tlv.GTPv2:
		role, ieType, value = "extended type", extendedType, append([]byte(spareExtension), value...)
	case sort == prefixed:
		role, ieType, value = "vendor's type", d.vendorType(ies), append([]byte(enterprise), value...)
	}
	key := tlv.Key(ieType)
	if d.format == tlv.GTPv2 {
		key <<= 8
	}
	unknown := member[tlvIE]{step{name: unnamed(int(ieType))}, role, tlvIE{IE: tlv.IE{Key: key, Value: value}}}
	return addition[tlvIE]{unknown, d.Intn(len(ies) + 1), accept(d.clause("7.7.1", "7.6.1"), d.unchanged())}
}

// vendorType returns one that a parser which drops the top bit takes for a type that it knows.
func (d tableRules) vendorType(ies []member[tlvIE]) uint64 {
	const firstOfVendors = 32768
	if len(ies) == 0 {
		return firstOfVendors
	}
	return firstOfVendors | uint64(pick(d.random, ies...).ie.Key)
}

func (d tableRules) dropped(ies []member[tlvIE], i int) verdict { return d.missing(ies, ies[i].ie) }

func (d tableRules) repeated(ies []member[tlvIE], i int) addition[tlvIE] {
	first, clause := ies[i].ie, d.clause("7.7.10", "7.6.10")
	added := addition[tlvIE]{ies[i], pick(d.random, i+1, len(ies)), either(clause, nil)}
	if first.row == nil {
		return added
	}
	var value json.RawMessage
	added.ie.IE, value = d.another(first)
	switch r := first.row; {
	case d.isAmbiguous(r):
	case !r.List:
		added.verdict = accept(clause, d.unchanged())
	default:
		list := insertItem(d.unchanged(), d.listKeys(), countOf(ies[:added.index], r), value)
		if r.Most > 0 {
			list = editItems(list, d.listKeys(), func(items []json.RawMessage) []json.RawMessage { return items[:min(len(items), r.Most)] })
		}
		added.verdict = accept(clause, list)
	}
	return added
}

// another returns a valid IE of the same row as ie with another value, and its JSON form.
func (d tableDamager) another(ie tlvIE) (other tlv.IE, value json.RawMessage) {
	other = ie.IE
	for range triesForAnother {
		v := reflect.New(typeOfIE(d.holder, ie.row))
		d.newFiller().ie(d.table, ie.row, d.holder, v.Elem())
		if _, instance := d.split(ie.Key); ie.row.AnyInstance {
			v.Elem().FieldByName("Instance").SetUint(uint64(instance))
		}
		b, err := encodeAlone(d.table, ie.row, d.holder, v.Elem())
		if err != nil {
			continue
		}
		header := tlv.Header{Size: tlv.IEHeaderSize}
		if !d.inGroup {
			_ = d.format.ReadHeader(&header, b) // the codec wrote it
		}
		other, _, _ = d.format.ReadIE(b, header.Size)
		value, _ = json.Marshal(v.Interface()) // as every valid value can be
		if !bytes.Equal(other.Value, ie.Value) && other.Key == ie.Key {
			return other, value
		}
	}
	if n := len(ie.Value); n > 0 && !ie.row.List {
		// A lone flag has one valid value. The receiver ignores this IE, so it need not be valid.
		other = ie.IE
		other.Value = slices.Clone(ie.Value)
		other.Value[n-1] ^= 1
	}
	return other, value
}

func (d tableRules) reordered(ies []member[tlvIE], i int) verdict {
	first, second, clause := ies[i].ie, ies[i+1].ie, d.clause("8.1", "8.1.2")
	switch {
	case first.row == second.row && first.row != nil:
		return accept(clause, swapItems(d.unchanged(), d.listKeys(), first.index))
	case first.Key == second.Key:
		return either(clause, nil)
	}
	return accept(clause, d.unchanged())
}
