package codec_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ngap"
)

func ExampleError() {
	_, err := ngap.Unmarshal([]byte{0x00, 0x0a, 0x00, 0x08, 0x00, 0x00, 0x01, 0x00, 0x0a, 0x00, 0x01, 0x20})
	fmt.Println(errors.Is(err, codec.ErrTruncated))
	if e, ok := errors.AsType[*codec.Error](err); ok {
		fmt.Println(e.Path, e.Offset)
		fmt.Println(e)
	}
	// Output:
	// true
	// HandoverCancel.AMFUENGAPID 12
	// ngap: HandoverCancel.AMFUENGAPID at octet 12: truncated
}

func TestBitsJSON(t *testing.T) {
	for text, bits := range map[string]codec.Bits{
		`{"value":"","length":0}`:                  {},
		`{"value":"000004","length":22}`:           {Value: 1, Length: 22},
		`{"value":"ff00000000000001","length":64}`: {Value: 0xff00000000000001, Length: 64},
	} {
		var read codec.Bits
		if err := json.Unmarshal([]byte(text), &read); err != nil || read != bits {
			t.Errorf("%s gives %v, %v", text, read, err)
		}
		if written, err := json.Marshal(bits); err != nil || string(written) != text {
			t.Errorf("%v gives %s, %v", bits, written, err)
		}
	}
	for _, text := range []string{
		`{"value":"000001","length":22}`, `{"value":"00","length":22}`, `{"value":"00"}`, `{"length":0}`,
		`{"value":"00","length":8,"more":1}`, `{"value":"000000000000000000","length":72}`, `{"value":"zz","length":8}`, `7`,
		`{"VALUE":"80","length":1}`, `{"value":"80","length":3,"length":1}`, `{"value":null,"length":0}`, `{"value":"","length":-1}`,
	} {
		if err := json.Unmarshal([]byte(text), new(codec.Bits)); !errors.Is(err, codec.ErrInvalid) {
			t.Errorf("%s gives %v", text, err)
		}
	}
	if _, err := json.Marshal(codec.Bits{Value: 4, Length: 2}); !errors.Is(err, codec.ErrInvalid) {
		t.Errorf("a value too large for its length gives %v", err)
	}
}
