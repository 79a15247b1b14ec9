package check_test

import (
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"

	"github.com/interwork/interwork/cmd/interwork/internal/crowd"
	"github.com/interwork/interwork/ident"
)

// A plant is a trace with one value of one message changed.
type plant struct {
	// path is such as "HandoverRequest.Cause.RadioNetwork".
	path  string
	frame int64
	trace crowd.Trace
}

// plants changes each value whose path is wanted, one at a time.
func plants(t crowd.Trace, wanted func(path string) bool) []plant {
	var all []plant
	for i := range t {
		m, _ := t[i].Decode()
		eachValue(strings.ReplaceAll(m.MessageName(), " ", ""), reflect.ValueOf(m), func(path string, v reflect.Value, store func() bool) {
			if !wanted(path) {
				return
			}
			original := reflect.ValueOf(v.Interface())
			if change(path, v) && store() {
				changed := t[i]
				changed.Octets, _ = m.MarshalBinary()
				if _, err := changed.Decode(); err == nil && !slices.Equal(changed.Octets, t[i].Octets) {
					trace := slices.Clone(t)
					trace[i] = changed
					all = append(all, plant{path, int64(i + 1), trace})
				}
			}
			v.Set(original)
			store()
		}, func() bool { return true })
	}
	return all
}

// eachValue visits the values below v. store writes a change back into the transfers around it.
func eachValue(path string, v reflect.Value, visit func(string, reflect.Value, func() bool), store func() bool) {
	_, isText := reflect.TypeAssert[fmt.Stringer](v)
	switch {
	case v.Kind() == reflect.Pointer:
		if !v.IsNil() {
			eachValue(path, v.Elem(), visit, store)
		}
	case v.Kind() == reflect.Struct && (!isText || v.Type().Name() == "FTEID") && v.Type().Name() != "Bits":
		for i := range v.NumField() {
			if v.Field(i).CanSet() {
				eachValue(path+"."+v.Type().Field(i).Name, v.Field(i), visit, store)
			}
		}
	case v.Kind() == reflect.Slice && v.MethodByName("Decode").IsValid():
		transfer := v.MethodByName("Decode").Call(nil)[0]
		eachValue(path, transfer, visit, func() bool {
			encoded := transfer.MethodByName("Encode").Call(nil)
			v.Set(encoded[0])
			return encoded[1].IsNil() && store()
		})
	case v.Kind() == reflect.Slice && (v.Type().Elem().Kind() != reflect.Uint8 || strings.HasSuffix(path, "QFIs")):
		for i := range v.Len() {
			eachValue(fmt.Sprint(path, ".", i), v.Index(i), visit, store)
		}
	default:
		visit(path, v, store)
	}
}

// change gives v another value, and reports whether it knows how.
func change(path string, v reflect.Value) bool {
	set := func(value any) bool {
		v.Set(reflect.ValueOf(value))
		return true
	}
	switch value := v.Interface().(type) {
	case netip.Addr:
		return value.IsValid() && set(value.Next())
	case ident.PLMN:
		return set(ident.MustParsePLMN("999-312")) // the same octets, in the other protocol's order
	case ident.IMSI:
		return set(crowd.IMSI(999))
	case ident.GUTI:
		value.MMECode++
		return set(value)
	}
	switch {
	case v.Type().Name() == "Bits":
		v.Field(0).SetUint(v.Field(0).Uint() ^ 1<<(v.Field(1).Uint()-1))
	case v.Kind() == reflect.Bool:
		v.SetBool(!v.Bool())
	case v.CanUint() && v.Type().Name() == "BitRate":
		v.SetUint(v.Uint() + 1000)
	case v.CanUint() && strings.HasSuffix(path, "Session.QFI"): // the next may be on the same bearer
		v.SetUint(v.Uint() + 8)
	case v.CanUint() && v.Uint() <= 1:
		v.SetUint(v.Uint() ^ 1)
	case v.CanUint():
		v.SetUint(v.Uint() - 1)
	case v.Kind() == reflect.String && v.Len() > 0:
		v.SetString(string(v.String()[0]^1) + v.String()[1:])
	case v.Kind() == reflect.Array:
		last := v.Index(v.Len() - 1)
		last.SetUint(last.Uint() ^ 0x10)
	case v.Kind() == reflect.Slice && v.Len() > 0:
		octets := slices.Clone(v.Bytes())
		octets[0] ^= 0x20
		v.SetBytes(octets)
	default:
		return false
	}
	return true
}
