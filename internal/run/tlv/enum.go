package tlv

import (
	"encoding/json"
	"strconv"

	"github.com/interwork/interwork/internal/run/jsonform"
)

// EnumString returns the label of a value, or Type(number) if it has none.
func EnumString(label, typeName string, v uint16) string {
	if label != "" {
		return label
	}
	return typeName + "(" + strconv.Itoa(int(v)) + ")"
}

// MarshalEnum writes the label of a value as JSON, or its number if it has none.
func MarshalEnum(label string, v uint16) ([]byte, error) {
	if label != "" {
		return json.Marshal(label)
	}
	return json.Marshal(v)
}

// UnmarshalEnum reads a label or a number. No value above last has a label.
func UnmarshalEnum[T ~uint8 | ~uint16](v *T, data []byte, last T, label func(T) string) error {
	if n, err := strconv.ParseUint(string(data), 10, 16); err == nil && uint64(T(n)) == n {
		*v = T(n)
		return nil
	}
	if text, err := jsonform.Unquote(data); err == nil && len(text) > 0 {
		for n := range int(last) + 1 {
			if label(T(n)) == string(text) {
				*v = T(n)
				return nil
			}
		}
	}
	return jsonform.Unexpected(data, "a number up to "+strconv.Itoa(int(^T(0)))+" or a name such as "+strconv.Quote(label(last)))
}
