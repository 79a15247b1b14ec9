package fuzz

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/interwork/interwork/vectors"
)

func TestOurCodecsMatchGolden(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p Protocol) {
		calls := 0
		differences, err := CompareGolden(p, func(b []byte) ([]byte, error) {
			calls++
			m, err := unmarshal(p, b)
			if err != nil {
				return nil, err
			}
			return m.AppendBinary(b[:0])
		})
		want := slices.DeleteFunc(vectors.Golden(), func(v vectors.Vector) bool { return v.Protocol != string(p) })
		if err != nil || differences != nil || calls != len(want) || calls == 0 {
			t.Errorf("%d calls for %d vectors: %v, %v", calls, len(want), differences, err)
		}
	})
}

func TestCompareGoldenReportsEachFailing(t *testing.T) {
	refusal, calls := errors.New("no"), 0
	var buffer []byte
	got, err := CompareGolden(S1AP, func(b []byte) ([]byte, error) {
		buffer = append(buffer[:0], b...)
		switch calls++; calls {
		case 1:
			b[2] ^= 0xff
			return b, nil
		case 2:
			return buffer[:5], nil
		case 3:
			return b, refusal
		case 4:
			return b[:len(b)+1], nil
		}
		return buffer, nil
	})
	if err != nil || len(got) != 4 {
		t.Fatalf("got %v, %v", got, err)
	}
	for i, want := range []string{
		fmt.Sprintf("from octet 2 got [%02x", got[0].Vector.Bytes[2]^0xff), "from octet 5 got [] of 5 octets", "no", "panic: runtime error: slice bounds",
	} {
		if !strings.HasPrefix(got[i].String(), got[i].Vector.Name+": "+want) {
			t.Errorf("got %q, want %q", got[i], want)
		}
	}
	if !errors.Is(got[2].Err, refusal) || got[2].Got != nil {
		t.Errorf("got %x, %v", got[2].Got, got[2].Err)
	}
}

// The golden vectors stand for messages that the generator did not make.
func TestGoldenCanBeDamaged(t *testing.T) {
	for _, v := range vectors.Golden() {
		p := Protocol(v.Protocol)
		m, err := unmarshal(p, v.Bytes)
		if err != nil {
			t.Fatal(err)
		}
		before := leaves(m)
		for _, c := range damaged(t, New(1), m, 5**effort) {
			if err := checkLabel(p, Case{Message: m, Bytes: v.Bytes}, before, c); err != nil {
				t.Errorf("%s: %v: %v", v.Name, c, err)
			}
		}
	}
}
