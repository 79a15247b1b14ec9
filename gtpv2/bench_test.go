package gtpv2_test

import "testing"

func BenchmarkUnmarshal(b *testing.B) { wire.EachBenchMessage(b, wire.BenchmarkUnmarshal) }

func BenchmarkDecoder(b *testing.B) { wire.EachBenchMessage(b, wire.BenchmarkDecoder) }

func BenchmarkAppendBinary(b *testing.B) { wire.EachBenchMessage(b, wire.BenchmarkAppend) }

func BenchmarkFloods(b *testing.B) {
	wire.BenchmarkFloods(b, 99, map[string]string{
		"unknown": wire.IE(250, 0),
		"grown":   wire.IE(73, 1, "05ff"),
		"faulty":  wire.IE(73, 1),
		"groups":  wire.IE(93, 0, hexEBI),
	})
}
