package aptest

import (
	"bytes"
	"encoding/binary"
	"reflect"
	"runtime"
	"slices"
	"testing"
)

// sameAsUnmarshal fails the test unless decode gives for b just what Unmarshal does.
func (c Codec[M]) sameAsUnmarshal(t *testing.T, decode func([]byte) (M, error), b []byte) (M, error) {
	t.Helper()
	want, wantErr := c.Unmarshal(b)
	input := bytes.Clone(b)
	got, err := decode(input)
	clear(input)
	if !reflect.DeepEqual(want, got) || !reflect.DeepEqual(wantErr, err) {
		t.Fatalf("%.400x:\nthe Decoder gives %.400s, %v\nUnmarshal gives %.400s, %v", b, toJSON(t, got), err, toJSON(t, want), wantErr)
	}
	return got, err
}

// scribble does to a message what a caller may: it changes every number, and sets every nil pointer.
func scribble(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Pointer && v.IsNil():
		v.Set(reflect.New(v.Type().Elem()))
	case kind == reflect.Pointer:
		scribble(v.Elem())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			scribble(v.Field(i))
		}
	case kind == reflect.Slice && v.IsNil():
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
	case kind == reflect.Slice, kind == reflect.Array:
		// The first items of a long list are enough.
		for i := range min(v.Len(), 64) {
			scribble(v.Index(i))
		}
	case v.CanUint():
		v.SetUint(^v.Uint())
	}
}

// inTurn checks that nothing of one PDU shows in the next, and that no later one changes an error.
func (c Codec[M]) inTurn(t *testing.T, pdus [][]byte) {
	t.Helper()
	decode := c.NewDecoder()
	var errs []error
	for _, b := range pdus {
		m, err := c.sameAsUnmarshal(t, decode, b)
		errs = append(errs, err)
		if !isNil(m) {
			scribble(reflect.ValueOf(m))
		}
	}
	for i, err := range errs {
		if err == nil {
			continue
		}
		if _, want := c.Unmarshal(pdus[i]); !reflect.DeepEqual(want, err) {
			t.Fatalf("%.400x: the error has changed since it was returned: %v", pdus[i], err)
		}
	}
}

func (c Codec[M]) allPDUs(tb testing.TB) [][]byte {
	var pdus [][]byte
	for _, v := range append(c.vectors(tb, c.Protocol), c.vectors(tb, "future")...) {
		pdus = append(pdus, v.Bytes)
	}
	return pdus
}

// withUnknownIE gives the last IE of a PDU with a short length an unknown id, of criticality reject.
func withUnknownIE(b []byte) []byte {
	const firstIE = 7
	b = bytes.Clone(b)
	for at := firstIE; b[3] < 0x80 && at+4 <= len(b); at += 4 + int(b[at+3]) {
		if at+4+int(b[at+3]) == len(b) {
			b[at], b[at+2] = 0x7f, Reject
		}
	}
	return b
}

// Decoder reads every vector with one Decoder, and a third of the short ones damaged too.
func (c Codec[M]) Decoder(t *testing.T) {
	var pdus [][]byte
	for i, b := range c.allPDUs(t) {
		pdus = append(pdus, b)
		if len(b) <= maxSeed && i%3 == 0 {
			flipped := bytes.Clone(b)
			flipped[len(b)*2/3] ^= 0x81
			pdus = append(pdus, flipped, b[:len(b)/2], withUnknownIE(b))
		}
	}
	c.inTurn(t, pdus)
}

// DecoderAllocations checks that a warm Decoder allocates nothing for good messages, in any order.
func (c Codec[M]) DecoderAllocations(t *testing.T) {
	good := slices.DeleteFunc(c.allPDUs(t), func(b []byte) bool {
		_, err := c.Unmarshal(b)
		return err != nil
	})
	decode := c.NewDecoder()
	for _, b := range good {
		if n := testing.AllocsPerRun(2, func() { _, _ = decode(b) }); n != 0 {
			t.Errorf("%.40x allocates %v times", b, n)
		}
	}
	usual := slices.DeleteFunc(good, func(b []byte) bool { return len(b) > 1500 })
	decode = c.NewDecoder()
	n := testing.AllocsPerRun(2, func() {
		for _, b := range usual {
			_, _ = decode(b)
		}
	})
	Same(t, "allocations for all the usual messages in turn", 0, n)
}

// LiveHeap returns the bytes that a garbage collection leaves.
func LiveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// DecoderLetsGo checks that a huge message's memory is reused while such messages come, and freed when they stop.
func (c Codec[M]) DecoderLetsGo(t *testing.T) {
	ies := slices.Repeat([][]byte{IE(0x7fff, Ignore, make([]byte, 40)...)}, 60000)
	const unknownProcedure = 0xf0
	errorIndication := map[string]byte{"ngap": 9, "s1ap": 15}[c.Protocol]
	huge, small := PDU(0, errorIndication, Ignore, ies...), PDU(0, unknownProcedure, Ignore)

	decode := c.NewDecoder()
	before := LiveHeap()
	if _, err := decode(huge); err != nil {
		t.Fatal(err)
	}
	Same(t, "allocations for another huge message", 0, testing.AllocsPerRun(2, func() { _, _ = decode(huge) }))
	if held := LiveHeap() - before; held < int64(len(huge)) {
		t.Fatalf("the Decoder holds only %d bytes, so this test shows nothing", held)
	}
	for range 8 {
		if _, err := decode(small); err != nil {
			t.Fatal(err)
		}
	}
	if held := LiveHeap() - before; held > 100_000 {
		t.Errorf("after small messages the Decoder still holds %d bytes", held)
	}
	runtime.KeepAlive(decode)
	runtime.KeepAlive(huge)
}

// FuzzDecoder feeds one Decoder a sequence of PDUs, each behind two octets of length.
func (c Codec[M]) FuzzDecoder(f *testing.F) {
	short := slices.DeleteFunc(c.allPDUs(f), func(b []byte) bool { return len(b) > maxSeed })
	for group := range slices.Chunk(short, 4) {
		var seed []byte
		for _, b := range group {
			seed = binary.BigEndian.AppendUint16(seed, uint16(len(b)))
			seed = append(seed, b...)
		}
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, rest []byte) {
		var pdus [][]byte
		for len(rest) >= 2 {
			end := min(2+int(binary.BigEndian.Uint16(rest)), len(rest))
			pdus, rest = append(pdus, rest[2:end]), rest[end:]
		}
		c.inTurn(t, pdus)
	})
}

// SameShape fails the test unless two types lie alike in memory, field by field and behind every pointer.
func SameShape(t *testing.T, a, b reflect.Type) {
	t.Helper()
	if a.Kind() != b.Kind() || a.Size() != b.Size() {
		t.Fatalf("%v differs from %v", a, b)
	}
	if a.Kind() == reflect.Pointer || a.Kind() == reflect.Slice {
		SameShape(t, a.Elem(), b.Elem())
	}
	if a.Kind() == reflect.Struct {
		Same(t, "fields of "+a.String(), a.NumField(), b.NumField())
		for i := range a.NumField() {
			Same(t, "field of "+a.String(), a.Field(i).Name, b.Field(i).Name)
			SameShape(t, a.Field(i).Type, b.Field(i).Type)
		}
	}
}
