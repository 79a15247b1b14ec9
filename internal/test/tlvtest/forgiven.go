package tlvtest

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// Forgiven is a message that departs from its specification, and is read without an error.
type Forgiven struct {
	Message []byte
	// JSON is a part of what is read.
	JSON string
	// Found is what Check lists, as Places writes it.
	Found []string
}

// Forgives checks that each message is read, comes back as it came, and shows to Check.
func (c Codec) Forgives(t *testing.T, cases map[string]Forgiven) {
	for name, each := range cases {
		t.Run(name, func(t *testing.T) {
			m, err := c.Unmarshal(each.Message)
			if err != nil {
				t.Fatal(err)
			}
			if text, err := json.Marshal(m); err != nil || !strings.Contains(string(text), each.JSON) {
				t.Errorf("read %s, %v; want %s in it", text, err, each.JSON)
			}
			if changes := c.Changes(each.Message, c.RoundTrip(t, m), nil); changes != nil {
				t.Errorf("encoding it again: %q", changes)
			}
			if found := c.Check(each.Message); !slices.Equal(each.Found, Places(found)) {
				t.Errorf("Check finds %v (-want +got):\n%s", found, cmp.Diff(each.Found, Places(found)))
			}
			c.sameAsUnmarshal(t, c.NewDecoder(), each.Message)
		})
	}
}
