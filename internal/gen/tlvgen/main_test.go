package main

import (
	"bytes"
	"go/parser"
	"os"
	"path/filepath"
	"testing"
)

// Stale code is worse than out of date: it may put in the arena a type that has since gained a pointer.
func TestGeneratedCodeIsCurrent(t *testing.T) {
	for _, dir := range []string{"../../../gtpv2", "../../../pfcp"} {
		files, err := generate(dir)
		if err != nil {
			t.Fatal(err)
		}
		committed, err := filepath.Glob(filepath.Join(dir, "*"+suffix))
		if err != nil || len(committed) != len(files) {
			t.Errorf("%s has %d generated files, want %d (%v)", dir, len(committed), len(files), err)
		}
		for name, want := range files {
			if got, err := os.ReadFile(filepath.Join(dir, name)); err != nil || !bytes.Equal(got, want) {
				t.Errorf("%s/%s is not current: run go generate (%v)", dir, name, err)
			}
		}
	}
}

func TestOnlyTypesWithoutPointersArePlain(t *testing.T) {
	s := &source{plain: map[string]bool{"QFI": true, "APN": false}}
	for text, want := range map[string]bool{
		"uint32":                            true,
		"struct{ A QFI; B [3]byte }":        true,
		"struct{ A struct{ B bool } }":      true,
		"string":                            false,
		"[]byte":                            false,
		"[2]*uint8":                         false,
		"struct{ A uint8; B APN }":          false,
		"struct{ netip.Addr }":              false,
		"struct{ A struct{ T time.Time } }": false,
		"Undeclared":                        false,
	} {
		expr, err := parser.ParseExpr(text)
		if err != nil {
			t.Fatal(err)
		}
		if got := s.isPlain(expr); got != want {
			t.Errorf("%s: plain is %v, want %v", text, got, want)
		}
	}
}
