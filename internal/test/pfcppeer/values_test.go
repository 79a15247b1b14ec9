package pfcppeer

import (
	"cmp"
	"encoding/hex"
	"reflect"
	"slices"
	"testing"

	"github.com/interwork/interwork/internal/gen/tlvgen/model"
	"github.com/interwork/interwork/internal/test/tlvtest"
	"github.com/interwork/interwork/pfcp"
)

var wire = tlvtest.Codec{Name: "pfcp"}

// place is a row that takes a type of IE, and the rows of the groups around it.
type place struct {
	message int
	rows    []*model.Row
}

// values reaches the value of any IE through package pfcp's messages.
type values struct {
	tables *model.Protocol
	places map[pfcp.IEType]place
}

func loadValues(t testing.TB) values {
	tables, err := model.Load("../../../pfcp")
	if err != nil {
		t.Fatal(err)
	}
	v := values{tables, map[pfcp.IEType]place{}}
	var visit func(table *model.Table, around place)
	visit = func(table *model.Table, around place) {
		for _, row := range table.Rows {
			here := place{around.message, append(slices.Clone(around.rows), row)}
			if row.Group != nil {
				visit(row.Group, here)
			} else if _, found := v.places[pfcp.IEType(row.IEType)]; !found {
				v.places[pfcp.IEType(row.IEType)] = here
			}
		}
	}
	for _, table := range tables.Tables {
		if table.IsMessage {
			visit(table, place{message: table.Number})
		}
	}
	return v
}

// name returns the Go name of a type of IE, or "" if no message has it.
func (v values) name(ieType pfcp.IEType) string {
	rows := v.places[ieType].rows
	if rows == nil {
		return ""
	}
	return rows[len(rows)-1].Value.Name
}

// decode returns the value of an IE, which must be understood to its end.
func (v values) decode(t testing.TB, ieType pfcp.IEType, octets []byte) any {
	t.Helper()
	at, text := v.places[ieType], hex.EncodeToString(octets)
	for _, row := range slices.Backward(at.rows) {
		text = wire.IE(row.IEType, 0, text)
	}
	// The message lacks its other IEs, so the error says nothing.
	m, _ := pfcp.Unmarshal(wire.Message(at.message, text))
	value := reflect.ValueOf(m).Elem()
	for _, row := range at.rows {
		if u := value.FieldByName("Unknown").Interface().(*pfcp.Unknown); u != nil && len(u.IEs)+len(u.Extensions)+len(u.Originals) > 0 {
			t.Fatalf("%v %x is not understood: %+v", ieType, octets, u)
		}
		value = reflect.Indirect(value.FieldByName(row.Field))
		if row.List {
			value = value.Index(0)
		}
	}
	return value.Interface()
}

// flag is one flag of an IE, set alone.
type flag struct {
	sample
	name string
}

func (v values) flags() (flags []flag) {
	for _, set := range v.tables.Values {
		if set.Kind != "flags" {
			continue
		}
		size := slices.Max(append([]int{set.Octets}, set.Sizes...))
		for _, m := range set.Members {
			size = max(size, m.Number+1)
		}
		for _, m := range set.Members {
			octets := make([]byte, size)
			octets[m.Number] = 1 << m.Bit
			flags = append(flags, flag{sample{ie: pfcp.IEType(set.Number), octets: hex.EncodeToString(octets)}, m.Name})
		}
	}
	return flags
}

// fill returns the hex of an IE for every row of a table, and two for a list.
func fill(table *model.Table, octets map[pfcp.IEType]string) (ies string) {
	for _, row := range table.Rows {
		value := octets[pfcp.IEType(row.IEType)]
		if row.Group != nil {
			value = fill(row.Group, octets)
		}
		ies += wire.IE(row.IEType, 0, value)
		if row.List {
			ies += wire.IE(row.IEType, 0, value)
		}
	}
	return ies
}

// eachFilledMessage runs a test on each message, with every field set.
func eachFilledMessage(t *testing.T, test func(t *testing.T, m pfcp.Message, b []byte)) {
	v, octets := loadValues(t), map[pfcp.IEType]string{}
	for _, f := range v.flags() {
		octets[f.ie] = cmp.Or(octets[f.ie], f.octets)
	}
	for _, s := range samples() {
		octets[s.ie] = cmp.Or(octets[s.ie], s.octets)
	}
	for _, table := range v.tables.Tables {
		if !table.IsMessage {
			continue
		}
		t.Run(table.Name, func(t *testing.T) {
			m, err := pfcp.Unmarshal(wire.Message(table.Number, fill(table, octets)))
			if err != nil {
				t.Fatal(err)
			}
			b, err := m.MarshalBinary()
			if err != nil {
				t.Fatal(err)
			}
			test(t, m, b)
		})
	}
}
