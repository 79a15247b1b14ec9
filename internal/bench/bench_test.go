package main

import (
	"path/filepath"
	"testing"
)

// BenchmarkCodecs runs the table's operations under the testing package, for profiles.
func BenchmarkCodecs(b *testing.B) {
	for _, file := range defaultFiles() {
		b.Run(filepath.Base(file), func(b *testing.B) {
			subjects, err := load(file)
			if err != nil {
				b.Fatal(err)
			}
			for _, s := range subjects {
				for name, op := range s.operations() {
					b.Run(s.Protocol+"/"+name+"/"+s.Message, func(b *testing.B) {
						b.ReportAllocs()
						for b.Loop() {
							if err := op.run(); err != nil {
								b.Fatal(err)
							}
						}
					})
				}
			}
		})
	}
}
