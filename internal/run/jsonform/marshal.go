package jsonform

import (
	"encoding/json"
	"reflect"
	"slices"
)

// Marshal writes the struct that v points to as encoding/json would, except
// that a mandatory member that never arrived is left out instead of shown as zero.
func Marshal(v json.Marshaler) ([]byte, error) {
	pointer := reflect.ValueOf(v)
	if pointer.IsNil() {
		return []byte("null"), nil
	}
	var missing []string
	if list := missingList(pointer.Elem(), false); list.IsValid() {
		missing, _ = reflect.TypeAssert[[]string](list)
	}
	out := []byte{'{'}
	for _, m := range appendMembers(nil, pointer.Elem()) {
		if (m.optional || slices.Contains(missing, m.name)) && m.value.IsZero() {
			continue
		}
		text, err := json.Marshal(m.value.Addr().Interface())
		if err != nil {
			return nil, err
		}
		if m.name == "Unknown" && missing != nil && string(text) == "{}" {
			continue
		}
		if len(out) > 1 {
			out = append(out, ',')
		}
		out = append(append(append(append(out, '"'), m.key...), `":`...), text...)
	}
	return append(out, '}'), nil
}
