package show

import (
	"path"
	"reflect"
	"slices"
	"strings"
)

// member is a value and the field that it is in. The value at the root has no owner or field.
type member struct {
	owner reflect.Value
	field reflect.StructField
	value reflect.Value
}

// members returns the fields of a struct that have something to show.
// As in JSON, those of an embedded struct without a key count as its own.
func members(v reflect.Value) []member {
	var all []member
	missing := missingFields(v)
	for i := range v.NumField() {
		m := member{v, v.Type().Field(i), v.Field(i)}
		switch {
		case m.field.Anonymous && m.key() == "" && m.value.Kind() == reflect.Struct:
			all = append(all, members(m.value)...)
		case !m.field.IsExported(), m.isAbsent():
		case slices.Contains(missing, m.field.Name) && m.value.IsZero():
		default:
			all = append(all, m)
		}
	}
	return all
}

// missingFields names the mandatory fields of a struct that are zero only because their IEs did not arrive.
func missingFields(v reflect.Value) []string {
	if v.NumField() == 0 {
		return nil
	}
	// The codecs put Unknown last.
	last := v.Field(v.NumField() - 1)
	if last.Kind() != reflect.Pointer || last.IsNil() || last.Type().Elem().Name() != "Unknown" {
		return nil
	}
	names, _ := reflect.TypeAssert[[]string](last.Elem().FieldByName("Missing"))
	return names
}

// key returns the field's name in JSON, if its tag has one.
func (m member) key() string {
	key, _, _ := strings.Cut(m.field.Tag.Get("json"), ",")
	return key
}

func (m member) isOptional() bool { return strings.Contains(m.field.Tag.Get("json"), ",omit") }

func (m member) isAbsent() bool {
	isEmptyList := m.value.Kind() == reflect.Slice && m.value.IsNil() && !isOctets(m.value)
	return m.value.IsZero() && (m.isOptional() || m.value.Kind() == reflect.Pointer) || isEmptyList
}

// with returns another value in the same field: an item of its list, or what it points to.
func (m member) with(value reflect.Value) member {
	m.value = value
	return m
}

// ownerName returns a name such as "gtpv2.AMBR".
func (m member) ownerName() string {
	if !m.owner.IsValid() {
		return ""
	}
	return m.owner.Type().String()
}

func (m member) ownerPackage() string {
	if !m.owner.IsValid() {
		return ""
	}
	return path.Base(m.owner.Type().PkgPath())
}

func (m member) place() Place {
	p := Place{Field: m.field.Name, Value: pointerTo(m.value)}
	if m.owner.IsValid() && m.owner.CanInterface() {
		p.Owner = pointerTo(m.owner)
	}
	return p
}

func isOctets(v reflect.Value) bool {
	isSequence := v.Kind() == reflect.Slice || v.Kind() == reflect.Array
	return isSequence && v.Type().Elem() == reflect.TypeFor[byte]()
}
