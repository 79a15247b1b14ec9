package gtpv2_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/internal/test/tlvtest"
)

func TestView(t *testing.T) {
	b := tlvtest.Hex("5c 22 000d 01020304 050607 90" + hexRecovery + "ffff")
	v, err := gtpv2.Parse(b)
	teid, hasTEID := v.TEID()
	priority, hasPriority := v.Priority()
	if err != nil || v.Type() != 34 || teid != 0x01020304 || !hasTEID || v.SequenceNumber() != 0x050607 ||
		priority != 9 || !hasPriority || !v.Piggybacking() || len(v.Bytes()) != 17 || len(v.Rest()) != 2 {
		t.Errorf("%+v, %v", v, err)
	}
	if _, err := gtpv2.Parse(b[:16]); !errors.Is(err, codec.ErrTruncated) {
		t.Error(err)
	}
	for ie, err := range (gtpv2.View{}).IEs() {
		t.Errorf("the zero View gives %v, %v", ie, err)
	}
}

func TestRawIEsEndWithTheError(t *testing.T) {
	v, _ := gtpv2.Parse(wire.Message(34, hexRecovery, "49 0002 00 05"))
	var errs []error
	for _, err := range v.IEs() {
		errs = append(errs, err)
	}
	if len(errs) != 2 || errs[0] != nil || errs[1].Error() != "gtpv2: at octet 17: truncated: IE of type 73 has length 2 with 1 octets left" {
		t.Error(errs)
	}
}

func TestRawLayerAllocatesNothing(t *testing.T) {
	b, buf, embedded := createSession(hexBearer), make([]byte, 0, 100), 0
	allocs := testing.AllocsPerRun(1, func() {
		v, _ := gtpv2.Parse(b)
		for ie, err := range v.IEs() {
			if _, _ = ie.AppendBinary(buf); err == nil && ie.Type.IsGrouped() {
				for _, err := range ie.IEs() {
					if err == nil {
						embedded++
					}
				}
			}
		}
	})
	if allocs != 0 || embedded != 4 {
		t.Errorf("%v allocations, %d embedded IEs in two runs", allocs, embedded)
	}
}

func TestRawLayerRelaysTheVeryBytes(t *testing.T) {
	for _, vector := range reference.Captures(t, "gtpv2") {
		if vector.Case != "capture" {
			continue
		}
		var m gtpv2.UnknownMessage
		err := m.UnmarshalBinary(vector.Bytes)
		if got, _ := m.MarshalBinary(); err != nil || !bytes.Equal(got, vector.Bytes) {
			t.Errorf("line %d changed: %v", vector.Line, err)
		}
	}
}
