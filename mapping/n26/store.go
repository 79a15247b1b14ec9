package n26

import (
	"encoding"
	"encoding/json"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/jsonform"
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

// load puts the stored keys, if there are any, where keys says that the context has them.
func load[T any](ue *T, b []byte, keys func(*T) encoding.BinaryUnmarshaler) error {
	var s stored[T]
	err := jsonform.Unmarshal(b, &s, "n26")
	if err == nil && len(s.Keys) > 0 {
		err = keys(&s.Context).UnmarshalBinary(s.Keys)
	}
	if err == nil {
		*ue = s.Context
	}
	return err
}

func loadJSON[T any](context *T, data []byte) error {
	var loaded T
	err := jsonform.Unmarshal(data, &loaded, "n26")
	if err == nil {
		*context = loaded
	}
	return err
}

// MarshalBinary returns the context for storage, with its keys in the clear.
func (ue AMFContext) MarshalBinary() ([]byte, error) {
	var keys encoding.BinaryMarshaler
	if !ue.Security.KAMF.IsZero() || !ue.Security.NH.IsZero() {
		keys, ue.Security = ue.Security, security.Context5GS{}
	}
	return store(ue, keys)
}

// UnmarshalBinary reads what MarshalBinary wrote. On an error it leaves ue alone.
func (ue *AMFContext) UnmarshalBinary(b []byte) error {
	return load(ue, b, func(c *AMFContext) encoding.BinaryUnmarshaler { return &c.Security })
}

// MarshalBinary returns the context for storage, with its keys in the clear.
func (ue MMEContext) MarshalBinary() ([]byte, error) {
	var keys encoding.BinaryMarshaler
	if !ue.Security.KASME.IsZero() || !ue.Security.NH.IsZero() {
		keys, ue.Security = ue.Security, security.ContextEPS{}
	}
	return store(ue, keys)
}

// UnmarshalBinary reads what MarshalBinary wrote. On an error it leaves ue alone.
func (ue *MMEContext) UnmarshalBinary(b []byte) error {
	return load(ue, b, func(c *MMEContext) encoding.BinaryUnmarshaler { return &c.Security })
}

// UnmarshalJSON refuses a key that it does not know, so that nothing stored is
// dropped. On an error it leaves sm alone.
func (sm *SMFContext) UnmarshalJSON(data []byte) error { return loadJSON(sm, data) }

// UnmarshalJSON refuses a key that it does not know, so that nothing stored is
// dropped. On an error it leaves ue alone.
func (ue *SGWContext) UnmarshalJSON(data []byte) error { return loadJSON(ue, data) }
