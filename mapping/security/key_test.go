package security_test

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"log/slog"
	"reflect"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping/security"
)

// holders returns keys in all the places where a program may keep one.
func holders(k security.Key, keys security.Keys) []any {
	in5GS, inEPS := subscriber5GS(), subscriberEPS()
	in5GS.KAMF, in5GS.NH, inEPS.KASME, inEPS.NH = k, k, k, k
	type exported struct {
		Key     security.Key
		Pointer *security.Key
		Context *security.Context5GS
		Any     any
	}
	type unexported struct {
		key     security.Key
		pointer *security.Key
		context *security.ContextEPS
		keys    security.Keys
		list    []security.Key
		byName  map[string]security.Key
		any     any
	}
	type embedded struct{ security.ContextEPS }
	hidden := unexported{k, &k, &inEPS, keys, []security.Key{k}, map[string]security.Key{"k": k}, k}
	return []any{
		k, &k, keys, keys.Integrity, in5GS, &inEPS, []security.Key{k}, map[string]security.Key{"k": k},
		exported{k, &k, &in5GS, k}, hidden, &hidden, embedded{inEPS}, reflect.ValueOf(k), reflect.ValueOf(hidden),
		security.FromAMF{Source: in5GS, Mapped: inEPS}, security.AtAMF{KgNB: k}, (*security.Key)(nil),
	}
}

// shown returns all that fmt, slog and encoding/json print of some values.
func shown(values []any) []string {
	noTime := &slog.HandlerOptions{ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == slog.TimeKey {
			return slog.Attr{}
		}
		return a
	}}
	var out bytes.Buffer
	for _, v := range values {
		for verb := 'A'; verb <= 'z'; verb++ {
			for _, flags := range []string{"", "+", "#", " ", ".40"} {
				fmt.Fprintf(&out, "%"+flags+string(verb)+"\n", v)
			}
		}
		fmt.Fprintln(&out, v)
		slog.New(slog.NewTextHandler(&out, noTime)).Info("", "v", v)
		slog.New(slog.NewJSONHandler(&out, noTime)).Info("", "v", v, slog.Group("g", "v", v))
		out.Write(must(json.Marshal(v)))
	}
	return strings.Split(out.String(), "\n")
}

// Whatever form a leak took, it would make the output depend on the key.
func TestKeysDoNotShow(t *testing.T) {
	k, keys := countingKey(0x41), must(subscriber5GS().NASKeys())
	values := holders(k, keys)
	before := shown(values)
	const other = "thirty-two quite other octets..."
	k.Overwrite(other)
	keys.Ciphering.Overwrite(other)
	keys.Integrity.Overwrite(other)
	same(t, "output after the keys changed", shown(values), before)
	same(t, "text", fmt.Sprintf("%x %v", countingKey(1), security.Key{}), "[redacted] [no key]")
}

func TestZeroKeyIsNotAKeyOfZeros(t *testing.T) {
	zeros := security.NewKey([32]byte{})
	same(t, "IsZero", []bool{zeros.IsZero(), security.Key{}.IsZero()}, []bool{false, true})
	same(t, "Equal", []bool{zeros.Equal(security.Key{}), zeros.Equal(security.NewKey([32]byte{}))}, []bool{false, true})
}

func TestJSONDoesNotLoseAKeySilently(t *testing.T) {
	var c security.ContextEPS
	fails(t, json.Unmarshal(must(json.Marshal(subscriberEPS())), &c), codec.ErrMissing, "MarshalBinary")

	var k security.Key
	same(t, "error", k.UnmarshalText([]byte("000102030405060708090a0b0c0d0e0f101112131415161718191A1B1C1D1E1F")), nil)
	same(t, "key from hex", k, countingKey(0))
	fails(t, k.UnmarshalText([]byte("0001")), codec.ErrInvalid, "2 octets")
	fails(t, new(security.AlgorithmKey).UnmarshalText([]byte("xy")), codec.ErrInvalid, "not hex")
}

func TestStoredForm(t *testing.T) {
	kasme, nh := countingKey(0x20).Octets(), countingKey(0x40).Octets()
	stored := bytes.Join([][]byte{unhex("04b122000000000c00000005"), kasme[:], nh[:]}, nil)
	same(t, "stored", must(subscriberEPS().MarshalBinary()), stored)
	fails(t, new(security.Context5GS).UnmarshalBinary(stored), codec.ErrVersion, "format 4")
	fails(t, new(security.ContextEPS).UnmarshalBinary(stored[:50]), codec.ErrTruncated, "octet 50")
}

func TestGobKeepsKeys(t *testing.T) {
	type state struct {
		In5GS  security.AtAMF
		InEPS  security.FromAMF
		Keys   security.Keys
		Unused security.Context5GS
	}
	want := state{
		In5GS: must(security.HandoverTo5GS(subscriberEPS(), aes(), ue.MAC)),
		InEPS: must(security.HandoverToEPS(subscriber5GS())),
		Keys:  must(subscriber5GS().NASKeys()),
	}
	var stored bytes.Buffer
	var got state
	same(t, "encoding", gob.NewEncoder(&stored).Encode(want), nil)
	same(t, "decoding", gob.NewDecoder(&stored).Decode(&got), nil)
	same(t, "state", got, want)
}
