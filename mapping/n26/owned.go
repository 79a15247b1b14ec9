package n26

import (
	"reflect"
	"strings"
)

// owned returns a deep copy of a part of a received message, for a context to keep. The
// message may be a Decoder's, whose memory the next one overwrites, its strings too.
func owned[T any](part T) T {
	detach(reflect.ValueOf(&part).Elem())
	return part
}

// detach replaces all that v points to with copies. It passes over maps, interfaces and
// unexported fields, in which a decoded IE has none of its Decoder's memory.
func detach(v reflect.Value) {
	if !v.CanSet() || v.IsZero() {
		return
	}
	switch v.Kind() {
	case reflect.String:
		v.SetString(strings.Clone(v.String()))
	case reflect.Pointer:
		target := reflect.New(v.Type().Elem())
		target.Elem().Set(v.Elem())
		detach(target.Elem())
		v.Set(target)
	case reflect.Slice:
		detachSlice(v)
	case reflect.Struct:
		for i := range v.NumField() {
			detach(v.Field(i))
		}
	default:
	}
}

func detachSlice(v reflect.Value) {
	items := reflect.MakeSlice(v.Type(), v.Len(), v.Len())
	reflect.Copy(items, v)
	v.Set(items)
	if v.Type().Elem().Kind() == reflect.Uint8 {
		return
	}
	for i := range v.Len() {
		detach(v.Index(i))
	}
}
