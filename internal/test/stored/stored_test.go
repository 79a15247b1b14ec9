package stored

import (
	"encoding/json"
	"maps"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/pfcp"
)

const folder = "../../../testdata/stored"

func protocols() []fuzz.Protocol { return []fuzz.Protocol{fuzz.GTPv2, fuzz.PFCP, fuzz.GTPU} }

func newMessage(p fuzz.Protocol, name string) (codec.Message, bool) {
	switch p {
	case fuzz.GTPv2:
		return gtpv2.NewMessage(name)
	case fuzz.PFCP:
		return pfcp.NewMessage(name)
	case fuzz.GTPU:
		return gtpu.NewMessage(name)
	}
	return nil, false
}

// open reads every stored message, checks its octets, and returns the names that they use.
func open(t *testing.T) names {
	files, err := filepath.Glob(filepath.Join(folder, "messages-*.jsonl.gz"))
	if err != nil {
		t.Fatal(err)
	}
	used := names{}
	for _, file := range files {
		for _, v := range reference.Vectors(t, file, "") {
			m, ok := newMessage(fuzz.Protocol(v.Protocol), v.Message)
			if !ok {
				t.Fatalf("%s:%d: %s has no message %q", file, v.Line, v.Protocol, v.Message)
			}
			if err := json.Unmarshal(v.Value, m); err != nil {
				t.Errorf("%s:%d: %v", file, v.Line, err)
				continue
			}
			got, err := m.MarshalBinary()
			if diff := cmp.Diff([]byte(v.Bytes), got); err != nil || diff != "" {
				t.Errorf("%s:%d: %s: error %v, octets (-stored +got):\n%s", file, v.Line, v.Message, err, diff)
			}
			maps.Copy(used, namesIn(m))
		}
	}
	return used
}

func TestStoredMessagesGiveTheSameOctets(t *testing.T) {
	used := open(t)
	for _, name := range slices.Sorted(maps.Keys(allNames())) {
		if !used[name] {
			t.Errorf("no stored message has %s: add a file, as docs/json.md says", name)
		}
	}
}
