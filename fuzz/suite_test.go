package fuzz

import "testing"

func BenchmarkSuite(b *testing.B) {
	for _, p := range []Protocol{NGAP, S1AP, GTPv2, PFCP, GTPU} {
		b.Run(string(p), func(b *testing.B) {
			for b.Loop() {
				if _, err := Suite(p); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
