package fuzz

import (
	"cmp"
	"encoding"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
)

// header fills that of a GTPv2-C or PFCP message.
func (f *filler) header(m codec.Message) {
	var priority *uint8
	if f.oneIn(4) {
		priority = new(uint8(f.upTo(15)))
	}
	sequence, id := uint32(f.upTo(1<<24-1)), uint64(0)
	if width := idWidth(m); width > 0 {
		id = f.upTo(1<<width - 1)
	}
	setHeader(m, id, sequence, priority)
}

// idWidth returns the bits of a message's TEID or SEID, or 0 if it has none (TS 29.274 5.3, TS 29.244 7.2.2.2).
func idWidth(m codec.Message) int {
	switch m := m.(type) {
	case gtpv2.Message:
		if m.MessageType() > gtpv2.MessageTypeVersionNotSupportedIndication {
			return 32
		}
	case pfcp.Message:
		if m.MessageType() >= pfcp.MessageTypeSessionEstablishmentRequest {
			return 64
		}
	}
	return 0
}

// setHeader leaves out the priority too where there is no TEID or SEID.
func setHeader(m codec.Message, id uint64, sequence uint32, priority *uint8) {
	if idWidth(m) == 0 {
		id, priority = 0, nil
	}
	switch m := m.(type) {
	case gtpv2.Message:
		*m.MessageHeader() = gtpv2.Header{TEID: uint32(id), SequenceNumber: sequence, Priority: priority}
	case pfcp.Message:
		*m.MessageHeader() = pfcp.Header{SEID: id, SequenceNumber: sequence, Priority: priority}
	}
}

// table fills a message or a grouped IE, and reports whether it has any IE.
func (f *filler) table(t *schema.Table, v reflect.Value) (hasIE bool) {
	for _, i := range f.Perm(len(t.Rows)) {
		if t.Rows[i].IsMandatory() || f.wants() {
			f.row(t, &t.Rows[i], v)
			hasIE = true
		}
	}
	return hasIE
}

func (f *filler) row(t *schema.Table, r *schema.Row, holder reflect.Value) {
	field := holder.FieldByName(r.Name)
	if r.Follows != "" && holder.FieldByName(r.Follows).IsNil() {
		// Alone, it would be read as the first.
		field = holder.FieldByName(r.Follows)
	}
	if !r.List {
		f.ie(t, r, holder.Type(), made(field))
		return
	}
	makeList(field, f.count(1, cmp.Or(r.Most, 16)))
	for i := range field.Len() {
		f.ie(t, r, holder.Type(), field.Index(i))
	}
}

func (f *filler) ie(t *schema.Table, r *schema.Row, holder reflect.Type, v reflect.Value) {
	f.budget--
	switch {
	case r.Group == nil:
		f.settle(v, r.Name, func() error {
			dropDepartures(v)
			return sendAlone(t, r, holder, v)
		})
	case !f.table(r.Group, v):
		// In PFCP an empty group would ask for a removal.
		f.row(r.Group, &r.Group.Rows[f.Intn(len(r.Group.Rows))], v)
	}
}

// encodeAlone returns a message or grouped IE, of type holder, whose only IE is v.
func encodeAlone(t *schema.Table, r *schema.Row, holder reflect.Type, v reflect.Value) ([]byte, error) {
	name := cmp.Or(r.Follows, r.Name)
	var others []string
	for _, other := range t.Rows {
		if other.IsMandatory() && other.Name != name {
			others = append(others, other.Name)
		}
	}
	sent := reflect.New(holder)
	made(sent.Elem().FieldByName("Unknown")).FieldByName("Missing").Set(reflect.ValueOf(others))
	if field := sent.Elem().FieldByName(name); r.List {
		field.Set(reflect.Append(field, v))
	} else {
		made(field).Set(v)
	}
	b, err := sent.Interface().(encoding.BinaryMarshaler).MarshalBinary()
	if err != nil {
		return nil, below(err, name)
	}
	return b, nil
}

// sendAlone encodes v as the only IE of its table, and replaces it with what that decodes to.
func sendAlone(t *schema.Table, r *schema.Row, holder reflect.Type, v reflect.Value) error {
	if isVacant(v) {
		return refuse(codec.ErrMissing, "nothing is set")
	}
	b, err := encodeAlone(t, r, holder, v)
	if err != nil {
		return err
	}
	name, received := cmp.Or(r.Follows, r.Name), reflect.New(holder)
	_ = received.Interface().(encoding.BinaryUnmarshaler).UnmarshalBinary(b) // the others are missing
	field, u := received.Elem().FieldByName(name), received.Elem().FieldByName("Unknown").Elem()
	if u.IsValid() && u.FieldByName("IEs").Len()+u.FieldByName("Extensions").Len() > 0 || canBeNil(field) && field.IsNil() {
		return refuse(codec.ErrMissing, "the value is empty, or is not read back")
	}
	if r.List {
		field = field.Index(0)
	}
	v.Set(reflect.Indirect(field))
	return nil
}

func canBeNil(v reflect.Value) bool { return v.Kind() == reflect.Pointer || v.Kind() == reflect.Slice }

// typeOfIE returns the Go type of one IE of a row.
func typeOfIE(holder reflect.Type, r *schema.Row) reflect.Type {
	field, _ := holder.FieldByName(r.Name)
	if r.List || field.Type.Kind() == reflect.Pointer {
		return field.Type.Elem()
	}
	return field.Type
}
