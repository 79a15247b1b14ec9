package main

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/interwork/interwork/internal/test/reference"
)

func TestOutputIsCurrent(t *testing.T) {
	for _, protocol := range []string{"NGAP", "S1AP", "GTPv2", "PFCP"} {
		t.Run(protocol, func(t *testing.T) {
			dir := "../../.."
			if strings.HasSuffix(protocol, "AP") {
				dir = reference.Path(t, "spec/asn1")
			}
			want, err := generate(protocol, dir)
			if err != nil {
				t.Fatal(err)
			}
			got, err := os.ReadFile(filepath.Join("../schema", fileName(protocol)))
			if err != nil || !bytes.Equal(got, want) {
				t.Errorf("%s is stale (%v): run go generate ./fuzz/...", fileName(protocol), err)
			}
		})
	}
}

func TestWritesAllOrNothing(t *testing.T) {
	for _, c := range []struct {
		name, reference string
		want            []string
	}{
		{"no reference folder", "", []string{"gtpv2_gen.go", "pfcp_gen.go"}},
		{"a folder without the ASN.1", t.TempDir(), nil},
	} {
		out := t.TempDir()
		err := run("../../..", c.reference, out)
		written, _ := fs.Glob(os.DirFS(out), "*")
		if (err != nil) != (c.want == nil) || !slices.Equal(written, c.want) {
			t.Errorf("%s: wrote %v with error %v, want %v", c.name, written, err, c.want)
		}
	}
}
