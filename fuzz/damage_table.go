package fuzz

import (
	"encoding/binary"
	"slices"

	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/internal/run/tlv"
)

// tlvDamager takes the encoding of a GTPv2-C or PFCP message apart, and puts it together again.
type tlvDamager struct {
	*damager
	format tlv.Format
}

// tlvIE has no row if it is unknown or unexpected.
type tlvIE struct {
	tlv.IE
	row *schema.Row
}

func (d tlvDamager) message(t *schema.Table, intact []byte) []byte {
	const uncounted = 4
	var h tlv.Header
	_ = d.format.ReadHeader(&h, intact) // the codec wrote it
	b := d.ies(slices.Clone(intact[:h.Size]), t, intact[h.Size:])
	binary.BigEndian.PutUint16(b[2:], uint16(d.length(len(b)-uncounted, 0, tlv.MaxLength)))
	d.version(b)
	return b
}

// version passes the site of the top three bits of a header.
func (d *damager) version(b []byte) {
	if want := b[0] >> 5; d.at(OutOfRange) {
		b[0] = b[0]&0x1f | pick(d.random, 0, want+1, 7)<<5
		d.note("version %d, want %d", b[0]>>5, want)
	}
}

// ies appends to b the IEs that content holds.
func (d tlvDamager) ies(b []byte, t *schema.Table, content []byte) []byte {
	var ies []member[tlvIE]
	counts := map[*schema.Row]int{}
	for at := 0; at < len(content); {
		ie, next, err := d.format.ReadIE(content, at)
		if err != nil {
			return append(b, content...) // a faulty group, kept in Unknown
		}
		ieType, _ := d.split(ie.Key)
		each := member[tlvIE]{unnamed(int(ieType)), "unknown IE", tlvIE{ie, d.rowOf(t, ie.Key, counts)}}
		if r := each.ie.row; r != nil && r.List {
			each.name, each.role = r.Name+item(counts[r]), "item of a list"
		} else if r != nil {
			each.name, each.role = r.Name, roleOf(r.IsMandatory())
		}
		counts[each.ie.row]++
		ies, at = append(ies, each), next
	}
	for _, each := range arrange(d.damager, ies, d.unknown) {
		d.enter(each.name)
		b = d.ie(b, t, each.ie)
		d.leave()
	}
	return b
}

func (d tlvDamager) split(key tlv.Key) (ieType uint16, instance uint8) {
	if d.format == tlv.GTPv2 {
		return uint16(key >> 8), uint8(key)
	}
	return uint16(key), 0
}

// rowOf returns the row that takes the next IE of a key, given how many each has taken.
func (d tlvDamager) rowOf(t *schema.Table, key tlv.Key, counts map[*schema.Row]int) *schema.Row {
	ieType, instance := d.split(key)
	for i := range t.Rows {
		r := &t.Rows[i]
		if r.Type <= ieType && ieType <= max(r.Type, r.LastType) && (r.AnyInstance || r.Instance == instance) && (r.List || counts[r] == 0) {
			return r
		}
	}
	return nil
}

// unknown takes a type that is spare in table 8.1-1 of TS 29.274 or 8.1.2-1 of TS 29.244.
func (d tlvDamager) unknown() member[tlvIE] {
	ieType := d.within(schema.Range{Min: 1000, Max: 32767})
	key := tlv.Key(ieType)
	if d.format == tlv.GTPv2 {
		ieType = d.within(schema.Range{Min: 240, Max: 253})
		key = tlv.Key(ieType << 8)
	}
	return member[tlvIE]{unnamed(int(ieType)), "spare type", tlvIE{IE: tlv.IE{Key: key, Value: d.unknownValue()}}}
}

func (d tlvDamager) ie(b []byte, t *schema.Table, ie tlvIE) []byte {
	value := ie.Value
	if r := ie.row; r != nil {
		if r.Group != nil {
			value = d.ies(nil, r.Group, value)
		} else {
			value = d.spoil(r.Value, value)
		}
		if d.format == tlv.GTPv2 && !r.AnyInstance && d.at(WrongInstance) {
			for d.rowOf(t, ie.Key, nil) != nil {
				ie.Key = ie.Key&^0xf | tlv.Key(d.upTo(15))
			}
			d.note("instance %d, want %d", ie.Key&0xf, r.Instance)
		}
	}
	value = d.cut(value)
	b = d.format.AppendIEHeader(b, ie.Key|tlv.Key(ie.Spare)<<4, uint16(d.length(len(value), 0, tlv.MaxLength)))
	return append(b, value...)
}
