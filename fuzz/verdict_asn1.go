package fuzz

import (
	"bytes"
	"encoding/json"
	"reflect"
	"slices"

	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/internal/run/per"
)

// The verdicts of clause 10, which TS 38.413 and TS 36.413 number alike.

func (d perDamager) clause(number string) string { return d.original.protocol.clause(number) }

// refused is for a fault that stops the procedure. One inside a transfer need
// not: the AMF passes a transfer on unread, and a gNB fails just that session.
func (d perDamager) refused(clause string) verdict {
	if d.inTransfer {
		return either(d.clause(clause), nil)
	}
	return reject(d.clause(clause))
}

// unreadable is for a transfer syntax error.
func (d perDamager) unreadable() verdict { return d.refused("10.2") }

// wrongLength judges the length of an open type. Unless that runs past the
// message or cuts off its end, the octets may happen to read as something else.
func (d perDamager) wrongLength(n, wrong int) verdict {
	isLastIE := d.nesting == 1 && d.endsMessage
	if d.nesting == 0 || isLastIE && wrong > n || wrong > len(d.original.Bytes) {
		return d.unreadable()
	}
	return either(d.clause("10.2"), nil)
}

func (d perDamager) wrongCount(n, wrong int) verdict {
	if d.nesting == 0 && wrong > n {
		return d.unreadable()
	}
	return either(d.clause("10.2"), nil)
}

// notComprehended is for a value of a later release, on which a receiver acts
// by the criticality of the IE round it (10.3.2).
func (d perDamager) notComprehended(value json.RawMessage) verdict {
	if d.ignorable {
		return accept(d.clause("10.3.4.2"), value)
	}
	return either(d.clause("10.3.4.2"), value)
}

// unknownAlternative judges an unknown IE that is the alternative of a CHOICE.
func (d perDamager) unknownAlternative(ie asn1IE) verdict {
	if per.Criticality(ie.Criticality) == per.Reject {
		return d.refused("10.3.4.2")
	}
	return d.notComprehended(d.with(json.RawMessage("{}")))
}

func (d perDamager) unknownIE(c per.Criticality) member[asn1IE] {
	f := &schema.Field{ID: uint16(d.within(schema.Range{Min: 1000, Max: 65535})), Criticality: uint8(c)}
	return member[asn1IE]{step{name: unnamed(int(f.ID))}, "criticality " + c.String(), asn1IE{f, reflect.ValueOf(d.unknownValue())}}
}

// containerRules are the rules for the IEs or extension IEs of one SEQUENCE.
type containerRules struct {
	perDamager
	holder reflect.Value
}

// sortsOfUnknown counts the criticalities.
func (containerRules) sortsOfUnknown() int { return 3 }

func (d containerRules) unknown(ies []member[asn1IE], sort int) addition[asn1IE] {
	c := per.Criticality(sort)
	added := addition[asn1IE]{d.unknownIE(c), int(d.upTo(uint64(len(ies)))), accept(d.clause("10.3.4.2"), d.unchanged())}
	if c == per.Reject {
		added.verdict = d.refused("10.3.4.2")
	}
	return added
}

func (d containerRules) dropped(ies []member[asn1IE], i int) verdict {
	ie := ies[i].ie
	stops := per.Criticality(ie.Criticality) == per.Reject
	switch {
	case d.decidesCondition(ie.Name), ie.Conditional && stops:
		// Conditions are comments in the ASN.1, and so are left to the procedure's code.
		return either(d.clause("10.3.3"), d.without())
	case ie.Optional && !ie.Conditional:
		return accept(d.clause("10.3.3"), d.without())
	case stops:
		return d.refused("10.3.5")
	case d.inTransfer:
		return either(d.clause("10.3.5"), nil)
	}
	return accept(d.clause("10.3.5"), d.without())
}

// decidesCondition reports whether another field would be wrongly present or absent without this one.
func (d containerRules) decidesCondition(name string) bool {
	lacking := reflect.New(d.holder.Type())
	lacking.Elem().Set(d.holder)
	before := conditions(lacking.Interface())
	lacking.Elem().FieldByName(name).SetZero()
	return !slices.Equal(before, conditions(lacking.Interface()))
}

func (d containerRules) repeated(ies []member[asn1IE], i int) addition[asn1IE] {
	second := ies[i]
	first, _ := json.Marshal(second.ie.value.Interface()) // the whole message has been written so
	for range triesForAnother {
		second.ie.value = reflect.New(second.ie.value.Type()).Elem()
		d.newFiller().asn1(second.ie.Type, second.ie.value)
		if other, _ := json.Marshal(second.ie.value.Interface()); !bytes.Equal(first, other) {
			break
		}
	}
	return addition[asn1IE]{second, pick(d.random, i+1, len(ies)), d.refused("10.3.6")}
}

// reordered leaves open what 10.3.6 would reject, since deployed nodes send IEs
// out of order and most receivers take them.
func (d containerRules) reordered([]member[asn1IE], int) verdict {
	return either(d.clause("10.3.6"), d.unchanged())
}
