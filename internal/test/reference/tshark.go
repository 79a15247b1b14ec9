package reference

import (
	"bytes"
	"encoding/binary"
	"encoding/xml"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Field is a node of tshark's dissection of a packet.
type Field struct {
	Name     string  `xml:"name,attr"`     // filter name, such as "gtpv2.teid"
	Show     string  `xml:"show,attr"`     // the value as a filter would write it
	ShowName string  `xml:"showname,attr"` // the line that Wireshark displays
	Hex      string  `xml:"value,attr"`    // the octets
	Pos      int     `xml:"pos,attr"`
	Size     int     `xml:"size,attr"`
	Children []Field `xml:",any"`
}

// Find returns every field of that name at or below f, in order.
func (f Field) Find(name string) []Field {
	var found []Field
	if f.Name == name {
		found = append(found, f)
	}
	for _, child := range f.Children {
		found = append(found, child.Find(name)...)
	}
	return found
}

// Values returns the Show of every field of that name at or below f, in order.
func (f Field) Values(name string) []string {
	var values []string
	for _, found := range f.Find(name) {
		values = append(values, found.Show)
	}
	return values
}

// Malformed reports whether tshark gave up on any part of f.
func (f Field) Malformed() bool { return len(f.Find("_ws.malformed")) > 0 }

// Tshark runs tshark and returns its output. It skips the test if tshark is
// not installed, except in CI, where that is a failure.
func Tshark(tb testing.TB, args ...string) []byte {
	tb.Helper()
	if _, err := exec.LookPath("tshark"); err != nil {
		if os.Getenv("INTERWORK_REQUIRE_TSHARK") != "" {
			tb.Fatal(err)
		}
		tb.Skip("needs tshark, which is not installed")
	}
	var stderr bytes.Buffer
	cmd := exec.CommandContext(tb.Context(), "tshark", append([]string{"-n"}, args...)...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		tb.Fatalf("tshark %q: %v\n%s", args, err, &stderr)
	}
	return out
}

// DissectFile returns tshark's reading of each packet of a capture file.
func DissectFile(tb testing.TB, path string, args ...string) []Field {
	tb.Helper()
	var pdml struct {
		Packets []Field `xml:"packet"`
	}
	if err := xml.Unmarshal(Tshark(tb, append([]string{"-r", path, "-T", "pdml"}, args...)...), &pdml); err != nil {
		tb.Fatalf("tshark's reading of %s: %v", path, err)
	}
	return pdml.Packets
}

// Dissect returns the reading of each message by one of tshark's dissectors,
// such as "ngap", "gtpv2" or "gtp". A call starts tshark once, so batch messages.
func Dissect(tb testing.TB, dissector string, messages ...[]byte) []Field {
	tb.Helper()
	const pcapMagic, pcapVersion, snapLength, linkTypeUser0 = 0xa1b2c3d4, 4<<16 | 2, 1 << 18, 147
	var file []byte
	put := func(words ...uint32) {
		for _, w := range words {
			file = binary.LittleEndian.AppendUint32(file, w)
		}
	}
	put(pcapMagic, pcapVersion, 0, 0, snapLength, linkTypeUser0)
	for i, m := range messages {
		put(uint32(i), 0, uint32(len(m)), uint32(len(m)))
		file = append(file, m...)
	}
	path := filepath.Join(tb.TempDir(), "messages.pcap")
	if err := os.WriteFile(path, file, 0o600); err != nil {
		tb.Fatal(err)
	}
	packets := DissectFile(tb, path, "-o", fmt.Sprintf(`uat:user_dlts:"User 0 (DLT=147)",%q,"0","","0",""`, dissector))
	if len(packets) != len(messages) {
		tb.Fatalf("tshark read %d packets of %d", len(packets), len(messages))
	}
	return packets
}
