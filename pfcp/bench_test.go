package pfcp_test

import (
	"testing"

	"github.com/wmnsk/go-pfcp/message"
)

func BenchmarkUnmarshal(b *testing.B) { wire.EachBenchMessage(b, wire.BenchmarkUnmarshal) }

func BenchmarkAppendBinary(b *testing.B) { wire.EachBenchMessage(b, wire.BenchmarkAppend) }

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

func BenchmarkFloods(b *testing.B) {
	wire.BenchmarkFloods(b, 52, map[string]string{
		"unknown": hexIE(32000),
		"grown":   hexIE(15, hexIE(56, "0001ff")),
		"faulty":  hexIE(15, hexIE(56, "00")),
		"groups":  hexPDR,
	})
}
