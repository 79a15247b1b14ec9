package mapping_test

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/mapping"
)

func TestEBISet(t *testing.T) {
	s := mapping.EBIs(15, 5, 1, 5)
	text, err := json.Marshal(s)
	if err != nil {
		t.Fatal(err)
	}
	got := []any{uint16(s), s.Len(), s.First(), s.Has(5), s.Has(6), s.Has(21), slices.Collect(s.All()), s.String(), string(text), mapping.EBISet(0).First()}
	want := []any{uint16(0x8022), 3, mapping.EBI(1), true, false, false, []mapping.EBI{1, 5, 15}, "[1 5 15]", "[1,5,15]", mapping.EBI(0)}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	var read mapping.EBISet
	if err := json.Unmarshal(text, &read); err != nil || read != s {
		t.Errorf("read %v, %v; want %v", read, err, s)
	}
	for _, bad := range []string{`[0]`, `[5,16]`, `[-1]`, `"BQ=="`, `32`} {
		if err := json.Unmarshal([]byte(bad), &read); err == nil || read != s {
			t.Errorf("%s gave %v, %v; want an error and no change", bad, read, err)
		}
	}
	if text, err := json.Marshal(mapping.EBIs(5, 16)); err == nil {
		t.Errorf("a set with EBI 16 was written as %s", text)
	}
}
