package mapping_test

import (
	"bytes"
	"encoding/hex"
	"reflect"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// encodesWith checks that the octets, in hex with spaces, are in m's encoding.
func encodesWith(t *testing.T, m codec.Message, octets string) {
	t.Helper()
	want := of(hex.DecodeString(strings.ReplaceAll(octets, " ", ""))).must(t)
	if got := of(m.MarshalBinary()).must(t); !bytes.Contains(got, want) {
		t.Errorf("%x lacks %x", got, want)
	}
}

// reading is a message and the values, joined by commas, that tshark must find in its fields.
type reading struct {
	message codec.Message
	fields  map[string]string
}

func tsharkReads(t *testing.T, dissector string, readings ...reading) {
	t.Helper()
	var encoded [][]byte
	for _, r := range readings {
		encoded = append(encoded, of(r.message.MarshalBinary()).must(t))
	}
	for i, packet := range reference.Dissect(t, dissector, encoded...) {
		for field, want := range readings[i].fields {
			if got := strings.Join(packet.Values(dissector+"."+field), ","); got != want {
				t.Errorf("message %d: tshark reads %s.%s as %q, want %q", i, dissector, field, got, want)
			}
		}
	}
}

// decodedRAN returns the NGAP and S1AP messages that decode, of the vectors that load gives.
func decodedRAN(load func(protocol string) []reference.Vector) (messages []codec.Message) {
	for _, v := range load("ngap") {
		if m, err := ngap.Unmarshal(v.Bytes); err == nil {
			messages = append(messages, m)
		}
	}
	for _, v := range load("s1ap") {
		if m, err := s1ap.Unmarshal(v.Bytes); err == nil {
			messages = append(messages, m)
		}
	}
	return messages
}

// within returns every T in the messages and the transfers that they contain.
func within[T any](messages []codec.Message) (found []*T) {
	var walk func(v reflect.Value)
	walk = func(v reflect.Value) {
		if v.Type() == reflect.TypeFor[T]() && v.CanAddr() {
			found = append(found, v.Addr().Interface().(*T))
			return
		}
		switch v.Kind() {
		case reflect.Pointer:
			if !v.IsNil() {
				walk(v.Elem())
			}
		case reflect.Struct:
			for i := range v.NumField() {
				walk(v.Field(i))
			}
		case reflect.Slice:
			if v.Type().Elem().Kind() != reflect.Uint8 {
				for i := range v.Len() {
					walk(v.Index(i))
				}
			} else if decode := v.MethodByName("Decode"); decode.IsValid() {
				if result := decode.Call(nil); result[1].IsNil() {
					walk(result[0])
				}
			}
		}
	}
	for _, m := range messages {
		walk(reflect.ValueOf(m))
	}
	return found
}
