package main

import (
	"bytes"
	"os"
	"path/filepath"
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
