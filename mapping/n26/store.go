package n26

import (
	"encoding"
	"encoding/json"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/jsonform"
	"github.com/interwork/interwork/mapping/security"
)

// stored is the binary form of a context: its JSON, with the keys that JSON hides beside it.
type stored[T any] struct {
	Context T            `json:"context"`
	Keys    codec.Octets `json:"keys"`
}

func store[T any](context T, keys encoding.BinaryMarshaler) (b []byte, err error) {
	s := stored[T]{Context: context}
	if keys != nil {
		if s.Keys, err = keys.MarshalBinary(); err != nil {
			return nil, err
		}
	}
	return json.Marshal(s)
}

func load[T any](b []byte, keys encoding.BinaryUnmarshaler) (T, error) {
	var s stored[T]
	if err := jsonform.Unmarshal(b, &s, "n26"); err != nil || len(s.Keys) == 0 {
		return s.Context, err
	}
	return s.Context, keys.UnmarshalBinary(s.Keys)
}

// MarshalBinary returns the context for storage, with its keys in the clear.
func (ue AMFContext) MarshalBinary() ([]byte, error) {
	var keys encoding.BinaryMarshaler
	if !ue.Security.KAMF.IsZero() {
		keys, ue.Security = ue.Security, security.Context5GS{}
	}
	return store(ue, keys)
}

// UnmarshalBinary reads what MarshalBinary wrote. On an error it leaves ue alone.
func (ue *AMFContext) UnmarshalBinary(b []byte) error {
	var keys security.Context5GS
	loaded, err := load[AMFContext](b, &keys)
	if err == nil {
		loaded.Security = keys
		*ue = loaded
	}
	return err
}

// MarshalBinary returns the context for storage, with its keys in the clear.
func (ue MMEContext) MarshalBinary() ([]byte, error) {
	var keys encoding.BinaryMarshaler
	if !ue.Security.KASME.IsZero() {
		keys, ue.Security = ue.Security, security.ContextEPS{}
	}
	return store(ue, keys)
}

// UnmarshalBinary reads what MarshalBinary wrote. On an error it leaves ue alone.
func (ue *MMEContext) UnmarshalBinary(b []byte) error {
	var keys security.ContextEPS
	loaded, err := load[MMEContext](b, &keys)
	if err == nil {
		loaded.Security = keys
		*ue = loaded
	}
	return err
}
