package jsonform_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/jsonform"
)

type sample struct {
	Mandatory codec.Octets   `json:"mandatory"`
	Optional  codec.Octets   `json:"optional,omitzero"`
	List      []codec.Octets `json:"list"`
}

func TestNullIsNoEmptyOctetString(t *testing.T) {
	for text, want := range map[string]string{
		`{"mandatory":null,"list":[]}`:   "test: sample.Mandatory: invalid: `null`, want a string",
		`{"mandatory":"","list":[null]}`: "test: sample.List[0]: invalid: `null`, want a string",
	} {
		if err := jsonform.Unmarshal([]byte(text), new(sample), "test"); err == nil || err.Error() != want {
			t.Errorf("%s gives %v, want %s", text, err, want)
		}
	}
}

func TestNullIsAnAbsentMemberOrNilList(t *testing.T) {
	var got sample
	if err := jsonform.Unmarshal([]byte(`{"mandatory":"","optional":null,"list":null}`), &got, "test"); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(sample{Mandatory: codec.Octets{}}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
