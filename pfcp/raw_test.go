package pfcp_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/internal/test/tlvtest"
	"github.com/interwork/interwork/pfcp"
)

func TestView(t *testing.T) {
	b := tlvtest.Hex("27 36 000c 0102030405060708 090a0b 90 ffff")
	v, err := pfcp.Parse(b)
	seid, hasSEID := v.SEID()
	priority, hasPriority := v.Priority()
	if err != nil || v.Type() != 54 || seid != 0x0102030405060708 || !hasSEID || v.SequenceNumber() != 0x090a0b ||
		priority != 9 || !hasPriority || !v.FollowOn() || len(v.Bytes()) != 16 || len(v.Rest()) != 2 {
		t.Errorf("%+v, %v", v, err)
	}
	if _, err := pfcp.Parse(b[:15]); !errors.Is(err, codec.ErrTruncated) {
		t.Error(err)
	}
}

func TestEnterprise(t *testing.T) {
	id, content, ok := pfcp.RawIE{Type: 0x8001, Value: []byte{0x7e, 0xd9, 1}}.Enterprise()
	if id != 32473 || !bytes.Equal(content, []byte{1}) || !ok {
		t.Errorf("%d, %x, %v", id, content, ok)
	}
	for _, ie := range []pfcp.RawIE{{Type: 0x7fff, Value: []byte{1, 2}}, {Type: 0x8000, Value: []byte{1}}} {
		if _, _, ok := ie.Enterprise(); ok {
			t.Errorf("%+v has an enterprise ID", ie)
		}
	}
}

func TestRawLayerAllocatesNothing(t *testing.T) {
	b, buf, embedded := establish(hexPDR), make([]byte, 0, 100), 0
	allocs := testing.AllocsPerRun(1, func() {
		v, _ := pfcp.Parse(b)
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
	for _, vector := range reference.Captures(t, "pfcp") {
		if vector.Case != "capture" {
			continue
		}
		var m pfcp.UnknownMessage
		err := m.UnmarshalBinary(vector.Bytes)
		if got, _ := m.MarshalBinary(); err != nil || !bytes.Equal(got, vector.Bytes) {
			t.Errorf("line %d changed: %v", vector.Line, err)
		}
	}
}
