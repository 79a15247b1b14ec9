package pfcp_test

import "testing"

func BenchmarkUnmarshal(b *testing.B) { wire.EachBenchMessage(b, wire.BenchmarkUnmarshal) }

func BenchmarkDecoder(b *testing.B) { wire.EachBenchMessage(b, wire.BenchmarkDecoder) }

func BenchmarkAppendBinary(b *testing.B) { wire.EachBenchMessage(b, wire.BenchmarkAppend) }

func BenchmarkFloods(b *testing.B) {
	wire.BenchmarkFloods(b, 52, map[string]string{
		"unknown": hexIE(32000),
		"grown":   hexIE(15, hexIE(56, "0001ff")),
		"faulty":  hexIE(15, hexIE(56, "00")),
		"groups":  hexPDR,
	})
}
