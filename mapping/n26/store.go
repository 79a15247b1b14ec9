package n26

import (
	"encoding"
	"encoding/json"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/jsonform"
	"github.com/interwork/interwork/mapping/security"
)

// stored is the binary form of a context: its JSON, with the keys that JSON hides beside it.
type stored[T any] struct {
	Context T            `json:"context"`
	Keys    codec.Octets `json:"keys"`
	// NativeKeys are those of AMFContext.Native.
	NativeKeys codec.Octets `json:"nativeKeys,omitzero"`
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
	keys, err := takeKeys(&ue.Security)
	if err != nil {
		return nil, err
	}
	native, err := takeKeys(&ue.Native)
	if err != nil {
		return nil, err
	}
	return json.Marshal(stored[AMFContext]{Context: ue, Keys: keys, NativeKeys: native})
}

// takeKeys empties a security context that has keys, and returns it in binary.
func takeKeys(c *security.Context5GS) ([]byte, error) {
	if c.KAMF.IsZero() && c.NH.IsZero() {
		return nil, nil
	}
	b, err := c.MarshalBinary()
	*c = security.Context5GS{}
	return b, err
}

func restoreKeys(into encoding.BinaryUnmarshaler, keys []byte) error {
	if len(keys) == 0 {
		return nil
	}
	return into.UnmarshalBinary(keys)
}

// UnmarshalBinary reads what MarshalBinary wrote. On an error it leaves ue alone.
func (ue *AMFContext) UnmarshalBinary(b []byte) error {
	var s stored[AMFContext]
	if err := jsonform.Unmarshal(b, &s, "n26"); err != nil {
		return err
	}
	if err := restoreKeys(&s.Context.Security, s.Keys); err != nil {
		return err
	}
	if err := restoreKeys(&s.Context.Native, s.NativeKeys); err != nil {
		return err
	}
	*ue = s.Context
	return nil
}

// MarshalBinary returns the context for storage, with its keys in the clear.
func (ue MMEContext) MarshalBinary() ([]byte, error) {
	s := stored[MMEContext]{Context: ue}
	if !ue.Security.KASME.IsZero() || !ue.Security.NH.IsZero() {
		keys, err := ue.Security.MarshalBinary()
		if err != nil {
			return nil, err
		}
		s.Keys = keys
		s.Context.Security = security.ContextEPS{}
	}
	return json.Marshal(s)
}

// UnmarshalBinary reads what MarshalBinary wrote. On an error it leaves ue alone.
func (ue *MMEContext) UnmarshalBinary(b []byte) error {
	var s stored[MMEContext]
	if err := jsonform.Unmarshal(b, &s, "n26"); err != nil {
		return err
	}
	if len(s.NativeKeys) > 0 {
		return fault.In(fault.New(codec.ErrInvalid, "only an AMF's context has them"), "nativeKeys")
	}
	if err := restoreKeys(&s.Context.Security, s.Keys); err != nil {
		return err
	}
	*ue = s.Context
	return nil
}

// UnmarshalJSON refuses a key that it does not know, so that nothing stored is
// dropped. On an error it leaves sm alone.
func (sm *SMFContext) UnmarshalJSON(data []byte) error { return loadJSON(sm, data) }

// UnmarshalJSON refuses a key that it does not know, so that nothing stored is
// dropped. On an error it leaves ue alone.
func (ue *SGWContext) UnmarshalJSON(data []byte) error { return loadJSON(ue, data) }
