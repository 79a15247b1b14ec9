package bare

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// A new release of a protocol may bring a type that no message refers to.
func TestEveryTypeWithAnEncodingIsFound(t *testing.T) {
	method := regexp.MustCompile(`(?m)^func \(\w+ \*([A-Z]\w*)\) UnmarshalBinary\(`)
	declared := 0
	for _, dir := range []string{"ngap", "s1ap", "gtpv2", "pfcp", "mapping/nas"} {
		files, _ := filepath.Glob("../../../../" + dir + "/*.go")
		for _, file := range files {
			source, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			for _, match := range method.FindAllStringSubmatch(string(source), -1) {
				if match[1] == "UnknownMessage" {
					continue
				}
				declared++
				if found, err := Find(filepath.Base(dir), match[1]); err != nil || found.Name != match[1] {
					t.Errorf("%s.%s: found %v, %v", dir, match[1], found, err)
				}
			}
		}
	}
	if declared != len(All()) {
		t.Errorf("%d types are declared, and %d found", declared, len(All()))
	}
}

func TestFind(t *testing.T) {
	for _, c := range []struct{ protocol, name, want string }{
		{"", "SourceNGRANNode-ToTargetNGRANNode-TransparentContainer", "ngap.SourceNGRANNodeToTargetNGRANNodeTransparentContainer"},
		{"", "create pdr", "pfcp.CreatePDR"},
		{"", "HandoverCommandTransferBytes", "ngap.HandoverCommandTransfer"},
		{"s1ap", "Cause", "s1ap.Cause"},
		{"", "NGAP.cause", "ngap.Cause"},
		{"", "Cause", "write ngap.Cause or s1ap.Cause"},
		{"ngap", "CreatePDR", "leave out -p for pfcp.CreatePDR"},
		{"", "CreatePRD", "try pfcp.CreatePDR, "},
		{"", "SetupRequestTransfer", "ngap.PDUSessionResourceSetupRequestTransfer"},
		{"", "\x1b[2J", `"\x1b[2J" is no type that can be read on its own: -t list`},
	} {
		found, err := Find(c.protocol, c.name)
		if err == nil && found.String() != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q in %q: got %v, %v; want %s", c.name, c.protocol, found, err, c.want)
		}
	}
}
