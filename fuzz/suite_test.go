package fuzz

import (
	"bytes"
	"encoding/json"
	"reflect"
	"slices"
	"testing"

	"github.com/interwork/interwork/fuzz/internal/schema"
)

func TestSuiteHasEveryMessageAndField(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p Protocol) {
		if testing.Short() && p != GTPU {
			t.Skip("makes the whole suite")
		}
		cases, err := Suite(p)
		if err != nil {
			t.Fatal(err)
		}
		present := map[string]bool{}
		var valid Case
		for _, c := range cases {
			if c.Damage == "" {
				valid = c
				markPresent(present, reflect.ValueOf(c.Message))
			}
			isLabelled := c.Clause != "" && slices.Contains([]Expectation{Accept, Reject, Either}, c.Expect)
			if !isLabelled || len(c.Bytes) == 0 || c.Message != valid.Message || c.Expect == Accept && !json.Valid(c.Value) || c.Expect == Reject && c.Value != nil {
				t.Fatalf("%v after %v: %s by %q, with %s", c, valid, c.Expect, c.Clause, c.Value)
			}
		}
		for _, name := range p.MessageNames() {
			m := p.newMessage(name)
			if holder := reflect.TypeOf(m).Elem(); p == NGAP || p == S1AP {
				wantASN1Fields(t, present, p.procedure(m).Type, holder)
			} else if p != GTPU {
				wantRows(t, present, p.table(m), holder)
			} else if !present[holder.Name()] {
				t.Errorf("no %s", name)
			}
		}
	})
}

// markPresent records each struct in v, and each of their fields that is not nil, as "Type.Field".
func markPresent(present map[string]bool, v reflect.Value) {
	switch t := v.Type(); {
	case canBeNil(v) && v.IsNil():
	case t.Kind() == reflect.Pointer:
		markPresent(present, v.Elem())
	case isTransfer(t):
		markPresent(present, v.MethodByName("Decode").Call(nil)[0])
	case t.Kind() == reflect.Slice && !isOctets(t) && v.Len() > 0:
		markPresent(present, v.Index(0))
	case t.Kind() == reflect.Struct:
		present[t.Name()] = true
		for i := range t.NumField() {
			if part := v.Field(i); part.CanInterface() && (!canBeNil(part) || !part.IsNil()) {
				present[t.Name()+"."+t.Field(i).Name] = true
				markPresent(present, part)
			}
		}
	}
}

func wantRows(t *testing.T, present map[string]bool, table *schema.Table, holder reflect.Type) {
	for i := range table.Rows {
		r := &table.Rows[i]
		if !present[holder.Name()+"."+r.Name] {
			t.Errorf("no valid case has %s.%s", holder.Name(), r.Name)
		} else if r.Group != nil {
			wantRows(t, present, r.Group, typeOfIE(holder, r))
		}
	}
}

func wantASN1Fields(t *testing.T, present map[string]bool, asn1 *schema.Type, holder reflect.Type) {
	switch {
	case holder.Kind() == reflect.Pointer:
		wantASN1Fields(t, present, asn1, holder.Elem())
	case asn1.Kind == schema.List:
		wantASN1Fields(t, present, asn1.Inner.Type, holder.Elem())
	case asn1.Inner != nil:
		wantASN1Fields(t, present, asn1.Inner.Type, newContents(reflect.Zero(holder)).Type())
	default:
		for i, f := range asn1.Fields {
			if !present[holder.Name()+"."+f.Name] {
				t.Errorf("no valid case has %s.%s", holder.Name(), f.Name)
			} else {
				wantASN1Fields(t, present, f.Type, holder.Field(i).Type)
			}
		}
	}
}

func TestSuiteIsFixed(t *testing.T) {
	first, _ := Suite(GTPU)
	second, err := Suite(GTPU)
	if err != nil || !slices.EqualFunc(first, second, func(a, b Case) bool { return bytes.Equal(a.Bytes, b.Bytes) }) {
		t.Errorf("%d cases, and then %d others with %v", len(first), len(second), err)
	}
	if _, err := Suite("x"); err == nil {
		t.Error("no error for an unknown protocol")
	}
}
