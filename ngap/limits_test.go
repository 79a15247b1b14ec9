package ngap_test

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	. "github.com/interwork/interwork/internal/test/aptest"
	"github.com/interwork/interwork/ngap"
)

// crowded returns a Handover Request with so many sessions of 64 flows each.
func crowded(tb testing.TB, sessions int) []byte {
	tb.Helper()
	m, err := handoverRequest()
	if err != nil {
		tb.Fatal(err)
	}
	session := m.PDUSessionResourceSetupListHOReq[0]
	transfer, err := session.HandoverRequestTransfer.Decode()
	if err != nil {
		tb.Fatal(err)
	}
	transfer.QosFlowSetupRequestList = slices.Repeat(transfer.QosFlowSetupRequestList, 64)
	if session.HandoverRequestTransfer, err = transfer.Encode(); err != nil {
		tb.Fatal(err)
	}
	m.PDUSessionResourceSetupListHOReq = slices.Repeat(ngap.PDUSessionResourceSetupListHOReq{session}, sessions)
	b, err := m.MarshalBinary()
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

func TestMostSessionsAndFlows(t *testing.T) {
	flows := 0
	for _, session := range decode[*ngap.HandoverRequest](t, crowded(t, 256)).PDUSessionResourceSetupListHOReq {
		transfer, err := session.HandoverRequestTransfer.Decode()
		if err != nil {
			t.Fatal(err)
		}
		flows += len(transfer.QosFlowSetupRequestList)
	}
	Same(t, "flows", 256*64, flows)
}

func TestSizeLimit(t *testing.T) {
	const limit = 4 << 20
	m := &ngap.DownlinkNASTransport{NASPDU: make([]byte, limit-1000)}
	b, err := m.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	Same(t, "NAS PDU", limit-1000, len(decode[*ngap.DownlinkNASTransport](t, b).NASPDU))

	m.NASPDU = make([]byte, limit)
	_, encodeErr := m.MarshalBinary()
	tooLong := append(b, make([]byte, 1000)...)
	_, decodeErr := ngap.Unmarshal(tooLong)
	_, parseErr := ngap.Parse(tooLong)
	for _, err := range []error{encodeErr, decodeErr, parseErr} {
		if !errors.Is(err, codec.ErrLimit) {
			t.Errorf("got %v, want it over the limit", err)
		}
	}
	if allocated := suite.Allocated(tooLong); allocated > FixedBytes {
		t.Errorf("the refusal costs %d bytes", allocated)
	}
}

// reset returns an NG Reset of n connections with no IDs, which take four bits each.
func reset(n int) []byte {
	list := []byte{0x40}
	for n >= 16384 {
		units := min(n/16384, 4)
		list = append(append(list, 0xc0+byte(units)), make([]byte, units*16384/2)...)
		n -= units * 16384
	}
	if n >= 128 {
		list = append(list, 0x80+byte(n>>8))
	}
	list = append(append(list, byte(n)), make([]byte, (n+1)/2)...)
	return PDU(0, 20, Reject, cancelled, IE(88, Reject, list...))
}

func TestFragmentedList(t *testing.T) {
	for _, n := range []int{1, 127, 128, 16383, 16384, 16385, 49153, 65535, 65536} {
		m := decode[*ngap.NGReset](t, reset(n))
		Same(t, "connections", n, len(m.ResetType.PartOfNGInterface))
		Encodes(t, m, reset(n))
	}
	for _, n := range []int{0, 65537} {
		if _, err := ngap.Unmarshal(reset(n)); !errors.Is(err, codec.ErrInvalid) {
			t.Errorf("%d connections give %v", n, err)
		}
	}
}

func unknownIEs(criticality byte) func(int) []byte {
	return func(n int) []byte { return modification(slices.Repeat([][]byte{IE(9000, criticality)}, n)...) }
}

// deepUnknownIEs puts n faulty IEs where their path is long: in a slice of a PLMN of a tracking area.
func deepUnknownIEs(n int) []byte {
	slice := append([]byte{0x08, 0x08, byte((n - 1) >> 8), byte(n - 1)}, bytes.Repeat(IE(9000, Reject), n)...)
	return PDU(0, 35, Reject, IE(102, Reject, append([]byte{0, 0, 0, 0, 1, 0, 0x99, 0x19, 0x32, 0, 0}, slice...)...))
}

func TestMemory(t *testing.T) {
	_, e := decodeError(t, deepUnknownIEs(2))
	Same(t, "path", "RANConfigurationUpdate.SupportedTAList[0].BroadcastPLMNList[0].TAISliceSupportList[0].SNSSAI.IE9000", e.Faults[1].Path)
	for name, craft := range map[string]func(int) []byte{
		"tiny items": reset, "ignored IEs": unknownIEs(Ignore), "rejected IEs": unknownIEs(Reject), "deep rejected IEs": deepUnknownIEs,
	} {
		t.Run(name, func(t *testing.T) { suite.Memory(t, 6000, craft) })
	}
	t.Run("sessions", func(t *testing.T) { suite.Memory(t, 25, func(n int) []byte { return crowded(t, n) }) })
}

func TestHandoverRequestAllocations(t *testing.T) {
	b := crowded(t, 2)
	if n := testing.AllocsPerRun(100, func() { _, _ = ngap.Unmarshal(b) }); n > 8 {
		t.Errorf("decoding allocates %v times, want at most 8", n)
	}
}

// BenchmarkScaling shows that ten times the input takes ten times as long: compare the MB/s.
func BenchmarkScaling(b *testing.B) {
	for _, c := range []struct {
		name string
		pdu  []byte
	}{
		{"25 sessions", crowded(b, 25)}, {"250 sessions", crowded(b, 250)},
		{"6000 items", reset(6000)}, {"60000 items", reset(60000)},
		{"6000 unknown IEs", unknownIEs(Ignore)(6000)}, {"60000 unknown IEs", unknownIEs(Ignore)(60000)},
		{"6000 faults", deepUnknownIEs(6000)}, {"60000 faults", deepUnknownIEs(60000)},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.SetBytes(int64(len(c.pdu)))
			b.ReportAllocs()
			var buffer []byte
			for b.Loop() {
				m, _ := ngap.Unmarshal(c.pdu)
				buffer, _ = m.AppendBinary(buffer[:0])
			}
		})
	}
}
