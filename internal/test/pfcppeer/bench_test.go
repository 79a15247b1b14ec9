package pfcppeer

import (
	"testing"

	"github.com/wmnsk/go-pfcp/message"
)

func BenchmarkPeerParse(b *testing.B) {
	wire.EachBenchMessage(b, func(b *testing.B, octets []byte) {
		b.ReportAllocs()
		for b.Loop() {
			if _, err := message.Parse(octets); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkPeerMarshalTo(b *testing.B) {
	wire.EachBenchMessage(b, func(b *testing.B, octets []byte) {
		m, err := message.Parse(octets)
		buf := make([]byte, len(octets))
		b.ReportAllocs()
		for err == nil && b.Loop() {
			err = m.MarshalTo(buf)
		}
		if err != nil {
			b.Fatal(err)
		}
	})
}
