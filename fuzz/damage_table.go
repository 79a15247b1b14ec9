package fuzz

import (
	"encoding/binary"
	"reflect"
	"slices"

	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/internal/run/tlv"
)

// tableDamager takes the encoding of a GTPv2-C or PFCP message apart, and puts
// it together again. It is passed by value, so its fields describe the message
// or grouped IE that holds the present place.
type tableDamager struct {
	*damager
	format tlv.Format
	table  *schema.Table
	holder reflect.Type
	// need is how much the receiver needs the holder.
	need need
	// outcome is what the holder's Cause says, and messageOutcome the message's.
	outcome, messageOutcome outcome
	inGroup                 bool
}

func newTableDamager(d *damager) tableDamager {
	p, m := d.original.protocol, d.original.Message
	_, format := p.tables()
	return tableDamager{damager: d, format: format, table: p.table(m), holder: reflect.TypeOf(m).Elem(), need: mandatory}
}

// tlvIE has no row if it is unknown or unexpected.
type tlvIE struct {
	tlv.IE
	row *schema.Row
	// index is its place among the IEs of its row.
	index int
}

func (d tableDamager) message() []byte {
	const uncounted, spareMessageType = 4, 252
	intact := d.original.Bytes
	var h tlv.Header
	_ = d.format.ReadHeader(&h, intact) // the codec wrote it
	header := d.spare(slices.Clone(intact[:h.Size]), d.headerSpareBits(h.Size), d.clause("5.1", "7.2.2.1"), "the header")
	b := d.ies(header, intact[h.Size:])
	length := d.length(len(b)-uncounted, 0, tlv.MaxLength, func(int) verdict { return d.wrongMessageLength() })
	binary.BigEndian.PutUint16(b[2:], uint16(length))
	d.version(b, d.clause("7.7.2", "7.6.2"))
	d.messageType(b, spareMessageType, d.clause("7.7.4", "7.6.4"))
	return b
}

// headerSpareBits returns those of the first octet, and the half of the last that never holds a priority.
func (d tableDamager) headerSpareBits(size int) []byte {
	masks := make([]byte, size)
	masks[0], masks[size-1] = 0x18, 0x0f
	if d.format == tlv.GTPv2 {
		masks[0] = 0x03
	}
	return masks
}

// ies appends to b the IEs that content holds.
func (d tableDamager) ies(b, content []byte) []byte {
	ies, ok := d.members(content)
	if !ok {
		return append(b, content...) // a faulty group, kept in Unknown
	}
	if d.outcome = d.outcomeOf(ies); !d.inGroup {
		d.messageOutcome = d.outcome
	}
	ies = arrange(d.damager, ies, tableRules{d})
	b = d.unexpectedType(b)
	end := len(b) + len(content)
	for _, each := range ies {
		d.enter(each.step)
		b = d.ie(b, ies, each.ie, end)
		d.leave()
	}
	return b
}

// members gives each IE of content its row, or reports false if they cannot be told apart.
func (d tableDamager) members(content []byte) (ies []member[tlvIE], ok bool) {
	counts := map[*schema.Row]int{}
	for at := 0; at < len(content); {
		ie, next, err := d.format.ReadIE(content, at)
		if err != nil {
			return nil, false
		}
		ieType, _ := d.split(ie.Key)
		r := d.rowOf(ie.Key, counts)
		each := member[tlvIE]{named(unnamed(int(ieType)), "unknown"), "unknown IE", tlvIE{ie, r, counts[r]}}
		if r != nil && r.List {
			each.step, each.role = itemOf(r.Name, r.Key, counts[r]), "item of a list"
		} else if r != nil {
			each.step, each.role = named(r.Name, r.Key), roleOf(r.IsMandatory())
		}
		counts[r]++
		ies, at = append(ies, each), next
	}
	return ies, true
}

func (d tableDamager) split(key tlv.Key) (ieType uint16, instance uint8) {
	if d.format == tlv.GTPv2 {
		return uint16(key >> 8), uint8(key)
	}
	return uint16(key), 0
}

