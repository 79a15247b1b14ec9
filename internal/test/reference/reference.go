// Package reference gives tests their outside evidence: vector files, the
// reference folder that the project may not hold a copy of, and tshark.
package reference

import (
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
)

// Path returns the path of a file in the reference folder, or skips the test
// if INTERWORK_REFERENCE does not name a folder that has it. name may be a pattern.
// With INTERWORK_REQUIRE_REFERENCE set, a file that the folder lacks is a failure.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	dir := os.Getenv("INTERWORK_REFERENCE")
	if dir == "" {
		tb.Skipf("needs %s, which the project may not hold: set INTERWORK_REFERENCE to the folder that does", name)
	}
	if matches, _ := fs.Glob(os.DirFS(dir), name); len(matches) == 0 { // a bad pattern matches nothing
		if os.Getenv("INTERWORK_REQUIRE_REFERENCE") != "" {
			tb.Fatalf("%s lacks %s", dir, name)
		}
		tb.Skipf("needs %s, which is not in %s", name, dir)
	}
	return filepath.Join(dir, filepath.FromSlash(name))
}

// Vector is one line of a vector file.
type Vector struct {
	Line     int             `json:"-"`
	Protocol string          `json:"protocol"`
	Message  string          `json:"message"`
	Case     string          `json:"case,omitzero"`
	Source   string          `json:"source,omitzero"`
	Bytes    codec.Octets    `json:"hex,omitzero"`
	Value    json.RawMessage `json:"value"`
	Remarks  []string        `json:"remarks,omitzero"`
}

// Vectors returns the lines of one protocol, or of all if protocol is empty,
// from a file of JSON lines that may be gzipped. Finding none fails the test.
func Vectors(tb testing.TB, path, protocol string) []Vector {
	tb.Helper()
	f, err := os.Open(path)
	if err != nil {
		tb.Fatal(err)
	}
	defer f.Close()
	var r io.Reader = f
	if strings.HasSuffix(path, ".gz") {
		if r, err = gzip.NewReader(f); err != nil {
			tb.Fatal(err)
		}
	}
	var vectors []Vector
	for d, line := json.NewDecoder(r), 1; d.More(); line++ {
		v := Vector{Line: line}
		if err := d.Decode(&v); err != nil {
			tb.Fatalf("%s:%d: %v", path, line, err)
		}
		if protocol == "" || v.Protocol == protocol {
			vectors = append(vectors, v)
		}
	}
	if len(vectors) == 0 {
		tb.Fatalf("%s has no vectors of protocol %q", path, protocol)
	}
	return vectors
}

// Captures returns one protocol's messages from public captures, or skips the test.
func Captures(tb testing.TB, protocol string) []Vector {
	tb.Helper()
	return Vectors(tb, Path(tb, "vectors/captures.jsonl"), protocol)
}

// Freeze writes a gzipped file of vectors. It fails if the file exists: what a
// release has stored is never written again.
func Freeze(tb testing.TB, path string, vectors []Vector) {
	tb.Helper()
	if len(vectors) == 0 {
		tb.Fatalf("nothing to write to %s", path)
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		tb.Fatal(err)
	}
	zipped := gzip.NewWriter(f)
	lines := json.NewEncoder(zipped)
	for _, v := range vectors {
		err = errors.Join(err, lines.Encode(v))
	}
	if err := errors.Join(err, zipped.Close(), f.Close()); err != nil {
		tb.Fatal(err)
	}
}
