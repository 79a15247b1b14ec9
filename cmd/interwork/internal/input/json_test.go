package input

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func compact(b []byte) string {
	var out bytes.Buffer
	if json.Compact(&out, b) != nil {
		return "invalid"
	}
	return out.String()
}

func expectJSON(t *testing.T, text string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, items(JSON, compact, strings.NewReader(text))); diff != "" {
		t.Errorf("%q (-want +got):\n%s", text, diff)
	}
}

const record = `{"a":[{"b":"}\"{ # é\\"},{}],"c":1}`

func indented(text, indent string) string {
	var out bytes.Buffer
	_ = json.Indent(&out, []byte(text), "", indent) // text is valid
	return out.String()
}

func TestJSONLayouts(t *testing.T) {
	pretty, array := indented(record, "  "), "["+record+","+record+"]"
	for _, text := range []string{
		record + "\n" + record, record + record, record + " , " + record + "\r\n", pretty + "\n" + pretty, pretty + pretty,
		indented(record, "") + "\n" + indented(record, "\t"), array, indented(array, "  "), indented(array, ""),
		"# comment\n\n" + record + " // comment\n\ufeff" + record,
		strings.Replace(record, ",", ",\n  ", 1) + "\n" + record,
		inUTF16(binary.LittleEndian, "\ufeff"+pretty+"\r\n"+record),
	} {
		expectJSON(t, text, record, record)
	}
}

func TestBrokenRecordSparesTheNext(t *testing.T) {
	for _, whole := range []string{record, indented(record, "  ")} {
		for size := 1; size < len(whole); size++ {
			got := items(JSON, compact, strings.NewReader(whole[:size]+"\n"+whole+"\n"))
			if len(got) != 2 || got[0] == record || got[1] != record {
				t.Errorf("after %q: %q", whole[:size], got)
			}
		}
	}
	expectJSON(t, "{\n  \"a\": [\n}\n"+record, "invalid", record)
	expectJSON(t, "hello\n[1,2]\n{\"a\":\nnull\n", `line 1: "hello" is not a JSON object`, `line 2: "1,2]" is not a JSON object`,
		"line 3: the JSON object is never closed", `line 4: "null" is not a JSON object`)
	expectJSON(t, `{"a":1},"b":2}`+"\n"+record, `line 1: "\"b\":2}" follows the end of the JSON object`, record)
	expectJSON(t, "{\"a\":\"caf\xe9\"}\n"+record, "line 1: the text is neither UTF-8 nor UTF-16", record)
}

func TestStrayBracketsAreAnswered(t *testing.T) {
	expectJSON(t, "{\nhello\n"+record, "line 1: the JSON object is never closed", `line 2: "hello" is not a JSON object`, record)
	expectJSON(t, record+"\n[]\n"+record, record, "line 2: the JSON array holds no object", record)
	expectJSON(t, "[\n"+record+",\n", record, "line 1: the JSON array is never closed")
}

func FuzzJSON(f *testing.F) {
	f.Add([]byte(record))
	f.Add([]byte(indented("["+record+"]", " ")))
	f.Fuzz(func(t *testing.T, text []byte) {
		_ = JSON(bufio.NewReader(bytes.NewReader(text)), func(item Item) bool {
			if item.Err == nil && json.Valid(item.Data) {
				want := compact(item.Data)
				expectJSON(t, "\n\n\n\n"+want+"\n"+indented(want, " "), want, want)
			}
			return true
		})
	})
}
