package jsonform

import (
	"reflect"
	"strings"
)

// member is a struct field as JSON sees it.
type member struct {
	name, key string
	optional  bool
	value     reflect.Value
}

// appendMembers lists the members of a struct, with those of embedded structs in their place.
func appendMembers(members []member, v reflect.Value) []member {
	t := v.Type()
	for i := range t.NumField() {
		f := t.Field(i)
		key, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		switch {
		case f.Anonymous && key == "" && f.Type.Kind() == reflect.Struct:
			members = appendMembers(members, v.Field(i))
		case f.IsExported() && key != "-":
			if key == "" {
				key = f.Name
			}
			members = append(members, member{f.Name, key, strings.Contains(options, "omit"), v.Field(i)})
		}
	}
	return members
}

// missingList returns the []string in which a struct names the mandatory
// fields that it lacks: the field of its Unknown tagged `jsonform:"missing"`.
// The result is not valid if there is none, or if Unknown is nil and create is false.
func missingList(v reflect.Value, create bool) reflect.Value {
	unknown := v.FieldByName("Unknown")
	if unknown.Kind() != reflect.Pointer || unknown.IsNil() && !create {
		return reflect.Value{}
	}
	t := unknown.Type().Elem()
	if t.Kind() != reflect.Struct {
		return reflect.Value{}
	}
	for f := range t.Fields() {
		if f.Tag.Get("jsonform") == "missing" {
			if unknown.IsNil() {
				unknown.Set(reflect.New(t))
			}
			return unknown.Elem().FieldByIndex(f.Index)
		}
	}
	return reflect.Value{}
}