// rowOf returns the row that takes the next IE of a key, given how many each has taken.
func (d tableDamager) rowOf(key tlv.Key, counts map[*schema.Row]int) *schema.Row {
	ieType, instance := d.split(key)
	for i := range d.table.Rows {
		r := &d.table.Rows[i]
		if r.Type <= ieType && ieType <= max(r.Type, r.LastType) && (r.AnyInstance || r.Instance == instance) && (r.List || counts[r] == 0) {
			return r
		}
	}
	return nil
}

// ie appends an IE, which is one of ies. Undamaged, they end at b[end].
func (d tableDamager) ie(b []byte, ies []member[tlvIE], ie tlvIE, end int) []byte {
	value := ie.Value
	if r := ie.row; r != nil {
		if r.Group != nil {
			value = d.inside(r).ies(nil, value)
		} else {
			value = d.vary(ie, d.spoil(ie))
		}
		if d.format == tlv.GTPv2 {
			b = d.instanceOctet(b, ies, &ie)
		}
	}
	value = d.cut(value, func(left []byte) verdict { return d.cutShort(ie, left) })
	room := end - len(b) - tlv.IEHeaderSize
	length := d.length(len(value), 0, tlv.MaxLength, func(wrong int) verdict { return d.wrongIELength(ie, wrong, room) })
	b = d.format.AppendIEHeader(b, ie.Key|tlv.Key(ie.Spare)<<4, uint16(length))
	return append(b, value...)
}

// inside returns the damager of a grouped IE.
func (d tableDamager) inside(r *schema.Row) tableDamager {
	d.need = d.needOf(r)
	d.table, d.holder, d.inGroup = r.Group, typeOfIE(d.holder, r), true
	return d
}

// instanceOctet passes the sites of the fourth octet of a GTPv2-C IE. It changes ie, or appends another IE to b.
func (d tableDamager) instanceOctet(b []byte, ies []member[tlvIE], ie *tlvIE) []byte {
	const monitoringEventInformation = 189 // has flags in the spare half (8.120)
	if ie.row.Type != monitoringEventInformation && d.at(SpareBits) {
		ie.Spare = 0xf
		d.note(accept(GTPv2.clause("8.2.1"), d.unchanged()), "set beside the instance")
	}
	switch {
	case ie.row.AnyInstance:
	case d.at(WrongInstance):
		// It is skipped as unexpected (7.7.9), and so is missing.
		v := d.missing(ies, *ie)
		if v.expect == Accept {
			v.clause = GTPv2.clause("7.7.9")
		}
		ie.Key = d.unusedInstance(ie.Key)
		d.note(v, "instance %d, want %d", ie.Key&0xf, ie.row.Instance)
	case d.at(UnexpectedIE):
		other, _ := d.another(*ie)
		other.Key = d.unusedInstance(other.Key)
		d.note(accept(GTPv2.clause("7.7.9"), d.unchanged()), "instance %d, before the IE of instance %d", other.Key&0xf, ie.row.Instance)
		b, _ = d.format.AppendIE(b, other) // it is small
	}
	return b
}

func (d tableDamager) unusedInstance(key tlv.Key) tlv.Key {
	for d.rowOf(key, nil) != nil {
		key = key&^0xf | tlv.Key(d.upTo(15))
	}
	return key
}

// unexpectedType passes the site, before the first IE, of one whose type the table lacks.
func (d tableDamager) unexpectedType(b []byte) []byte {
	// Each holds any number of four octets: Charging ID and TMSI; FAR ID, QER ID and Averaging Window.
	candidates := []tlv.Key{94 << 8, 88 << 8}
	if d.format == tlv.PFCP {
		candidates = []tlv.Key{108, 109, 157}
	}
	i := slices.IndexFunc(candidates, func(key tlv.Key) bool { return d.rowOf(key, nil) == nil })
	if i < 0 || !d.at(UnexpectedIE) {
		return b
	}
	ieType, _ := d.split(candidates[i])
	d.note(accept(d.clause("7.7.9", "7.6.9"), d.unchanged()), "type %d, before the first IE", ieType)
	b, _ = d.format.AppendIE(b, tlv.IE{Key: candidates[i], Value: d.laterOctets(4)}) // it is small
	return b
}
