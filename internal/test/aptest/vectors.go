package aptest

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/reference"
)

// Vectors checks the messages that Erlang's ASN.1 compiler encoded: there are so many, of so many types.
func (c Codec[M]) Vectors(t *testing.T, lines, types int) {
	vectors := c.vectors(t, c.Protocol)
	Same(t, "lines", lines, len(vectors))
	untried := c.MessageNames()
	Same(t, "types of message", types, len(untried))
	each(t, vectors, func(t *testing.T, v reference.Vector) {
		untried = slices.DeleteFunc(untried, func(name string) bool { return name == v.Message })
		input := bytes.Clone(v.Bytes)
		m, err := c.Unmarshal(input)
		if err != nil {
			t.Fatal(err)
		}
		Same(t, "input after decoding", v.Bytes, input)
		clear(input)
		Same(t, "name", v.Message, m.MessageName())
		Same(t, "value", tree(t, v.Value), tree(t, toJSON(t, m)))

		built := c.fromJSON(t, v.Message, v.Value)
		Encodes(t, built, v.Bytes)
		if err := built.UnmarshalBinary(v.Bytes); err != nil {
			t.Fatal(err)
		}
		Same(t, "UnmarshalBinary", m, built)
		for _, e := range c.Check(v.Bytes) {
			if !isAboutCondition(e) {
				t.Errorf("Check: %v", e)
			}
		}
		c.checkLook(t, v)
	})
	Same(t, "messages with no vector", []string{"PrivateMessage"}, untried)
}

// isAboutCondition is true of a finding that random values may earn although they are valid ASN.1.
func isAboutCondition(e *codec.Error) bool { return strings.Contains(e.Detail, " when ") }

func (c Codec[M]) checkLook(t *testing.T, v reference.Vector) {
	t.Helper()
	got, err := c.Look(v.Bytes)
	if err != nil {
		t.Fatal(err)
	}
	value := tree(t, v.Value)
	Same(t, "name in the view", v.Message, got.Name)
	Same(t, "IEs in the view", len(value), got.IEs)
	if id, ok := value[c.CoreIDKey]; ok {
		Same(t, "core ID in the view", fmt.Sprintln(id, true), fmt.Sprintln(got.CoreID, got.HasCore))
	}
	if id, ok := value[c.RANIDKey]; ok {
		Same(t, "RAN ID in the view", fmt.Sprintln(id, true), fmt.Sprintln(got.RANID, got.HasRAN))
	}
}

// Allocations checks that encoding into a buffer of just the right size, and looking, allocate nothing.
func (c Codec[M]) Allocations(t *testing.T) {
	for _, v := range c.vectors(t, c.Protocol) {
		m := c.fromJSON(t, v.Message, v.Value)
		buffer := append(make([]byte, 0, 1+len(v.Bytes)), 0xee)
		var out []byte
		if n := testing.AllocsPerRun(3, func() { out, _ = m.AppendBinary(buffer) }); n != 0 {
			t.Errorf("line %d: AppendBinary allocates %v times", v.Line, n)
		}
		if out[0] != 0xee || !bytes.Equal(out[1:], v.Bytes) {
			t.Errorf("line %d: AppendBinary does not append", v.Line)
		}
		if n := testing.AllocsPerRun(3, func() { _, _ = c.Look(v.Bytes) }); n != 0 && v.Bytes[3] < 0xc0 {
			t.Errorf("line %d: the view allocates %v times", v.Line, n)
		}
	}
}

// Future checks that the messages of a later release come back byte for byte, also by way of JSON.
func (c Codec[M]) Future(t *testing.T) {
	each(t, c.vectors(t, "future"), func(t *testing.T, v reference.Vector) {
		m, err := c.Unmarshal(v.Bytes)
		if isNil(m) || err != nil && !errors.Is(err, codec.ErrUnknown) {
			t.Fatal(err)
		}
		Encodes(t, m, v.Bytes)
		Encodes(t, c.fromJSON(t, v.Message, toJSON(t, m)), v.Bytes)
	})
}

// Truncation checks that each short vector, cut anywhere, gives an error that says so.
func (c Codec[M]) Truncation(t *testing.T) {
	for _, v := range c.vectors(t, c.Protocol) {
		if v.Case != "minimal" || len(v.Bytes) > 131 {
			continue
		}
		for n := range v.Bytes {
			cut := bytes.Clone(v.Bytes[:n])
			if n >= 4 {
				// With the outer length made to agree, the fault lies further in.
				cut[3] = byte(n - 4)
			}
			m, err := c.Unmarshal(cut)
			e, ok := errors.AsType[*codec.Error](err)
			if !isNil(m) || !ok || e.Kind != codec.ErrTruncated || e.Offset < 0 || e.Offset > n {
				t.Fatalf("line %d cut to %d octets: got %v and %v", v.Line, n, m, err)
			}
			if _, err := c.Look(cut); !errors.Is(err, codec.ErrTruncated) {
				t.Fatalf("line %d cut to %d octets: the view gives %v", v.Line, n, err)
			}
		}
	}
}

// Captures checks real traffic, and that Check finds the departures that each line's remarks list.
func (c Codec[M]) Captures(t *testing.T) {
	each(t, reference.Captures(t, c.Protocol), func(t *testing.T, v reference.Vector) {
		m, err := c.Unmarshal(v.Bytes)
		if isNil(m) {
			t.Fatal(err)
		}
		missing := slices.Contains(v.Remarks, "missing IE")
		Same(t, "a missing IE is reported", missing, errors.Is(err, codec.ErrMissing))
		if err != nil && !missing && !slices.Contains(v.Remarks, "unknown IE") {
			t.Fatal(err)
		}
		Same(t, "value", tree(t, v.Value), tree(t, toJSON(t, m)),
			cmpopts.IgnoreMapEntries(func(key string, _ any) bool { return key == "unknown" }))
		if len(v.Remarks) == 0 {
			Encodes(t, m, v.Bytes)
			Encodes(t, c.fromJSON(t, v.Message, toJSON(t, m)), v.Bytes)
		}
		c.Properties(t, v.Bytes)
		Same(t, "Check's findings", slices.Sorted(slices.Values(v.Remarks)), remarksOf(t, c.Check(v.Bytes)))
	})
}

// remarksOf puts findings into the words of the vector file.
func remarksOf(t *testing.T, findings []*codec.Error) []string {
	var remarks []string
	for _, e := range findings {
		switch {
		case isAboutCondition(e), strings.Contains(e.Detail, "PrintableString"): // the file has no remark for these
		case e.Kind == codec.ErrMissing:
			remarks = append(remarks, "missing IE")
		case e.Kind == codec.ErrUnknown:
			remarks = append(remarks, "unknown IE")
		case e.Kind == codec.ErrTrailing:
			remarks = append(remarks, "trailing octets")
		default:
			first, _, _ := strings.Cut(e.Detail, " ")
			remark, ok := map[string]string{
				"criticality": "criticality", "IE": "IE order", "padding": "padding",
				"integer": "long integer", "extension": "needless extension bit",
			}[first]
			if !ok {
				t.Errorf("Check: %v", e)
			}
			remarks = append(remarks, remark)
		}
	}
	slices.Sort(remarks)
	return slices.Compact(remarks)
}
