package pfcp

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/internal/gen/tlvgen/model"
)

// filler builds messages in which every field is set, and every list has two items.
type filler struct {
	samples map[IEType][]sample
	used    map[IEType]int
}

// filledIE is an IE that a filler put in. A grouped one has no value.
type filledIE struct {
	sample
	inner []filledIE
}

// newFiller returns a filler that takes the wanted samples of each IE in turn.
// It leaves out an IE that has none.
func newFiller(t testing.TB, wanted func(sample) bool) *filler {
	f := &filler{map[IEType][]sample{}, map[IEType]int{}}
	for _, s := range allSamples(t) {
		if wanted(s) {
			f.samples[s.ie] = append(f.samples[s.ie], s)
		}
	}
	return f
}

func (f *filler) message(table *model.Table) (Message, []filledIE) {
	m := newMessage(MessageType(table.Number))
	m.MessageHeader().SequenceNumber = 0x010203
	return m, f.fill(table, reflect.ValueOf(m).Elem())
}

func (f *filler) fill(table *model.Table, holder reflect.Value) (ies []filledIE) {
	for _, row := range table.Rows {
		if row.Group == nil && f.samples[IEType(row.IEType)] == nil {
			continue
		}
		switch field := holder.FieldByName(row.Field); {
		case row.List:
			field.Set(reflect.MakeSlice(field.Type(), 2, 2))
			ies = append(ies, f.set(row, field.Index(0)), f.set(row, field.Index(1)))
		case field.Kind() == reflect.Pointer:
			field.Set(reflect.New(field.Type().Elem()))
			ies = append(ies, f.set(row, field.Elem()))
		default:
			ies = append(ies, f.set(row, field))
		}
		// The samples try every flag of Apply Action, also in sets that no sender should use.
		if action, ok := ies[len(ies)-1].value.(ApplyAction); ok && action.breach() != "" {
			holder.FieldByName("Unknown").Set(reflect.ValueOf(&Unknown{Tolerated: []string{row.Field}}))
		}
	}
	return ies
}

func (f *filler) set(row *model.Row, field reflect.Value) filledIE {
	if row.Group != nil {
		return filledIE{sample{ie: IEType(row.Group.Number)}, f.fill(row.Group, field)}
	}
	ie := IEType(row.IEType)
	s := f.samples[ie][f.used[ie]%len(f.samples[ie])]
	f.used[ie]++
	field.Set(reflect.ValueOf(s.value))
	return filledIE{sample: s}
}

// eachFilledMessage runs a test on a filled-in sample of each message.
func eachFilledMessage(t *testing.T, test func(t *testing.T, m Message, ies []filledIE, b []byte)) {
	f := newFiller(t, func(sample) bool { return true })
	for _, table := range loadTables(t).Tables {
		if table.IsMessage {
			t.Run(table.Name, func(t *testing.T) {
				m, ies := f.message(table)
				b, err := m.MarshalBinary()
				if err != nil {
					t.Fatal(err)
				}
				test(t, m, ies, b)
			})
		}
	}
}

func TestFilledMessagesComeBack(t *testing.T) {
	eachFilledMessage(t, func(t *testing.T, m Message, _ []filledIE, b []byte) {
		decoded, err := Unmarshal(b)
		if diff := cmp.Diff(m, decoded); err != nil || diff != "" {
			t.Errorf("decoding: %v (-want +got):\n%s", err, diff)
		}
		data, err := json.Marshal(m)
		if err != nil {
			t.Fatal(err)
		}
		read := newMessage(m.MessageType())
		if err := json.Unmarshal(data, read); err != nil || !cmp.Equal(m, read) {
			t.Errorf("JSON: %v (-want +got):\n%s", err, cmp.Diff(m, read))
		}
		if n := testing.AllocsPerRun(3, func() { _, _ = m.AppendBinary(b[:0]) }); n != 0 {
			t.Errorf("encoding took %v allocations", n)
		}
	})
}
