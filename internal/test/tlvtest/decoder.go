package tlvtest

import (
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/reference"
)

// sameAsUnmarshal checks that decode gives the message and the error that Unmarshal does, and returns the message.
func (c Codec) sameAsUnmarshal(t testing.TB, decode func([]byte) (codec.Message, error), b []byte) codec.Message {
	t.Helper()
	want, wantErr := c.Unmarshal(b)
	got, err := decode(b)
	if !reflect.DeepEqual(want, got) || !reflect.DeepEqual(wantErr, err) {
		t.Fatalf("%x: error %v, want %v\n%s", b, err, wantErr, cmp.Diff(want, got))
	}
	return got
}

// DecoderOnCaptures passes all captured messages through one Decoder.
func (c Codec) DecoderOnCaptures(t *testing.T) {
	decode := c.NewDecoder()
	var good [][]byte
	for _, v := range reference.Captures(t, c.Name) {
		c.sameAsUnmarshal(t, decode, v.Bytes)
		if _, err := c.Unmarshal(v.Bytes); err == nil && v.Case == "capture" {
			good = append(good, v.Bytes)
		}
	}
	c.decoderAllocatesNothing(t, good)
}

// DecoderOnStored passes the stored messages, which have every field, through one Decoder.
func (c Codec) DecoderOnStored(t *testing.T) {
	files, err := filepath.Glob("../testdata/stored/messages-*.jsonl.gz")
	if err != nil {
		t.Fatal(err)
	}
	decode := c.NewDecoder()
	var good [][]byte
	for _, file := range files {
		for _, v := range reference.Vectors(t, file, "") {
			if v.Protocol != c.Name {
				continue
			}
			if m := c.sameAsUnmarshal(t, decode, v.Bytes); m != nil {
				scribble(reflect.ValueOf(m))
			}
			isInvalid := func(e *codec.Error) bool { return e.Kind != codec.ErrUnknown }
			if !slices.ContainsFunc(c.Check(v.Bytes), isInvalid) {
				good = append(good, v.Bytes)
			}
		}
	}
	c.decoderAllocatesNothing(t, good)
}

// decoderAllocatesNothing checks that a Decoder which has met the messages once needs no more memory for them.
func (c Codec) decoderAllocatesNothing(t *testing.T, messages [][]byte) {
	decode := c.NewDecoder()
	allocations := testing.AllocsPerRun(2, func() {
		for _, b := range messages {
			_, _ = decode(b)
		}
	})
	if allocations != 0 || len(messages) == 0 {
		t.Errorf("%v allocations for %d messages", allocations, len(messages))
	}
}

// DecoderLetsGo checks that the memory of a huge message is freed once small ones follow.
func (c Codec) DecoderLetsGo(t *testing.T, huge, small []byte) {
	live := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	decode, before := c.NewDecoder(), live()
	_, _ = decode(huge)
	if held := live() - before; held < 1<<20 {
		t.Fatalf("the huge message takes only %d bytes", held)
	}
	for range 20 {
		_, _ = decode(small)
	}
	if held := live() - before; held > 200<<10 {
		t.Errorf("%d bytes are still held", held)
	}
	c.sameAsUnmarshal(t, decode, small)
}

// FuzzDecoder checks on sequences that nothing of one message shows in the
// next, even after the caller has written all over it.
func (c Codec) FuzzDecoder(f *testing.F, seeds ...[]byte) {
	seeds = append(seeds, c.seedPerValue(f)...)
	for i, seed := range seeds {
		f.Add(seed, seeds[(i+1)%len(seeds)])
	}
	f.Fuzz(func(t *testing.T, first, second []byte) {
		decode := c.NewDecoder()
		for _, b := range [][]byte{first, second, first, first, second} {
			if m := c.sameAsUnmarshal(t, decode, b); m != nil {
				scribble(reflect.ValueOf(m))
			}
		}
	})
}

// scribble changes all that can be set in v, and what it points to, up to the capacity of each slice.
func scribble(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() {
			scribble(v.Elem())
		} else if v.CanSet() {
			v.Set(reflect.New(v.Type().Elem()))
		}
	case reflect.Slice:
		for _, item := range v.Slice(0, v.Cap()).Seq2() {
			scribble(item)
		}
	case reflect.Struct:
		for member, value := range v.Fields() {
			if member.IsExported() {
				scribble(value)
			}
		}
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64:
		v.SetUint(0xa5)
	}
}
